/** The main thread's handle on one routing worker. It imports little, so that the worker starts early. */
import type { Query } from '../management/datastore.ts';
import type { Page } from '../management/pages.ts';
import type { NotificationListener } from '../management/service.ts';
import type { StateNode } from '../protocol/state.ts';
import { Failure } from '../text/failure.ts';
import {
  type Argument,
  type Call,
  type Calls,
  ERROR_KINDS,
  type FromWorker,
  type LogLine,
} from './messages.ts';
import type { PulseWatcher } from './pulse.ts';
import { WatchedWorker } from './watched-worker.ts';

interface Caller {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

export class RoutingThread {
  /** Settles, with the reason, when the worker has died or hangs. */
  readonly ended: Promise<Failure>;
  onLog: (line: LogLine) => void = () => {};

  readonly #worker: WatchedWorker<Call, FromWorker>;
  readonly #callers = new Map<number, Caller>();
  #listener: NotificationListener | undefined;
  #lastId = 0;
  #end: Failure | undefined;

  constructor(file: URL = new URL('routing-worker.js', import.meta.url)) {
    this.#worker = new WatchedWorker(file, undefined, (message) => this.#receive(message));
    this.ended = this.#worker.failed.then((fate) => {
      this.#end = new Failure(`the routing worker ${fate}`);
      for (const caller of this.#callers.values()) caller.reject(this.#end);
      this.#callers.clear();
      return this.#end;
    });
  }

  call<Name extends keyof Calls>(name: Name, argument: Argument<Name>): Promise<ReturnType<Calls[Name]>> {
    if (this.#end) return Promise.reject(this.#end);
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#worker.post({ id, name, argument } satisfies Call<Name>);
      this.#callers.set(id, { resolve, reject });
    });
  }

  /** A page is made only when the last one has been taken, so a slow client slows its query down. */
  async *read(query: Query, ownState: StateNode = {}): AsyncGenerator<string, void> {
    const reader = ++this.#lastId;
    let finished = false;
    let first: { ownState: StateNode } | undefined = { ownState };
    try {
      while (!finished) {
        const page: Page = await this.call('readPage', { reader, query, ...first });
        first = undefined;
        finished = page.last;
        if (page.text !== '') yield page.text;
      }
    } finally {
      if (!finished) await this.call('abandonRead', reader);
    }
  }

  setListener(listener: NotificationListener | undefined): void {
    this.#listener = listener;
    // A worker that has ended is reported through `ended`.
    this.call('hearNotifications', listener !== undefined).catch(() => {});
  }

  watch(watcher: Omit<PulseWatcher, 'hung'>): void {
    this.#worker.watch(watcher);
  }

  unwatch(): void {
    this.#worker.unwatch();
  }

  /** Leaves the kernel as it is. Gives whether the worker is gone. */
  terminate(): Promise<boolean> {
    return this.#worker.end();
  }

  #receive(message: FromWorker): void {
    if (message.type === 'log') return message.lines.forEach(this.onLog);
    if (message.type === 'notifications')
      return message.notifications.forEach((each) => this.#listener?.(each));
    const caller = this.#callers.get(message.id);
    this.#callers.delete(message.id);
    if (message.type === 'result') return caller?.resolve(message.result);
    const Kind = ERROR_KINDS[message.kind] ?? Error;
    caller?.reject(Object.assign(new Kind(message.message), { appTag: message.appTag }));
  }
}
