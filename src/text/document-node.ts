/** Scalars keep their source text, so that 64-bit integers and `49.0001` arrive as they were written. */
export type DocumentNode = { line: number } & (
  | { kind: 'map'; entries: Map<string, DocumentNode> }
  | { kind: 'list'; items: DocumentNode[] }
  | { kind: 'scalar'; text: string; quoted: boolean }
  | { kind: 'null' }
);

export const MAX_DEPTH = 64;
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;

export function duplicateKey(key: string, first: DocumentNode): string {
  return `duplicate key "${key}", first given on line ${first.line}`;
}
