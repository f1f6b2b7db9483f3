/** A route's index, match and attributes, from data and back. */
import { DEFAULT_PREFIX, formatPrefix, prefix } from '../../../net/prefix.ts';
import type { StateNode } from '../../../protocol/state.ts';
import { labelKey, labelOf } from '../../../protocol/steering.ts';
import { BadInput } from '../../../text/failure.ts';
import { quote } from '../../../yang/explain.ts';
import { familyName, type Surroundings } from '../checks.ts';
import {
  type Attributes,
  FIRST_PROTOCOL_INDEX,
  type Match,
  type RibFamily,
  type RouteIndex,
} from '../config.ts';
import type { RouteData } from './data.ts';
import { below } from './read-nexthop.ts';

export type VendorData = RouteData['route-vendor-attributes'];

/** RFC 3032 section 2.1 reserves those below. */
const FIRST_LABEL = 16;

export function indexOf(text: string): RouteIndex {
  const index = BigInt(text);
  return index <= Number.MAX_SAFE_INTEGER ? Number(index) : index;
}

export function checkIndex(index: RouteIndex): void {
  if (index >= FIRST_PROTOCOL_INDEX)
    throw new BadInput(`indexes from ${FIRST_PROTOCOL_INDEX} on are for the protocols' routes`);
}

export function wrongFamily(what: string, { name, family }: Pick<Surroundings, 'name' | 'family'>): BadInput {
  return new BadInput(`${what} does not belong in the ${familyName(family)} RIB ${quote(name)}`);
}

export function readMatch(
  data: RouteData['match'] = {},
  rib: Pick<Surroundings, 'name' | 'family' | 'hasLink'>,
): Match {
  const { 'mpls-label': label, 'interface-identifier': name } = data;
  if (label !== undefined) {
    if (rib.family !== 'mpls') throw wrongFamily(`label ${label}`, rib);
    if (label < FIRST_LABEL) throw new BadInput(`label ${label} is reserved`);
    return { prefix: labelKey(below(20, 'label', label)) };
  }
  if (name !== undefined) {
    if (rib.family === 'mpls') throw wrongFamily(`interface ${quote(name)}`, rib);
    if (!rib.hasLink(name)) throw new BadInput(`there is no interface ${quote(name)}`);
    return { prefix: DEFAULT_PREFIX[rib.family], interface: name, anyDestination: true };
  }
  const family = data.ipv4 ? 4 : 6;
  const ip = (data.ipv4?.['dest-src-ipv4-address'] ??
    data.ipv4 ??
    data.ipv6?.['dest-src-ipv6-address'] ??
    data.ipv6) as Partial<Record<string, string>> | undefined;
  if (!ip) throw new BadInput('the match is empty');
  const [destination, source] = [ip[`dest-ipv${family}-prefix`], ip[`src-ipv${family}-prefix`]];
  if (family !== rib.family) throw wrongFamily((destination ?? source)!, rib);
  const from = source === undefined ? undefined : prefix(source);
  return destination === undefined
    ? { prefix: DEFAULT_PREFIX[family], source: from, anyDestination: true }
    : { prefix: prefix(destination), source: from };
}

export function matchState(
  { prefix: destination, source, interface: name, anyDestination }: Match,
  family: RibFamily,
): StateNode {
  if (family === 'mpls') return { 'mpls-label': labelOf(destination) };
  if (name !== undefined) return { 'interface-identifier': name };
  const ip = `ipv${family}`;
  const to = anyDestination ? undefined : { [`dest-${ip}-prefix`]: formatPrefix(destination) };
  const from = source === undefined ? undefined : { [`src-${ip}-prefix`]: formatPrefix(source) };
  return { [ip]: to && from ? { [`dest-src-${ip}-address`]: { ...to, ...from } } : (to ?? from) };
}

export function tagsOf(vendor: VendorData): bigint[] | undefined {
  return vendor?.['riftd-i2rs:tags']?.map(BigInt);
}

export function attributesOf(
  data: NonNullable<RouteData['route-attributes']>,
  vendor: VendorData,
): Attributes {
  return { preference: data['route-preference'], localOnly: data['local-only'], tags: tagsOf(vendor) };
}
