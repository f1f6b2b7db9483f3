/** Keeps a routing worker running. A new one adopts the kernel's routes and resumes from the checkpoint. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Query } from '../management/datastore.ts';
import type { NotificationListener, RouterAccess } from '../management/service.ts';
import type { Logger } from '../protocol/host.ts';
import type { Invocation } from '../protocol/operations.ts';
import type { StateNode } from '../protocol/state.ts';
import { Failure, messageOf } from '../text/failure.ts';
import { FailureBudget } from './failure-budget.ts';
import type { Argument, Calls, LogLine, Setup, Start } from './messages.ts';
import { RoutingThread } from './routing-thread.ts';

/** An endless loop looks like long work, and ending long work would only have it begin again. */
const LONGEST_TURN_MS = 10_000;
const LATE_MS = 1000;

export interface SupervisorListener {
  readonly log: Logger & { write(line: LogLine): void };
  /** Called twice a second while routing works. */
  well(): void;
  unwell(trouble: string): void;
}

export class Supervisor implements RouterAccess {
  /** Settles, with the reason, when routing cannot be brought back. */
  readonly gaveUp: Promise<Failure>;

  /** It loads its code while the main thread reads the configuration. */
  #thread = new RoutingThread();
  readonly #budget = new FailureBudget();
  #giveUp!: (failure: Failure) => void;
  #start!: Start;
  #notified: NotificationListener | undefined;
  #recovery: Promise<void> | undefined;
  #stopping = false;

  constructor() {
    this.gaveUp = new Promise((resolve) => (this.#giveUp = resolve));
  }

  /** A first worker that fails to start is not replaced. */
  async start(start: Start, listener: SupervisorListener): Promise<void> {
    this.#start = start;
    this.#thread.onLog = listener.log.write;
    await this.#thread.call('start', start);
    this.#watch(listener);
    this.#supervise(listener).catch((error: unknown) => this.#giveUp(new Failure(messageOf(error))));
  }

  /** Waits out a recovery, so that the undoing of a change that killed the worker succeeds. */
  async reconfigure(setup: Setup): Promise<void> {
    this.#start = { ...this.#start, ...setup };
    await this.#recovery;
    await this.#thread.call('reconfigure', setup);
  }

  /** Lets a recovery finish, for only a worker can remove the routes. There is none after that. */
  async retire(): Promise<void> {
    await this.#recovery;
    this.#stopping = true;
    this.#thread.unwatch();
  }

  async call<Name extends keyof Calls>(
    name: Name,
    argument: Argument<Name>,
  ): Promise<ReturnType<Calls[Name]>> {
    return this.#working().call(name, argument);
  }

  async *read(query: Query, ownState: StateNode): AsyncGenerator<string, void> {
    yield* this.#working().read(query, ownState);
  }

  invoke(invocation: Invocation): Promise<StateNode | undefined> {
    return this.call('invoke', invocation);
  }

  setListener(listener: NotificationListener | undefined): void {
    this.#notified = listener;
    this.#thread.setListener(listener);
  }

  /** Gives whether the worker is gone. */
  terminate(): Promise<boolean> {
    this.#stopping = true;
    return this.#thread.terminate();
  }

  #working(): RoutingThread {
    if (this.#recovery) throw new Failure('the routing worker failed and is being replaced; try again');
    return this.#thread;
  }

  #watch(listener: SupervisorListener): void {
    let wasLate = false;
    this.#thread.watch({
      longestTurnMs: LONGEST_TURN_MS,
      silentFor: (milliseconds) => {
        if (this.#recovery) return;
        const isLate = milliseconds >= LATE_MS;
        if (milliseconds === 0) listener.well();
        else if (isLate && !wasLate) listener.unwell('the routing worker does not answer');
        wasLate = isLate;
      },
    });
  }

  async #supervise(listener: SupervisorListener): Promise<void> {
    for (;;) {
      const failure = await this.#thread.ended;
      if (this.#stopping) return;
      await (this.#recovery = this.#recover(failure.message, listener));
      this.#recovery = undefined;
    }
  }

  async #recover(firstCause: string, listener: SupervisorListener): Promise<void> {
    const { log } = listener;
    for (let cause = firstCause; !this.#stopping;) {
      listener.unwell(cause);
      log.error({ cause }, 'the routing worker failed');
      this.#budget.spend(cause);
      // Two workers must never write to the kernel at once.
      if (!(await this.#thread.terminate())) throw new Failure(`${cause}, and cannot be ended`);
      // By then a change that killed the worker has been taken back.
      await nextTurn();
      if (this.#stopping) return;
      try {
        await this.#startAnother(listener);
        return log.info({}, 'a new routing worker has taken over');
      } catch (error) {
        cause = messageOf(error);
      }
    }
  }

  #startAnother(listener: SupervisorListener): Promise<void> {
    const thread = (this.#thread = new RoutingThread());
    thread.onLog = listener.log.write;
    thread.setListener(this.#notified);
    this.#watch(listener);
    return thread.call('start', this.#start);
  }
}
