/** Answers queries inside the routing worker, in pages small enough that no LIE waits for them. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Query } from '../management/datastore.ts';
import type { StateNode } from '../protocol/state.ts';
import type { Page } from './messages.ts';

const PAGE_MS = 2;
const PAGE_CHARACTERS = 64 * 1024;

export class StateReads {
  readonly #configuration: StateNode;
  readonly #state: () => StateNode;
  readonly #refresh: () => Promise<void>;
  readonly #answers = new Map<number, Iterator<string, void>>();
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** `refresh` fetches the state that other threads hold. */
  constructor(configuration: StateNode, state: () => StateNode, refresh = async (): Promise<void> => {}) {
    this.#refresh = refresh;
    this.#configuration = configuration;
    this.#state = state;
  }

  async nextPage(reader: number, query: Query): Promise<Page> {
    // The schema comes with this module, and a daemon that nobody asks needs neither.
    const { answerQuery } = await import('../management/answer.ts');
    if (!this.#answers.has(reader)) await this.#refresh();
    // One page to a turn of the event loop, however many clients read.
    await (this.#lastTurn = this.#lastTurn.then(() => nextTurn()));

    const answer = this.#answers.get(reader) ?? answerQuery(query, this.#configuration, this.#state);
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

function fillPage(answer: Iterator<string, void>): Page {
  const deadline = performance.now() + PAGE_MS;
  let text = '';
  do {
    const piece = answer.next();
    if (piece.done) return { text, last: true };
    text += piece.value;
  } while (text.length < PAGE_CHARACTERS && performance.now() < deadline);
  return { text, last: false };
}
