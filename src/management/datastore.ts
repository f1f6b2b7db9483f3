/** What is asked of the data. Queries are plain data, as they cross threads. */
import type { Path } from '../protocol/operations.ts';

export const CONTENTS = ['all', 'config', 'nonconfig'] as const;
/** RFC 8040 section 4.8.1. */
export type Content = (typeof CONTENTS)[number];

/** RFC 6243 section 3. */
export const DEFAULTS_MODES = ['explicit', 'report-all', 'report-all-tagged', 'trim'] as const;
export type DefaultsMode = (typeof DEFAULTS_MODES)[number];

/** A part of a node, as RESTCONF's `fields` and NETCONF's subtree filters name it. Siblings add up. */
export interface Selection {
  readonly member: string;
  /** Only where each of these leaves or leaf-lists has the canonical value. They are shown too. */
  readonly matches?: readonly { readonly member: string; readonly value: string }[];
  /** If absent, the whole node. The keys of an entry are always shown. */
  readonly children?: readonly Selection[];
}

export interface Query {
  /** Empty for the whole datastore. */
  readonly path: Path;
  readonly content: Content;
  /** JSON if absent. In XML, the whole datastore is its top-level elements with nothing around them. */
  readonly format?: 'json' | 'xml';
  /** Among the children of the node at `path`. */
  readonly selections?: readonly Selection[];
  /** RFC 8040 section 4.8.2. */
  readonly depth?: number;
  /** `explicit` if absent. */
  readonly defaults?: DefaultsMode;
}
