/** The routing worker's handle on the BFD worker, which starts with the first session. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Bfd, BfdAuthenticationRule, BfdRequest, BfdSession } from '../protocol/bfd.ts';
import { type BfdReport, type BfdState, EMPTY_BFD_REPORT } from '../protocol/bfd-report.ts';
import type { Notifier } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import type { FromBfd, ToBfd } from './bfd-messages.ts';
import type { LogLevel, LogLine } from './messages.ts';

export interface BfdThreadOptions {
  readonly logLevel: LogLevel;
  readonly notifier: Notifier;
  log(lines: readonly LogLine[]): void;
  linkName(index: number): string | undefined;
}

interface Client extends BfdSession {
  readonly request: BfdRequest;
  state: BfdState;
}

export class BfdThread implements Bfd {
  readonly #options: BfdThreadOptions;
  readonly #clients = new Map<number, Client>();
  #worker: Worker | undefined;
  #lastClient = 0;
  #rules: readonly BfdAuthenticationRule[] = [];
  #report = EMPTY_BFD_REPORT;
  readonly #awaitingReport: (() => void)[] = [];

  constructor(options: BfdThreadOptions) {
    this.#options = options;
  }

  open(request: BfdRequest): BfdSession {
    const client = ++this.#lastClient;
    const { linkIndex, source, destination, timers, discriminator, resumes, adminDown } = request;
    if (!this.#worker) {
      this.#worker = this.#start();
      this.authenticate(this.#rules);
    }
    this.#post({
      type: 'open',
      client,
      request: { linkIndex, source, destination, timers, discriminator, resumes, adminDown },
      linkName: this.#options.linkName(linkIndex),
    });
    const session: Client = {
      request,
      state: 'down',
      setTimers: (changed) => this.#post({ type: 'timers', client, timers: changed }),
      close: () => {
        if (this.#clients.delete(client)) this.#post({ type: 'close', client });
      },
    };
    this.#clients.set(client, session);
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
    await once(worker, 'exit');
  }

  #start(): Worker {
    return new Worker(new URL('bfd-worker.js', import.meta.url), { workerData: this.#options.logLevel })
      .on('message', (message: FromBfd) => this.#receive(message))
      .on('error', (error) => {
        // Left uncaught: a router that no longer watches its links must not look well.
        throw new Error(`the BFD worker died: ${messageOf(error)}`);
      });
  }

  #post(message: ToBfd): void {
    this.#worker?.postMessage(message);
  }

  #receive(message: FromBfd): void {
    if (message.type === 'log') return this.#options.log(message.lines);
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
