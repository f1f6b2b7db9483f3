/** Answers queries inside the routing worker, in pages small enough that no LIE waits for them. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Query } from '../management/datastore.ts';
import { fillPage, type Page } from '../management/pages.ts';
import type { StateNode } from '../protocol/state.ts';

export class StateReads {
  readonly #state: () => StateNode;
  readonly #refresh: () => Promise<void>;
  readonly #answers = new Map<number, Iterator<string, void>>();
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** `refresh` fetches the state that other threads hold. */
  constructor(
    public configuration: StateNode,
    state: () => StateNode,
    refresh = async (): Promise<void> => {},
  ) {
    this.#refresh = refresh;
    this.#state = state;
  }

  /** `ownState` is the main thread's, and counts with the first page. */
  async nextPage(reader: number, query: Query, ownState: StateNode = {}): Promise<Page> {
    // The schema comes with this module, and a daemon that nobody asks needs neither.
    const { answerQuery } = await import('../management/answer.ts');
    if (!this.#answers.has(reader)) await this.#refresh();
    // One page to a turn of the event loop, however many clients read.
    await (this.#lastTurn = this.#lastTurn.then(() => nextTurn()));

    const state = (): StateNode => ({ ...this.#state(), ...ownState });
    const answer = this.#answers.get(reader) ?? answerQuery(query, this.configuration, state);
    const page = fillPage(answer);
    if (page.last) this.#answers.delete(reader);
    else this.#answers.set(reader, answer);
    return page;
  }

  abandon(reader: number): void {
    this.#answers.get(reader)?.return?.();
    this.#answers.delete(reader);
  }
}
