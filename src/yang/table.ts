/** The form of the generated schema table. What is absent is false, empty or as in the parent. */

export type NodeKind =
  | 'root'
  | 'container'
  | 'list'
  | 'leaf'
  | 'leaf-list'
  | 'anydata'
  | 'action'
  | 'input'
  | 'output'
  | 'notification';

/** Inclusive bounds in decimal. Those of a decimal64 are scaled to integers. */
export type Interval = readonly [low: string, high: string];

export interface Pattern {
  /** A JavaScript expression for the `u` flag, without anchors. */
  readonly source: string;
  readonly inverted?: true;
}

/** A way through the data: `/` is the root, `..` the parent, and names carry no module. */
export type Steps = readonly (
  string | { readonly name: string; readonly where: Readonly<Record<string, Steps>> }
)[];

export type LeafType =
  | { readonly base: 'integer'; readonly bits: number; readonly ranges: readonly Interval[] }
  | { readonly base: 'decimal64'; readonly digits: number; readonly ranges: readonly Interval[] }
  | {
      readonly base: 'string';
      readonly lengths?: readonly Interval[];
      readonly patterns?: readonly Pattern[];
      /** The typedefs that the patterns come from, the most general first. */
      readonly typedefs?: readonly string[];
    }
  | { readonly base: 'binary'; readonly lengths?: readonly Interval[] }
  | { readonly base: 'enumeration' | 'bits'; readonly names: readonly string[] }
  | { readonly base: 'identityref'; readonly bases: readonly string[] }
  /** Has a path only where the instance must exist. */
  | { readonly base: 'leafref'; readonly path?: Steps; readonly target: LeafType }
  | { readonly base: 'union'; readonly members: readonly LeafType[] }
  | { readonly base: 'boolean' }
  | { readonly base: 'empty' };

/** The cases that enclose a node or a choice within its parent, the outermost first. */
export type Cases = readonly (readonly [choice: string, name: string])[];

export interface Choice {
  readonly name: string;
  readonly cases?: Cases;
  readonly mandatory?: true;
  readonly default?: string;
  readonly when?: readonly string[];
}

export interface NodeRow {
  readonly kind: NodeKind;
  /** As in RFC 7951: with its module where that differs from the parent's. */
  readonly member: string;
  readonly state?: true;
  /** A leaf that is never shown, and that configuration must have wherever it can. */
  readonly secret?: true;
  readonly keys?: readonly string[];
  /** An index into the table's types. */
  readonly type?: number;
  readonly defaults?: readonly string[];
  readonly mandatory?: true;
  readonly presence?: true;
  readonly userOrdered?: true;
  readonly min?: number;
  readonly max?: number;
  /** Names of predicates. */
  readonly when?: readonly string[];
  readonly must?: readonly string[];
  readonly cases?: Cases;
  readonly choices?: readonly Choice[];
  /** Members of the standard models that a deviation removes. */
  readonly unsupported?: readonly string[];
  readonly children?: readonly NodeRow[];
}

export interface ModuleRow {
  readonly name: string;
  readonly revision: string;
  readonly namespace: string;
  /** Otherwise only imported. */
  readonly implemented: boolean;
  readonly features?: readonly string[];
  /** The modules that deviate its nodes. */
  readonly deviations?: readonly string[];
  readonly submodules?: readonly { readonly name: string; readonly revision: string }[];
}

export interface SchemaTable {
  readonly modules: readonly ModuleRow[];
  /** For each identity, as `module:name`, those derived directly from it. */
  readonly identities: Readonly<Record<string, readonly string[]>>;
  readonly types: readonly LeafType[];
  readonly root: NodeRow;
}
