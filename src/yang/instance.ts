import { BadInput } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import type { SchemaNode } from './schema-node.ts';
import type { Steps } from './table.ts';

/** A leaf's value in RFC 7951 JSON. */
export type LeafValue = string | number | boolean | readonly [null];
export type DataValue = LeafValue | DataTree | readonly DataValue[];
export interface DataTree {
  readonly [member: string]: DataValue | undefined;
}

/** A node of data while it is validated: a container, a leaf, or one entry of a list or leaf-list. */
export class Instance {
  value: LeafValue | undefined;
  private members: Map<SchemaNode, Instance[]> | undefined;

  constructor(
    readonly schema: SchemaNode,
    readonly line: number,
    readonly parent?: Instance,
  ) {}

  add(schema: SchemaNode, line: number): Instance {
    const child = new Instance(schema, line, this);
    const siblings = (this.members ??= new Map()).get(schema);
    if (siblings) siblings.push(child);
    else this.members.set(schema, [child]);
    return child;
  }

  all(schema: SchemaNode): readonly Instance[] {
    return this.members?.get(schema) ?? [];
  }

  /** The text of the leaf at the end of these members, or else its default. */
  text(...members: readonly string[]): string | undefined {
    const [member, ...rest] = members;
    if (member === undefined) return this.value?.toString() ?? this.schema.row.defaults?.[0];
    const schema = this.schema.child(member);
    return schema && (this.all(schema)[0] ?? new Instance(schema, this.line, this)).text(...rest);
  }

  /** Whether any of these leaves has a value. */
  hasAny(...leaves: readonly string[]): boolean {
    return leaves.some((leaf) => this.text(leaf) !== undefined);
  }

  /** The nearest node of this name, from this one upwards. */
  closest(name: string): Instance | undefined {
    return this.schema.name === name ? this : this.parent?.closest(name);
  }

  /** The nodes that a leafref's path leads to. */
  select(steps: Steps): readonly Instance[] {
    return steps.reduce<readonly Instance[]>(
      (nodes, step) => {
        if (typeof step === 'string') return nodes.flatMap((node) => node.step(step));
        const matches = (entry: Instance): boolean =>
          Object.entries(step.where).every(([key, path]) =>
            this.select(path).some(({ value }) => String(value) === entry.text(key)),
          );
        return nodes.flatMap((node) => node.step(step.name)).filter(matches);
      },
      [this],
    );
  }

  private step(name: string): Instance[] {
    if (name === '/') return this.parent?.step(name) ?? [this];
    if (name === '..') return this.parent ? [this.parent] : [];
    return [...this.schema.children.values()].flatMap((schema) =>
      schema.name === name ? this.all(schema) : [],
    );
  }

  /** An instance identifier (RFC 7951 section 6.11), with the keys that are known. */
  get path(): string {
    if (!this.parent) return '';
    const keys = this.schema.keys.map((key) => {
      const text = this.text(key);
      if (text === undefined) return '';
      return text.includes("'") ? `[${key}="${text}"]` : `[${key}='${text}']`;
    });
    return `${this.parent.path}/${this.schema.member}${keys.join('')}`;
  }

  /** In the order of the schema, and without containers that mean nothing. */
  toTree(): DataTree {
    const tree: Record<string, DataValue> = {};
    for (const schema of this.schema.children.values()) {
      const values = this.all(schema).map((node) => node.value ?? node.toTree());
      const [first] = values;
      if (first === undefined) continue;
      if (schema.kind === 'container' && !schema.row.presence && Object.keys(first).length === 0) continue;
      tree[schema.member] = schema.kind === 'list' || schema.kind === 'leaf-list' ? values : first;
    }
    return tree;
  }
}

/** The kind of fault, as an error-tag or else an error-app-tag of RFC 7950 sections 8.3 and 15. */
export type Violation =
  | 'invalid-value'
  | 'unknown-element'
  | 'missing-element'
  | 'bad-element'
  | 'must-violation'
  | 'too-few-elements'
  | 'too-many-elements'
  | 'instance-required'
  | 'missing-choice';

/** Data that the schema refuses. */
export class InvalidData extends BadInput {
  readonly path: string;
  readonly line: number;

  constructor(
    node: Instance,
    readonly reason: string,
    readonly violation: Violation = 'invalid-value',
    line: number = node.line,
  ) {
    const path = node.path || '/';
    super(printable(`${path}: ${reason}`));
    this.path = path;
    this.line = line;
  }
}
