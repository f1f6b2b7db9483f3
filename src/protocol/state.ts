/**
 * Operational state in the shape of RFC 7951 JSON. A long list is an iterable that makes its entries
 * as they are read, so state is handed out in pages and what nobody asks for costs nothing.
 * Absent members are `undefined`; they, and lists that turn out empty, are left out.
 */
export type StateValue = string | number | boolean | null | undefined | StateNode | Iterable<StateValue>;

export interface StateNode {
  readonly [member: string]: StateValue;
}
