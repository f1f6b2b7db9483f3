/** Decides the order in which this thread's readable sockets are served. */
import { addon, checked } from './addon.ts';

/** How long work that is not urgent may hold the thread before hellos and timers get their turn. */
export const SLICE_MS = 3;

interface Source {
  readonly urgent: boolean;
  readonly read: () => void;
  servedInTurn: number;
}

const sources = new Map<number, Source>();
let turn = 0;

function serve(fds: number[]): void {
  const ready = fds.map((fd) => ({ fd, source: sources.get(fd)! }));
  ready.sort((a, b) => +b.source.urgent - +a.source.urgent || a.source.servedInTurn - b.source.servedInTurn);
  turn++;
  let deadline: number | undefined;
  for (const { fd, source } of ready) {
    if (!source.urgent) {
      // Those left over are still readable, and come first in the next turn.
      if (deadline !== undefined && performance.now() > deadline) return;
      deadline ??= performance.now() + SLICE_MS;
    }
    source.servedInTurn = turn;
    if (sources.get(fd) === source) source.read();
  }
}

/** `read` is called once a turn while there is something to read, and takes a bounded amount. */
export function watchSocket(fd: number, urgent: boolean, read: () => void): void {
  if (sources.size === 0) addon().onReadable(serve);
  const result = addon().watch(fd);
  if (result < 0) addon().close(fd);
  checked(result, 'watch a socket');
  sources.set(fd, { urgent, read, servedInTurn: 0 });
}

export function closeSocket(fd: number): void {
  sources.delete(fd);
  addon().close(fd);
}
