/** Adds default values to an answer, or takes them out (RFC 6243 section 3). Lists stay lazy. */
import type { StateNode, StateValue } from '../protocol/state.ts';
import { Instance, type LeafValue } from '../yang/instance.ts';
import { PREDICATES } from '../yang/predicates.ts';
import { splitName } from '../yang/schema-node.ts';
import { schemaRoot, type SchemaNode } from '../yang/schema.ts';
import { alternativesOf, namesOf, parseValue } from '../yang/values.ts';
import { hasEntries } from './path.ts';
import { conditional, frameOf, isList, isNode, mapEntries, type Members } from './view.ts';

/** RFC 8040 section 4.8.9. */
const TAG: StateNode = { 'ietf-netconf-with-defaults:default': true };

/** Shows a predicate the data as it stands, and makes only the nodes that it looks at. */
class DataInstance extends Instance {
  readonly data: StateNode;

  constructor(schema: SchemaNode, data: StateValue, parent?: Instance) {
    super(schema, 0, parent);
    this.data = isNode(data) ? data : {};
    if (schema.type) this.value = data as LeafValue | undefined;
  }

  override all(schema: SchemaNode): readonly Instance[] {
    const value = this.data[schema.member];
    if (value === undefined) return [];
    const entries = hasEntries(schema) && isList(value) ? value : [value];
    return Array.from(entries, (entry) => new DataInstance(schema, entry, this));
  }
}

const knownDefaults = new Map<SchemaNode, LeafValue[]>();

function defaultsOf(leaf: SchemaNode): readonly LeafValue[] {
  const parse = (text: string): LeafValue | undefined =>
    alternativesOf(leaf.type!)
      .map((type) =>
        // A module writes an identity with a prefix of its own choice.
        type.base === 'identityref'
          ? namesOf(type, leaf).find((name) => splitName(name)[1] === splitName(text)[1])
          : parseValue(text, type, leaf),
      )
      .find((value) => value !== undefined);
  if (!knownDefaults.has(leaf)) knownDefaults.set(leaf, leaf.row.defaults!.map(parse) as LeafValue[]);
  return knownDefaults.get(leaf)!;
}

/** State needs none: it tells every value that it has, and an absent one is unknown. */
export function withDefaults(configuration: StateNode, tagged: boolean): StateNode {
  return filled(new DataInstance(schemaRoot, configuration), tagged);
}

/** What such a RIFT interface lacks comes from a pattern, so the schema's defaults do not hold for it. */
const inherits = (entry: StateNode): boolean => entry['riftd:inherit'] === true;

function filled(node: DataInstance, tagged: boolean): StateNode {
  if (inherits(node.data)) return node.data;
  const members: Members = {};
  for (const child of node.schema.children.values()) {
    const { member, kind, row } = child;
    const value = node.data[member];
    const fill = (data: StateValue): StateNode => filled(new DataInstance(child, data, node), tagged);
    if (value !== undefined) {
      if (child.type) members[member] = value;
      else members[member] = isList(value) ? mapEntries(value, fill) : fill(value);
    } else if (kind === 'container' && child.config && !row.presence && isInForce(child, node)) {
      const inner = fill({});
      if (Object.keys(inner).length > 0) members[member] = inner;
    } else if (row.defaults && child.config && isInForce(child, node)) {
      const values = defaultsOf(child);
      members[member] = kind === 'leaf' ? values[0] : values;
      if (tagged) members[`@${member}`] = kind === 'leaf' ? TAG : values.map(() => TAG);
    }
  }
  return members;
}

/** RFC 7950 section 7.6.1. */
function isInForce(absent: SchemaNode, parent: DataInstance): boolean {
  const { cases = [], when = [] } = absent.row;
  return (
    cases.every(([choice, name]) => chosenCase(choice, parent) === name) &&
    when.every((name) => PREDICATES[name]!.holds(new DataInstance(absent, undefined, parent)))
  );
}

function chosenCase(choice: string, { schema, data }: DataInstance): string | undefined {
  const given = Object.keys(data).flatMap((member) => schema.child(member)?.row.cases ?? []);
  return (
    given.find(([name]) => name === choice)?.[1] ??
    schema.row.choices?.find(({ name }) => name === choice)?.default
  );
}

/** Without the leaves that have their default value, and the containers that held nothing else. */
export function trimmed(node: SchemaNode | undefined, value: StateValue): StateValue {
  if (!node || value === undefined) return value;
  if (node.type) {
    if (!node.row.defaults || node.parent!.keys.includes(node.member)) return value;
    const values = isList(value) ? [...value] : [value];
    if (JSON.stringify(values) === JSON.stringify(defaultsOf(node))) return undefined;
    return isList(value) ? values : value;
  }
  if (isList(value)) return mapEntries(value, (entry) => trimmed(node, entry));
  if (!isNode(value) || inherits(value)) return value;
  const members: Members = {};
  for (const name in value) members[name] = trimmed(node.child(name), value[name]);
  return conditional(members, node.kind === 'container' && !node.row.presence ? [] : frameOf(value));
}
