/**
 * Paths as people type them: RESTCONF's, but a module may be left out where that is unambiguous, a prefix
 * needs no escape, and a protocol's only instance goes by its bare name, as in `rift/global`.
 */
import { entryStep, formatPath, hasEntries, keyLeavesOf, keysOf, schemaAt } from '../../management/path.ts';
import type { Path, PathStep } from '../../protocol/operations.ts';
import { BadInput } from '../../text/failure.ts';
import { nearestName } from '../../text/suggest.ts';
import { either } from '../../yang/explain.ts';
import type { DataTree, DataValue } from '../../yang/instance.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { type Get, resource } from '../show/data.ts';

const PROTOCOLS: Path = ['ietf-routing:routing', 'control-plane-protocols', 'control-plane-protocol'].map(
  (member) => ({ member }),
);

export function dataUrl(path: Path): string {
  return `/restconf/data${formatPath(path)}`;
}

/** No name starts with a digit, so a slash before one belongs to a prefix. */
export function segmentsOf(text: string): string[] {
  return text.replace(/^\/?(restconf\/data(\/|$))?/, '').split(/\/(?!\d)/);
}

/** Each child under its shortest name. */
export function childNames(parent: SchemaNode): Map<string, SchemaNode> {
  const children = [...parent.children.values()].filter(({ kind }) => kind !== 'notification');
  const isUnique = (name: string): boolean => children.filter((child) => child.name === name).length === 1;
  return new Map(children.map((child) => [isUnique(child.name) ? child.name : child.member, child]));
}

/** The children of a `control-plane-protocol` that hold a protocol. */
export function shortcuts(): Map<string, SchemaNode> {
  return new Map([...childNames(schemaAt(PROTOCOLS))].filter(([, node]) => !node.type));
}

export async function entriesAt(path: Path, get: Get, content = 'all'): Promise<string[][]> {
  const list = schemaAt(path);
  const fields = list.kind === 'list' ? `&fields=${list.keys.join(';')}` : '';
  const entries = await resource<DataValue[]>(get, `${dataUrl(path)}?content=${content}${fields}`);
  return (entries ?? []).map((entry) => keysOf(list, entry));
}

/** Every configured instance of a protocol. */
export async function instancesOf(node: SchemaNode, get: Get): Promise<Path[]> {
  const protocols = await resource<DataTree[]>(get, `${dataUrl(PROTOCOLS)}?content=config&depth=3`);
  const list = schemaAt(PROTOCOLS);
  const { member } = node;
  return (protocols ?? []).flatMap((protocol) => {
    const holder = [...PROTOCOLS.slice(0, -1), { member: list.member, keys: keysOf(list, protocol) }];
    const held = protocol[member];
    if (held === undefined) return [];
    const steps: PathStep[] = hasEntries(node)
      ? (held as DataValue[]).map((entry) => ({ member, keys: keysOf(node, entry) }))
      : [{ member }];
    return steps.map((step) => [...holder, step]);
  });
}

/** `name` picks among several: a protocol's name, or an instance's. */
export async function onlyInstance(node: SchemaNode, name: string | undefined, get: Get): Promise<Path> {
  const nameOf = (path: Path): string => (path.at(-1)!.keys ?? path.at(-2)!.keys)!.at(-1)!;
  const all = await instancesOf(node, get);
  const found = all.filter((path) => name === undefined || nameOf(path) === name);
  if (found.length === 1) return found[0]!;
  if (all.length === 0)
    throw new BadInput(
      `no ${node.name} is configured; make one by its whole path, or with riftctl apply --merge`,
    );
  throw new BadInput(`name one instance: ${either(all.map((path) => `${node.name}=${nameOf(path)}`))}`);
}

function childOf(parent: SchemaNode, name: string): SchemaNode {
  const names = childNames(parent);
  const child = names.get(name) ?? parent.child(name);
  if (child) return child;
  if (parent.row.unsupported?.some((member) => member === name || member.endsWith(`:${name}`))) {
    throw new BadInput(`riftd does not support '${name}'`);
  }
  const known = [...names.keys(), ...(parent === schemaRoot ? shortcuts().keys() : [])];
  const nearest = known.find((each) => each.endsWith(`:${name}`)) ?? nearestName(name, known);
  throw new BadInput(
    `${parent.name || 'the datastore'} has no node '${name}'${nearest ? `; did you mean '${nearest}'?` : ''}`,
  );
}

function unescaped(key: string): string {
  try {
    return decodeURIComponent(key);
  } catch {
    throw new BadInput(`'${key}' has a '%' that begins no escape; write %25`);
  }
}

/** The commas of a pattern such as `swp{1,2}` need no escape. */
function keysIn(text: string, list: SchemaNode): string[] {
  return (list.name === 'interface-pattern' ? [text] : text.split(',')).map(unescaped);
}

export async function resolvePath(text: string, get: Get): Promise<Path> {
  let path: Path = [];
  for (const segment of segmentsOf(text).filter(Boolean)) {
    const [, name = '', keyText] = /^([^=]*)(?:=(.*))?$/s.exec(segment)!;
    const shortcut = path.length === 0 ? shortcuts().get(name) : undefined;
    const parent = schemaAt(path);
    if (parent.kind === 'list' && !path.at(-1)!.keys) throw wrongKeys(parent);
    if (shortcut) {
      path = await onlyInstance(shortcut, keyText, get);
      continue;
    }
    const node = childOf(parent, name);
    const keys = keyText === undefined ? undefined : keysIn(keyText, node);
    if (keys && keys.length !== keyLeavesOf(node).length) throw wrongKeys(node);
    path = [...path, keys ? entryStep(node, keys) : { member: node.member }];
  }
  return path;
}

function wrongKeys(node: SchemaNode): BadInput {
  const keys = keyLeavesOf(node).map(({ name }) => name.toUpperCase());
  return new BadInput(
    keys.length > 0
      ? `an entry of ${node.name} is named as ${node.name}=${keys.join()}`
      : `${node.name} has no keys`,
  );
}
