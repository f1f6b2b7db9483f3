import type { LeafType, NodeKind, NodeRow, SchemaTable } from './table.ts';

/** Splits `module:name`. */
export function splitName(qualified: string): [module: string | undefined, name: string] {
  const colon = qualified.indexOf(':');
  return [colon < 0 ? undefined : qualified.slice(0, colon), qualified.slice(colon + 1)];
}

/** A node of the schema. Choices and cases are not nodes: their members are children of the parent. */
export class SchemaNode {
  readonly kind: NodeKind;
  readonly name: string;
  readonly module: string;
  /** The RFC 7951 name within the parent. */
  readonly member: string;
  readonly config: boolean;
  /** A client may give it: configuration, or the input of an operation. */
  readonly writable: boolean;
  readonly keys: readonly string[];
  readonly type: LeafType | undefined;
  private knownChildren: Map<string, SchemaNode> | undefined;

  constructor(
    readonly table: SchemaTable,
    /** Holds the constraints. */
    readonly row: NodeRow = table.root,
    readonly parent?: SchemaNode,
  ) {
    const [module, name] = splitName(row.member);
    this.kind = row.kind;
    this.name = name;
    this.module = module ?? parent?.module ?? '';
    this.member = row.member;
    this.config = !row.state && row.kind !== 'action' && (parent?.config ?? true);
    this.writable = this.config || row.kind === 'input' || (parent?.writable === true && !parent.config);
    this.keys = row.keys ?? [];
    this.type = row.type === undefined ? undefined : table.types[row.type];
  }

  /** By member name, in the order of the schema. Made on first use. */
  get children(): ReadonlyMap<string, SchemaNode> {
    return (this.knownChildren ??= new Map(
      this.row.children?.map((row) => [row.member, new SchemaNode(this.table, row, this)]),
    ));
  }

  /** Also takes a member name that repeats this node's module. */
  child(member: string): SchemaNode | undefined {
    return this.children.get(member) ?? this.children.get(this.shorten(member));
  }

  /** Whether the standard has such a child, and a deviation removes it. */
  declines(member: string): boolean {
    return this.row.unsupported?.includes(this.shorten(member)) ?? false;
  }

  private shorten(member: string): string {
    const [module, name] = splitName(member);
    return module === this.module && !name.includes(':') ? name : member;
  }
}

/** Every identity derived from `base`, directly or not. */
export function derivedIdentities(table: SchemaTable, base: string): string[] {
  return (table.identities[base] ?? []).flatMap((derived) => [derived, ...derivedIdentities(table, derived)]);
}
