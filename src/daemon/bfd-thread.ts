/** The routing worker's handle on the BFD worker, which starts with the first session and is replaced if it fails. */
import type { Bfd, BfdAuthenticationRule, BfdRequest, BfdSession } from '../protocol/bfd.ts';
import { type BfdReport, type BfdState, EMPTY_BFD_REPORT } from '../protocol/bfd-report.ts';
import type { Logger, Notifier } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import type { FromBfd, ToBfd } from './bfd-messages.ts';
import { FailureBudget } from './failure-budget.ts';
import type { LogLevel, LogLine } from './messages.ts';
import { WatchedWorker } from './watched-worker.ts';

/** It has no long work to do, but may have to wait for a core. */
const LONGEST_TURN_MS = 5000;

type BfdWorker = WatchedWorker<ToBfd, FromBfd>;

export interface BfdThreadOptions {
  readonly logLevel: LogLevel;
  readonly notifier: Notifier;
  readonly log: Logger;
  /** Takes the lines of the BFD worker. */
  forward(lines: readonly LogLine[]): void;
  linkName(index: number): string | undefined;
}

interface Client extends BfdSession {
  readonly request: BfdRequest;
  state: BfdState;
  timers: BfdRequest['timers'];
}

export class BfdThread implements Bfd {
  readonly #options: BfdThreadOptions;
  readonly #clients = new Map<number, Client>();
  readonly #budget = new FailureBudget();
  #worker: BfdWorker | undefined;
  #lastClient = 0;
  #rules: readonly BfdAuthenticationRule[] = [];
  #report = EMPTY_BFD_REPORT;
  readonly #awaitingReport: (() => void)[] = [];

  constructor(options: BfdThreadOptions) {
    this.#options = options;
  }

  open(request: BfdRequest): BfdSession {
    this.#worker ??= this.#start();
    const client = ++this.#lastClient;
    const session: Client = {
      request,
      timers: request.timers,
      state: 'down',
      setTimers: (timers) => {
        session.timers = timers;
        this.#post({ type: 'timers', client, timers });
      },
      close: () => {
        if (this.#clients.delete(client)) this.#post({ type: 'close', client });
      },
    };
    this.#clients.set(client, session);
    this.#postOpen(client, session);
    return session;
  }

  authenticate(rules: readonly BfdAuthenticationRule[]): void {
    this.#rules = rules;
    this.#post({ type: 'authenticate', rules });
  }

  /** As of the last `refresh`. */
  report(): BfdReport {
    return this.#report;
  }

  /** Callers share a report that is on its way, so that a crowd of readers costs the worker no more than one. */
  async refresh(): Promise<void> {
    if (!this.#worker) return;
    if (this.#awaitingReport.length === 0) this.#post({ type: 'report' });
    await new Promise<void>((resolve) => this.#awaitingReport.push(resolve));
  }

  /** Settles when the peers have been sent AdminDown. */
  async stop(): Promise<void> {
    const worker = this.#worker;
    if (!worker) return;
    this.#post({ type: 'stop' });
    this.#worker = undefined;
    this.#clients.clear();
    await worker.failed;
    await worker.end();
  }

  #start(): BfdWorker {
    const file = new URL('bfd-worker.js', import.meta.url);
    const worker: BfdWorker = new WatchedWorker(file, this.#options.logLevel, (message) =>
      this.#receive(message),
    );
    worker.watch({ longestTurnMs: LONGEST_TURN_MS });
    worker.post({ type: 'authenticate', rules: this.#rules });
    // What this throws is left uncaught: a router that no longer watches its links must not look well.
    void worker.failed.then((fate) => this.#replace(worker, `the BFD worker ${fate}`));
    return worker;
  }

  async #replace(failed: BfdWorker, cause: string): Promise<void> {
    if (this.#worker !== failed) return;
    this.#options.log.error({ cause }, 'the BFD worker failed');
    this.#budget.spend(cause);
    // Its ports must be free.
    if (!(await failed.end())) throw new Failure(`${cause}, and cannot be ended`);
    if (this.#worker !== failed) return;
    this.#worker = this.#start();
    const clients = [...this.#clients];
    for (const [client, session] of clients) this.#postOpen(client, session);
    if (this.#awaitingReport.length > 0) this.#post({ type: 'report' });
    // The sessions begin anew, which says nothing against their paths.
    for (const [client, { state }] of clients) {
      if (state !== 'down') this.#receive({ type: 'changed', client, state: 'down', failed: false });
    }
  }

  #postOpen(client: number, { request, timers, state }: Client): void {
    const { linkIndex, source, destination, discriminator, adminDown } = request;
    const resumes = state === 'up' || request.resumes;
    this.#post({
      type: 'open',
      client,
      request: { linkIndex, source, destination, timers, discriminator, resumes, adminDown },
      linkName: this.#options.linkName(linkIndex),
    });
  }

  #post(message: ToBfd): void {
    this.#worker?.post(message);
  }

  #receive(message: FromBfd): void {
    if (message.type === 'log') return this.#options.forward(message.lines);
    if (message.type === 'notification') return this.#options.notifier.send(message.event);
    if (message.type === 'report') {
      this.#report = message.report;
      return this.#awaitingReport.splice(0).forEach((resolve) => resolve());
    }
    const client = this.#clients.get(message.client);
    if (!client) return;
    client.state = message.state;
    client.request.changed(message.state, message.failed);
  }
}
