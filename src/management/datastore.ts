/** What a management protocol asks of the daemon. Queries are plain data, as they cross threads. */

export const CONTENTS = ['all', 'config', 'nonconfig'] as const;
/** RFC 8040 section 4.8.1. */
export type Content = (typeof CONTENTS)[number];

export interface PathStep {
  /** The member's name in RFC 7951 JSON: with its module only where that differs from the parent's. */
  readonly member: string;
  /** Picks one entry of a list by its keys in the schema's order, or of a leaf-list by its value. */
  readonly keys?: readonly string[];
}

export interface Query {
  /** Known to fit the schema. Empty for the whole datastore. */
  readonly path: readonly PathStep[];
  readonly content: Content;
}

export interface Datastore {
  /** The JSON body in pieces, none of them empty, made as they are taken. No piece means no such data. */
  read(query: Query): AsyncGenerator<string, void>;
}
