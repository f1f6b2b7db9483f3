/** Cuts an answer into pages, so that no other work of its thread waits for long. */
import { setImmediate as nextTurn } from 'node:timers/promises';

const PAGE_MS = 2;
const PAGE_CHARACTERS = 64 * 1024;

/** Its text is empty while the data is still being looked for. */
export interface Page {
  readonly text: string;
  readonly last: boolean;
}

export function fillPage(answer: Iterator<string, void>): Page {
  const deadline = performance.now() + PAGE_MS;
  let text = '';
  do {
    const piece = answer.next();
    if (piece.done) return { text, last: true };
    text += piece.value;
  } while (text.length < PAGE_CHARACTERS && performance.now() < deadline);
  return { text, last: false };
}

export async function* pagesOf(answer: Iterator<string, void>): AsyncGenerator<string, void> {
  for (;;) {
    const { text, last } = fillPage(answer);
    if (text !== '') yield text;
    if (last) return;
    await nextTurn();
  }
}
