/** The second step of validation: the rules between nodes (RFC 7950 section 8.1). */
import { nearestName } from '../text/suggest.ts';
import { either, quote } from './explain.ts';
import { Instance, InvalidData } from './instance.ts';
import type { Predicate } from './predicate.ts';
import { PREDICATES } from './predicates.ts';
import type { SchemaNode } from './schema-node.ts';
import type { Cases } from './table.ts';
import { alternativesOf, parseValue } from './values.ts';

/** The case that is in force, by choice. */
type Selection = ReadonlyMap<string, string>;

export function checkConstraints(node: Instance): void {
  const broken = firstBroken(node.schema.row.must, node);
  if (broken) throw new InvalidData(node, broken.rule, 'must-violation');
  if (node.value !== undefined) return checkReference(node);
  const selection = selectCases(node);
  for (const schema of node.schema.children.values()) {
    if (!schema.writable) continue;
    const present = node.all(schema);
    if (present.length > 0) checkPresent(present, schema);
    else if (inForce(schema.row.cases, selection)) checkAbsent(new Instance(schema, node.line, node));
  }
}

function firstBroken(names: readonly string[] | undefined, node: Instance): Predicate | undefined {
  return names?.map((name) => PREDICATES[name]!).find((predicate) => !predicate.holds(node));
}

function inForce(cases: Cases | undefined, selection: Selection): boolean {
  return cases?.every(([choice, name]) => selection.get(choice) === name) ?? true;
}

function selectCases(node: Instance): Selection {
  const selection = new Map<string, string>();
  const children = [...node.schema.children.values()];
  for (const choice of node.schema.row.choices ?? []) {
    const caseOf = (child: SchemaNode): string | undefined =>
      child.row.cases?.find(([name]) => name === choice.name)?.[1];
    const options = children.filter((child) => child.writable && caseOf(child));
    const [first, ...others] = options.flatMap((option) => node.all(option)[0] ?? []);
    const rival = others.find((other) => caseOf(other.schema) !== caseOf(first!.schema));
    if (rival)
      throw new InvalidData(
        rival,
        `cannot be given together with ${quote(first!.schema.member)}`,
        'bad-element',
      );
    if (options.length === 0 || !inForce(choice.cases, selection)) continue;
    const selected = first ? caseOf(first.schema) : choice.default;
    if (selected !== undefined) selection.set(choice.name, selected);
    else if (
      (choice.mandatory || options.every(({ row }) => row.secret)) &&
      !firstBroken(choice.when, node)
    ) {
      throw new InvalidData(
        node,
        `expected ${either(options.map((option) => option.member))}`,
        'missing-choice',
      );
    }
  }
  return selection;
}

function checkPresent(nodes: readonly Instance[], schema: SchemaNode): void {
  const { when, min = 0, max = Infinity } = schema.row;
  const broken = firstBroken(when, nodes[0]!);
  if (broken) throw new InvalidData(nodes[0]!, broken.rule, 'unknown-element');
  if (nodes.length < min)
    throw new InvalidData(nodes[0]!, `expected at least ${entries(min)}`, 'too-few-elements');
  if (nodes.length > max)
    throw new InvalidData(nodes[max]!, `more than ${entries(max)} is not supported`, 'too-many-elements');
  nodes.forEach(checkConstraints);
}

/** A default, and a container without presence, are bound by their rules even when left out. */
function checkAbsent(node: Instance): void {
  const { kind, row, type } = node.schema;
  if (firstBroken(row.when, node)) return;
  if (row.mandatory || row.secret) throw new InvalidData(node, 'is missing', 'missing-element');
  if (row.min) throw new InvalidData(node, `expected at least ${entries(row.min)}`, 'too-few-elements');
  if (type && row.defaults && row.must) {
    const values = alternativesOf(type).map((simple) => parseValue(row.defaults![0]!, simple, node.schema));
    node.value = values.find((value) => value !== undefined);
    checkConstraints(node);
  }
  if (kind === 'container' && !row.presence) checkConstraints(node);
}

function entries(count: number): string {
  return count === 1 ? 'one entry' : `${count} entries`;
}

function checkReference(leaf: Instance): void {
  const { type } = leaf.schema;
  // An operation's input may refer to state (RFC 7950 section 6.4.1), which the operation itself checks.
  if (type?.base !== 'leafref' || !type.path || !leaf.schema.config) return;
  const text = String(leaf.value);
  const targets = leaf.select(type.path).map((target) => String(target.value));
  if (targets.includes(text)) return;
  const path = type.path.map((step) => (typeof step === 'string' ? step : step.name)).join('/');
  const nearest = nearestName(text, targets);
  const hint = nearest === undefined ? '' : `; did you mean ${quote(nearest)}?`;
  throw new InvalidData(
    leaf,
    `there is no ${quote(text)} in ${path.replace('//', '/')}${hint}`,
    'instance-required',
  );
}
