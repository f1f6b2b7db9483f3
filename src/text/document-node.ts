/** Scalars keep their source text, so that 64-bit integers and `49.0001` arrive as they were written. */
export type DocumentNode = { line: number } & (
  | { kind: 'map'; entries: Map<string, DocumentNode> }
  | { kind: 'list'; items: DocumentNode[] }
  | { kind: 'scalar'; text: string; quoted: boolean }
  | { kind: 'null' }
);

export const MAX_DEPTH = 64;
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;
/** A value of three bytes can take 250 in memory, so the size of a text is no bound. */
export const MAX_VALUES = 4_000_000;
export const TOO_MANY = `holds more than ${MAX_VALUES} values`;

export function duplicateKey(key: string, first: DocumentNode): string {
  return `duplicate key "${key}", first given on line ${first.line}`;
}
