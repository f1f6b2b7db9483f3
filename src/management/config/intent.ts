/**
 * What an edit of a part must do besides, for the router to do what was typed and nothing else. The result is
 * ordinary configuration, which the commit shows. A whole file, a reload and a rollback are taken as they are.
 */
import type { Path } from '../../protocol/operations.ts';
import { type ConfigTree, type ProtocolData, protocolsOf, type RiftData } from '../../yang/config-tree.ts';
import type { DataTree } from '../../yang/instance.ts';
import { applyEdit, applyEdits, type Edit, valueAt } from './edit.ts';

const below = (path: Path, ...members: string[]): Path => [...path, ...members.map((member) => ({ member }))];

function protocolPath({ type, name }: ProtocolData): Path {
  const protocols = below([], 'ietf-routing:routing', 'control-plane-protocols');
  return [...protocols, { member: 'control-plane-protocol', keys: [type, name] }];
}

function riftInstancesIn(tree: ConfigTree): { readonly rift: RiftData; readonly path: Path }[] {
  return protocolsOf(tree).flatMap((protocol) =>
    (protocol['ietf-rift:rift'] ?? []).map((rift) => ({
      rift,
      path: [...protocolPath(protocol), { member: 'ietf-rift:rift', keys: [rift.name] }],
    })),
  );
}

/** A last step without keys takes in the whole list. */
function reaches({ path: target }: Edit, path: Path): boolean {
  return target.every(
    ({ member, keys }, depth) =>
      member === path[depth]?.member &&
      (keys ?? []).every((key, index) => key === path[depth]!.keys?.[index]),
  );
}

function statesLeaf(edits: readonly Edit[], leaf: Path): boolean {
  return edits.some(
    (edit) =>
      edit.value !== undefined &&
      reaches(edit, leaf) &&
      valueAt(applyEdit({}, { operation: 'merge', path: edit.path, value: edit.value }), leaf) !== undefined,
  );
}

/** A new entry would take its port away from a pattern, keys and all. Only one that is given whole may do that. */
function* inheritance(before: DataTree, rift: RiftData, path: Path, edits: readonly Edit[]): Generator<Edit> {
  const old = valueAt(before, path) as RiftData | undefined;
  if (!old?.['riftd:interface-pattern'] || !rift['riftd:interface-pattern']) return;
  const known = new Set(old.interfaces?.map(({ name }) => name));
  for (const { name, 'riftd:inherit': inherit } of rift.interfaces ?? []) {
    if (known.has(name) || inherit !== undefined) continue;
    const entry = [...path, { member: 'interfaces', keys: [name] }];
    if (!edits.some((edit) => edit.operation === 'replace' && reaches(edit, entry)))
      yield { operation: 'merge', path: below(entry, 'riftd:inherit'), value: true };
  }
}

/** `overload: true` alone is the order to drain, which a timeout that has been running must not void. */
function* drain(before: DataTree, rift: RiftData, path: Path, edits: readonly Edit[]): Generator<Edit> {
  const leaf = (name: string): Path => below(path, 'global', 'overload', name);
  if (!rift.global?.overload?.overload || !statesLeaf(edits, leaf('overload'))) return;
  const wasSet = valueAt(before, leaf('overload')) === true;
  // An immediate timeout that waited for the flag begins only now.
  for (const timeout of ['on-startup-timeout', ...(wasSet ? ['immediate-timeout'] : [])])
    if (!statesLeaf(edits, leaf(timeout))) yield { operation: 'remove', path: leaf(timeout) };
}

/** `after` is what `edits` made of `before`. */
export function asMeant(before: DataTree, after: DataTree, edits: readonly Edit[]): DataTree {
  return applyEdits(
    after,
    riftInstancesIn(after).flatMap(({ rift, path }) => [
      ...inheritance(before, rift, path, edits),
      ...drain(before, rift, path, edits),
    ]),
  );
}

export function applyAsMeant(tree: DataTree, edit: Edit): DataTree {
  return asMeant(tree, applyEdit(tree, edit), [edit]);
}

/** The timeouts that run from when they are set, and that the edit sets to what they were. */
export function repeatedTimeouts(before: DataTree, after: DataTree, edit: Edit): Path[] {
  const ofRift = riftInstancesIn(after)
    .filter(({ rift }) => rift.global?.overload?.overload)
    .map(({ path }) => below(path, 'global', 'overload', 'immediate-timeout'));
  const ofIsis = protocolsOf(after as ConfigTree).map((protocol) =>
    below(protocolPath(protocol), 'ietf-isis:isis', 'overload-max-metric', 'timeout'),
  );
  return [...ofRift, ...ofIsis].filter((leaf) => {
    const seconds = valueAt(after, leaf);
    return typeof seconds === 'number' && seconds === valueAt(before, leaf) && statesLeaf([edit], leaf);
  });
}
