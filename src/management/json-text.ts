/** Writes lazy state as JSON, a piece at a time. No piece holds more than one entry of a list. */
import type { StateNode, StateValue } from '../protocol/state.ts';
import { frameOf, isList, isNode, PieceWriter } from './view.ts';

/** The object `{ name: value }` and a line break, or nothing if the value is absent or an empty list. */
export function* jsonText(name: string, value: StateValue, annotation?: StateValue): Generator<string, void> {
  const writer = new JsonWriter();
  if (!(yield* writer.value(`{${JSON.stringify(name)}:`, value))) return;
  yield* writer.value(`,"@${name}":`, annotation);
  yield `${writer.take()}}\n`;
}

class JsonWriter extends PieceWriter {
  /** Writes `lead` and the value, or neither, and tells which. */
  *value(lead: string, value: StateValue): Generator<string, boolean> {
    if (isList(value)) return yield* this.#list(lead, value);
    if (isNode(value)) return yield* this.#node(lead, value);
    return this.#scalar(lead, value);
  }

  #scalar(lead: string, value: StateValue): boolean {
    if (value !== undefined) this.text += lead + JSON.stringify(value);
    return value !== undefined;
  }

  *#node(lead: string, node: StateNode): Generator<string, boolean> {
    const frame = frameOf(node);
    let opening = `${lead}{`;
    for (const name of frame ?? []) opening += `"${name}":${JSON.stringify(node[name])},`;
    let begun = false;
    for (const name in node) {
      if (frame?.includes(name)) continue;
      const value = node[name];
      // Names are YANG identifiers, which need no escapes. Most members are leaves, which need no generator.
      const key: string = `${begun ? ',' : opening}"${name}":`;
      if (typeof value === 'object' ? yield* this.value(key, value) : this.#scalar(key, value)) begun = true;
    }
    if (!begun && frame) return false;
    this.text += begun ? '}' : `${opening}}`;
    return true;
  }

  *#list(lead: string, entries: Iterable<StateValue>): Generator<string, boolean> {
    let begun = false;
    for (const entry of entries) {
      if (yield* this.value(begun ? ',' : `${lead}[`, entry)) begun = true;
      yield this.take();
    }
    if (begun) this.text += ']';
    return begun;
  }
}
