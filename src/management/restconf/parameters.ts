/** The query parameters (RFC 8040 section 4.8). */
import type { Path } from '../../protocol/operations.ts';
import type { SchemaNode } from '../../yang/schema.ts';
import type { Position } from '../config/edit.ts';
import type { Selection } from '../datastore.ts';
import { formatPath } from '../path.ts';
import { badRequest } from './errors.ts';
import { childNamed, parseDataPath, percentDecoded } from './uri.ts';

export type Parameters = ReadonlyMap<string, string>;

const GREATEST_DEPTH = 65_535;

/** Not `URLSearchParams`, which would take the plus sign in a key for a space. */
export function readParameters(query: string, allowed: readonly string[]): Parameters {
  const parameters = new Map<string, string>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [name = '', ...value] = pair.split('=').map(percentDecoded);
    if (!allowed.includes(name)) throw badRequest(`the query parameter '${name}' is not supported here`);
    if (parameters.has(name)) throw badRequest(`the query parameter '${name}' is given twice`);
    parameters.set(name, value.join('='));
  }
  return parameters;
}

export function oneOf<Option extends string>(
  values: Parameters,
  name: string,
  options: readonly Option[],
): Option | undefined {
  const option = options.find((each) => each === values.get(name));
  if (!option && values.has(name)) throw badRequest(`${name} must be one of ${options.join(', ')}`);
  return option;
}

export function depthOf(parameters: Parameters): number | undefined {
  const text = parameters.get('depth') ?? 'unbounded';
  if (text === 'unbounded') return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= GREATEST_DEPTH) return Number(text);
  throw badRequest(`depth must be 1 to ${GREATEST_DEPTH}, or unbounded`);
}

/** Section 4.8.3. Every name must be a child of the last, so the schema bounds the nesting. */
export function parseFields(text: string, target: SchemaNode): Selection[] {
  const tokens = text.match(/[/;()]|[^/;()]+/g) ?? [];
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expected = (what: string): Error =>
    badRequest(`fields: expected ${what} after '${tokens.slice(0, at).join('')}'`);

  const field = (parent: SchemaNode): Selection => {
    if (!/^[^/;()]/.test(tokens[at] ?? '')) throw expected('a name');
    const node = childNamed(parent, tokens[at++]!);
    if (take('/')) return { member: node.member, children: [field(node)] };
    if (!take('(')) return { member: node.member };
    const children = fields(node);
    if (!take(')')) throw expected("')'");
    return { member: node.member, children };
  };
  const fields = (parent: SchemaNode): Selection[] => {
    const selections = [field(parent)];
    while (take(';')) selections.push(field(parent));
    return selections;
  };

  const selections = fields(target);
  if (at < tokens.length) throw expected("';'");
  return selections;
}

/** Sections 4.8.5 and 4.8.6. YANG Patch has `where` for `insert`, and its point follows `base`. */
export function positionOf(
  values: Parameters,
  name: 'insert' | 'where',
  entry: Path,
  base: Path = [],
): Position | undefined {
  const where = oneOf(values, name, ['first', 'last', 'before', 'after']);
  const point = values.get('point');
  if (where !== 'before' && where !== 'after') {
    if (point !== undefined) throw badRequest(`point needs ${name} to be before or after`);
    return where && { where };
  }
  if (point === undefined) throw badRequest(`${name} ${where} needs a point`);
  const other = parseDataPath(formatPath(base) + point);
  const listOf = (path: Path): string => `${formatPath(path.slice(0, -1))}/${path.at(-1)?.member}`;
  const keys = other.at(-1)?.keys;
  if (!keys || listOf(other) !== listOf(entry)) throw badRequest('point must be an entry of the same list');
  return { where, keys };
}
