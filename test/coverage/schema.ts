/** The nodes that the published modules define, and which of them riftd's deviations take away. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileSchema } from '../../scripts/yang/compile.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { argumentOf, argumentsOf, childrenOf, parseStatements } from '../../scripts/yang/statements.ts';
import { SchemaNode, splitName } from '../../src/yang/schema-node.ts';

export const CLASSES = ['configuration', 'state', 'operations'] as const;

export function pathOf(node: SchemaNode): string {
  return node.parent ? `${pathOf(node.parent)}/${node.member}` : '';
}

export function lineageOf(node: SchemaNode): SchemaNode[] {
  return node.parent ? [node, ...lineageOf(node.parent)] : [];
}

export const isOperation = ({ kind }: SchemaNode) => kind === 'action' || kind === 'notification';

export function classOf(node: SchemaNode): (typeof CLASSES)[number] {
  if (lineageOf(node).some(isOperation)) return 'operations';
  return node.config ? 'configuration' : 'state';
}

/** Those that carry meaning: lists and plain containers only hold others. */
export function countedNodes(node: SchemaNode): SchemaNode[] {
  const counts = node.type || node.row.presence || node.kind === 'anydata' || isOperation(node);
  return [...(counts ? [node] : []), ...[...node.children.values()].flatMap(countedNodes)];
}

/** With every feature, and no deviation. */
export function publishedSchema() {
  const whole = { deviations: [], absentFeatures: [], predicates: { any: { expression: /./ } } };
  return new SchemaNode(compileSchema({ ...SERVED, ...whole }));
}

/** A deviation's path also names choices and cases, and may end at one. */
function targetsOf(root: SchemaNode, steps: [module: string, name: string][]) {
  let [node, cases] = [root, []];
  const inCases = () =>
    [...node.children.values()].filter(({ row }) => cases.every((name, i) => row.cases?.flat()[i] === name));
  for (const [module, name] of steps) {
    const child = inCases().find(
      (each) =>
        each.module === module && each.name === name && (each.row.cases ?? []).flat().length === cases.length,
    );
    [node, cases] = child ? [child, []] : [node, [...cases, name]];
  }
  return cases.length > 0 ? inCases() : [node];
}

/** The description of each deviation that removes a node or makes it read-only, by its target. */
export function withdrawals(root: SchemaNode) {
  const found = new Map<SchemaNode, string | undefined>();
  const [folder] = SERVED.folders;
  for (const file of readdirSync(folder)) {
    const [module] = parseStatements(readFileSync(join(folder, file), 'utf8'));
    const moduleOf = (prefix) =>
      childrenOf(module, 'import').find((each) => argumentOf(each, 'prefix') === prefix).argument;
    for (const deviation of childrenOf(module, 'deviation')) {
      const withdraws =
        argumentsOf(deviation, 'deviate').includes('not-supported') ||
        childrenOf(deviation, 'deviate').some((each) => argumentOf(each, 'config') === 'false');
      if (!withdraws) continue;
      const steps = deviation.argument.split('/').slice(1).map(splitName);
      const reason = argumentOf(deviation, 'description')?.replace(/\s+/g, ' ');
      for (const target of targetsOf(
        root,
        steps.map(([prefix, name]) => [moduleOf(prefix), name]),
      ))
        found.set(target, reason);
    }
  }
  return found;
}
