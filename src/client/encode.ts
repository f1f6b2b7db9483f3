/** From the API's types to ietf-i2rs-rib data. The daemon checks values; here no member may go unread. */
import { BadInput } from '../text/failure.ts';
import type { Match, NextHop, Route, RoutePart } from './api.ts';

export const MODULE = 'ietf-i2rs-rib';
export const DEFAULT_PREFERENCE = 10;
const ROUTE_MEMBERS = ['index', 'match', 'nextHop', 'preference', 'localOnly', 'tags'];

/** Every member of every alternative. */
type Merged<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

export const ipOf = (text: string): 'ipv4' | 'ipv6' => (String(text).includes(':') ? 'ipv6' : 'ipv4');

function shapeOf(value: object): string {
  const given = Object.entries(value ?? {}).filter(([, member]) => member !== undefined);
  return given
    .map(([name]) => name)
    .sort()
    .join(', ');
}

function misshapen(what: string, value: object): BadInput {
  return new BadInput(`{${shapeOf(value)}} is not ${what}`);
}

/** A larger number has been rounded already, and would name another route or tag. */
export function uint64(value: number | bigint): string {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  throw new BadInput(`an index or a tag is a whole number below 2^53, or a bigint, and not ${value}`);
}

function matchData(match: Match): object {
  const { destination = '', source = '' } = match ?? {};
  const ip = ipOf(destination || source);
  const [to, from] = [`dest-${ip}-prefix`, `src-${ip}-prefix`];
  switch (shapeOf(match)) {
    case 'destination':
      return { [ip]: { [to]: destination } };
    case 'source':
      return { [ip]: { [from]: source } };
    case 'destination, source':
      return { [ip]: { [`dest-src-${ip}-address`]: { [to]: destination, [from]: source } } };
    case 'interface':
      return { 'interface-identifier': match.interface };
    case 'label':
      return { 'mpls-label': match.label };
    default:
      throw misshapen(
        'a match, which has a destination, a source or both, or else an interface or a label',
        match,
      );
  }
}

export function nextHopData(nextHop: NextHop): object {
  const { via, dev, mac, special, rib, id, balance, protection, chain, yang } = (nextHop ??
    {}) as Merged<NextHop>;
  const base = (members: object): object => ({ 'nexthop-base': members });
  const group = (kind: string, list: object[]): object => ({ [`nexthop-${kind}`]: { 'nexthop-list': list } });
  const address = `${ipOf(via)}-address`;
  switch (shapeOf(nextHop)) {
    case 'via':
      return base({ [address]: via });
    case 'dev':
      return base({ 'outgoing-interface': dev });
    case 'dev, via':
      return base({ [`egress-interface-${address}`]: { 'outgoing-interface': dev, [address]: via } });
    case 'dev, mac':
      return base({ 'egress-interface-mac-address': { 'outgoing-interface': dev, 'ieee-mac-address': mac } });
    case 'special':
      return base({ special: `${MODULE}:${special}` });
    case 'rib':
      return base({ 'rib-name': rib });
    case 'id':
      return base({ 'nexthop-ref': id });
    case 'yang':
      return base(yang);
    case 'balance':
      return group(
        'lb',
        balance.map((each) => ({ 'nexthop-member-id': each.id, 'nexthop-lb-weight': each.weight })),
      );
    case 'protection':
      return group(
        'protection',
        protection.map((each, rank) => ({ 'nexthop-member-id': each, 'nexthop-preference': rank + 1 })),
      );
    case 'chain':
      return group(
        'chain',
        chain.map((each) => ({ 'nexthop-member-id': each })),
      );
    default:
      throw misshapen('a next hop', nextHop);
  }
}

const attributesData = (preference = DEFAULT_PREFERENCE, localOnly = false): object => ({
  'route-preference': preference,
  'local-only': localOnly,
});
const tagsData = (tags: readonly (number | bigint)[]): object => ({ 'riftd-i2rs:tags': tags.map(uint64) });

/** The index and the match go first, which lets the daemon take its shortcut (restconf/route-batch.ts). */
export function routeData(route: Route): object {
  const { index, match, nextHop, preference, localOnly, tags } = route;
  try {
    const stray = Object.keys(route).find((name) => !ROUTE_MEMBERS.includes(name));
    if (stray) throw new BadInput(`a route has no member "${stray}"`);
    return {
      'route-index': uint64(index),
      match: matchData(match),
      'route-attributes': attributesData(preference, localOnly),
      'route-vendor-attributes': tags?.length ? tagsData(tags) : undefined,
      nexthop: nextHopData(nextHop),
    };
  } catch (error) {
    throw error instanceof BadInput ? new BadInput(`route ${index}: ${error.message}`) : error;
  }
}

/** What `route-update` calls each part: to choose by it, to hold the change beside that, and to change it. */
const PART_NAMES = {
  nextHop: ['input-nexthop', 'update-parameters-nexthop', 'updated-nexthop'],
  attributes: ['input-route-attributes', 'update-parameters', 'updated-route-attr'],
  tags: ['input-route-vendor-attributes', 'update-parameters-vendor', 'updated-route-vendor-attr'],
} as const;

function partData(part: RoutePart): [names: readonly [string, string, string], data: object] {
  const { nextHop, preference, localOnly, tags } = (part ?? {}) as Merged<RoutePart>;
  switch (shapeOf(part)) {
    case 'nextHop':
      return [PART_NAMES.nextHop, nextHopData(nextHop)];
    case 'localOnly, preference':
      return [PART_NAMES.attributes, attributesData(preference, localOnly)];
    case 'tags':
      return [PART_NAMES.tags, tagsData(tags)];
    default:
      throw misshapen('a part of a route, which is {nextHop}, {localOnly, preference} or {tags}', part);
  }
}

export function updateData(which: readonly (number | bigint)[] | RoutePart, part: RoutePart): object {
  const [[, , updated], data] = partData(part);
  const change = { [updated]: data };
  if (Array.isArray(which))
    return {
      'input-routes': { 'route-list': which.map((index) => ({ 'route-index': uint64(index), ...change })) },
    };
  const [[selector, holder], wanted] = partData(which as RoutePart);
  return { [selector]: wanted, [holder]: change };
}
