/**
 * What the stages of an answer hand to each other: state, with three additions that keep it lazy.
 * A list gives `undefined` for an entry that it passes over, so that the reader can pause there.
 * A member `@name` annotates the leaf `name` (RFC 7952). And a node may be conditional.
 */
import type { StateNode, StateValue } from '../protocol/state.ts';

const FRAME = Symbol('frame');

export type Members = Record<string, StateValue>;

export function isList(value: StateValue): value is Iterable<StateValue> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

export function isNode(value: StateValue): value is StateNode {
  return typeof value === 'object' && value !== null && !isList(value);
}

export function* mapEntries(
  entries: Iterable<StateValue>,
  change: (entry: StateValue) => StateValue,
): Generator<StateValue> {
  for (const entry of entries) yield entry === undefined ? undefined : change(entry);
}

/**
 * Marks a node to be written only if it has a member beside the leaves of `frame`.
 * Only the writer can tell, as a list is not known to be empty until it has been read.
 */
export function conditional(members: Members, frame: readonly string[] | undefined): StateNode {
  return frame ? Object.assign(members, { [FRAME]: frame }) : members;
}

/** `undefined` for a node that is written in any case. */
export function frameOf(node: StateNode): readonly string[] | undefined {
  return (node as { [FRAME]?: readonly string[] })[FRAME];
}

export function unconditional(value: StateValue): StateValue {
  return isNode(value) ? { ...value, [FRAME]: undefined } : value;
}

/** Gathers text until the next place to pause. */
export class PieceWriter {
  protected text = '';

  take(): string {
    const { text } = this;
    this.text = '';
    return text;
  }
}
