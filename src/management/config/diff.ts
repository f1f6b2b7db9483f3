/** What differs between two configurations. */
import { isDeepStrictEqual } from 'node:util';
import type { Path } from '../../protocol/operations.ts';
import type { DataTree, DataValue } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { withoutSecrets } from '../../yang/secrets.ts';
import { formatPath, hasEntries, schemaAt } from '../path.ts';
import { entriesByKeys } from './edit.ts';

/** Of a leaf, a container with presence, an entry, or a list whose order changed. */
export interface Change {
  readonly path: Path;
  readonly before: DataValue | undefined;
  readonly after: DataValue | undefined;
}

type Side = DataValue | undefined;

export function changesBetween(before: DataTree, after: DataTree): Change[] {
  return [...ofNode(schemaRoot, [], before, after)];
}

function* ofNode(node: SchemaNode, path: Path, before: Side, after: Side): Generator<Change> {
  if (before === after) return;
  const standsAlone = node.kind === 'list' || node.row.presence;
  if (node.type || (standsAlone && (before === undefined || after === undefined))) {
    if (!isDeepStrictEqual(before, after)) yield { path, before, after };
    return;
  }
  for (const [member, child] of node.children) {
    const [old, now] = [before, after].map((tree) => (tree as DataTree | undefined)?.[member]);
    yield* hasEntries(child) ? ofList(child, path, old, now) : ofNode(child, [...path, { member }], old, now);
  }
}

function* ofList(list: SchemaNode, parent: Path, before: Side, after: Side): Generator<Change> {
  if (before === after) return;
  const { member } = list;
  const [old, now] = [entriesByKeys(list, before), entriesByKeys(list, after)];
  const all = [...new Set([...old.keys(), ...now.keys()])];
  if (
    list.row.userOrdered &&
    !isDeepStrictEqual(
      all.filter((keys) => now.has(keys)),
      [...now.keys()],
    )
  ) {
    return yield { path: [...parent, { member }], before, after };
  }
  for (const keys of all) {
    yield* ofNode(list, [...parent, { member, keys: JSON.parse(keys) }], old.get(keys), now.get(keys));
  }
}

/** As the `change` list of riftd-management, in which a secret shows only as having changed. */
export function describeChange({ path, before, after }: Change): Record<string, string | undefined> {
  const node = schemaAt(path);
  const hide = (value: DataValue): DataValue =>
    node.type ? value : Array.isArray(value) ? value.map(hide) : withoutSecrets(value as DataTree, node);
  const shown = (value: Side): string | undefined =>
    value === undefined || node.row.secret ? undefined : JSON.stringify(hide(value));
  return {
    operation: before === undefined ? 'create' : after === undefined ? 'delete' : 'replace',
    path: formatPath(path),
    before: shown(before),
    after: shown(after),
  };
}
