/** Follows the notification stream, across its breaks and the daemon's restarts. */
import type { IncomingMessage } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { restconfRequest } from '../management/client.ts';
import type { RibEvent } from './api.ts';
import { eventOf } from './decode.ts';
import { asRibError } from './error.ts';

const STREAM = '/restconf/streams/NETCONF/json';
const DATA = 'data: ';
const RETRY_MS = 200;

/** A broken stream is one that has ended. Its unfinished line is dropped. */
async function* linesOf(stream: IncomingMessage): AsyncGenerator<string> {
  let rest = '';
  try {
    for await (const text of stream.setEncoding('utf8')) {
      const lines = (rest + text).split('\n');
      rest = lines.pop()!;
      yield* lines;
    }
  } catch {
    return;
  }
}

export async function* watch(
  socket: string,
  readEpoch: () => Promise<string>,
  signal?: AbortSignal,
): AsyncGenerator<RibEvent> {
  let known: string | undefined;
  while (!signal?.aborted) {
    let stream: IncomingMessage | undefined;
    try {
      // The epoch is read second, so that no restart can fall between the two unseen.
      stream = await restconfRequest(socket, STREAM, { accept: 'text/event-stream', patient: true, signal });
      const epoch = await readEpoch();
      yield epoch === known ? { type: 'gap' } : { type: 'start', epoch };
      known = epoch;
      for await (const line of linesOf(stream)) {
        if (signal?.aborted) return;
        const event =
          line.startsWith(DATA) && eventOf(JSON.parse(line.slice(DATA.length))['ietf-restconf:notification']);
        if (event) yield event;
      }
    } catch (error) {
      if (known === undefined && !signal?.aborted) throw asRibError(error);
    } finally {
      stream?.destroy();
    }
    await setTimeout(RETRY_MS, undefined, { signal }).catch(() => {});
  }
}
