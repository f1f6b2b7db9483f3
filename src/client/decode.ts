/** From the daemon's data to the API's types. */
import type { ConfigTree, Entry, Member } from '../yang/config-tree.ts';
import type { Lookup, Match, NextHop, Outcome, RibEvent, RouteState, Status } from './api.ts';

type RibData = Entry<Member<ConfigTree, 'ietf-i2rs-rib:routing-instance'>, 'rib-list'>;
type ConfiguredRoute = Entry<RibData, 'route-list'>;
type NexthopData = Member<ConfiguredRoute, 'nexthop'>;
type Leaves = Partial<Record<string, string>>;

export interface RouteData extends ConfiguredRoute {
  readonly 'route-status': Leaves;
  readonly 'riftd-i2rs:ephemeral'?: boolean;
  readonly 'riftd-i2rs:source-protocol'?: string;
}

export interface OutcomeData {
  'success-count': number;
  'failed-count': number;
  'failure-detail'?: {
    'failed-routes': { 'route-index': string; 'error-code': number; 'riftd-i2rs:reason': string }[];
  };
}

export type ActiveRouteData = Leaves & {
  'next-hop'?: Leaves & { 'next-hop-list'?: { 'next-hop'?: Leaves[] } };
};

export interface NotificationData {
  'ietf-i2rs-rib:route-change'?: Leaves &
    Pick<RouteData, 'route-index' | 'match'> & { 'route-change-reasons': Leaves[] };
  'ietf-i2rs-rib:nexthop-resolution-status-change'?: Leaves & { nexthop: NexthopData };
}

const FAILURES: Readonly<Record<number, 'exists' | 'missing'>> = { 1: 'exists', 2: 'missing' };
const NOT_INSTALLED: Readonly<Record<string, Status>> = {
  'higher-route-preference': 'outranked',
  'unresolved-nexthop': 'unresolved',
  'kernel-refusal': 'refused',
  deletion: 'deleted',
};

const bare = (identity = ''): string => identity.slice(identity.indexOf(':') + 1);

function withoutAbsent<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as Value;
}

function matchOf(data: RouteData['match'] = {}): Match {
  const { ipv4, ipv6 } = data;
  const ip = ipv4 ? 'ipv4' : 'ipv6';
  const prefixes = (ipv4?.['dest-src-ipv4-address'] ?? ipv6?.['dest-src-ipv6-address'] ?? ipv4 ?? ipv6) as
    Leaves | undefined;
  return withoutAbsent({
    destination: prefixes?.[`dest-${ip}-prefix`],
    source: prefixes?.[`src-${ip}-prefix`],
    interface: data['interface-identifier'],
    label: data['mpls-label'],
  });
}

function baseOf(base: Member<NexthopData, 'nexthop-base'>): NextHop {
  const link =
    base['egress-interface-ipv4-address'] ??
    base['egress-interface-ipv6-address'] ??
    base['egress-interface-mac-address'];
  const leaves = (link ?? base) as Leaves;
  const plain = withoutAbsent({
    via: leaves['ipv4-address'] ?? leaves['ipv6-address'],
    dev: leaves['outgoing-interface'],
    mac: leaves['ieee-mac-address'],
    special: base.special && bare(base.special),
    rib: base['rib-name'],
    id: base['nexthop-ref'],
  });
  return Object.keys(plain).length > 0 ? (plain as NextHop) : { yang: base };
}

function nextHopOf(data: NexthopData): NextHop {
  const idOf = (member: { 'nexthop-member-id': number }): number => member['nexthop-member-id'];
  const balance = data['nexthop-lb']?.['nexthop-list'];
  const protection = data['nexthop-protection']?.['nexthop-list'];
  const chain = data['nexthop-chain']?.['nexthop-list'];
  if (balance)
    return { balance: balance.map((each) => ({ id: idOf(each), weight: each['nexthop-lb-weight'] })) };
  if (protection)
    return {
      protection: protection.toSorted((a, b) => a['nexthop-preference'] - b['nexthop-preference']).map(idOf),
    };
  if (chain) return { chain: chain.map(idOf) };
  return data['nexthop-base'] ? baseOf(data['nexthop-base']) : { id: data['nexthop-id']! };
}

function statusOf(leaves: Leaves, reasons: (string | undefined)[]): Pick<RouteState, 'status' | 'fault'> {
  if (bare(leaves['route-installed-state']) === 'installed') return { status: 'installed' };
  const status = reasons.map((reason) => NOT_INSTALLED[bare(reason)]).find(Boolean) ?? 'pending';
  return withoutAbsent({ status, fault: leaves['riftd-i2rs:fault'] });
}

export function routeOf(data: RouteData): RouteState {
  const { 'route-attributes': attributes, 'route-status': status } = data;
  return {
    index: BigInt(data['route-index']),
    match: matchOf(data.match),
    ...(data.nexthop && { nextHop: nextHopOf(data.nexthop) }),
    preference: attributes!['route-preference'],
    localOnly: attributes!['local-only'],
    tags: data['route-vendor-attributes']?.['riftd-i2rs:tags']?.map(BigInt) ?? [],
    origin:
      bare(data['riftd-i2rs:source-protocol']) || (data['riftd-i2rs:ephemeral'] ? 'rpc' : 'configuration'),
    ...statusOf(status, [status['route-reason']]),
  };
}

export function outcomeOf(data: OutcomeData): Outcome {
  return {
    succeeded: data['success-count'],
    failed: data['failed-count'],
    failures: (data['failure-detail']?.['failed-routes'] ?? []).map((route) => ({
      index: BigInt(route['route-index']),
      code: FAILURES[route['error-code']] ?? 'invalid',
      reason: route['riftd-i2rs:reason'],
    })),
  };
}

/** `module` is that of the address family. */
export function lookupOf(route: ActiveRouteData, module: string): Lookup {
  const nextHop = route['next-hop'];
  const hops = nextHop?.['next-hop-list']?.['next-hop'] ?? (nextHop?.['outgoing-interface'] ? [nextHop] : []);
  return withoutAbsent({
    prefix: route[`${module}:destination-prefix`]!,
    protocol: bare(route['source-protocol']),
    hops: hops.map((hop) => withoutAbsent({ via: hop['riftd:gateway'], dev: hop['outgoing-interface'] })),
    special: nextHop?.['special-next-hop'],
  });
}

/** The stream also carries the notifications of other models. */
export function eventOf(data: NotificationData): RibEvent | undefined {
  const { 'ietf-i2rs-rib:route-change': route, 'ietf-i2rs-rib:nexthop-resolution-status-change': hop } = data;
  if (route) {
    const reasons = route['route-change-reasons'].map((each) => each['route-change-reason']);
    const [rib, index] = [route['rib-name']!, BigInt(route['route-index'])];
    return { type: 'route', rib, index, match: matchOf(route.match), ...statusOf(route, reasons) };
  }
  return (
    hop &&
    withoutAbsent<RibEvent>({
      type: 'nextHop',
      rib: hop['riftd-i2rs:rib-name']!,
      id: hop.nexthop['nexthop-id'],
      nextHop: nextHopOf(hop.nexthop),
      resolved: bare(hop['nexthop-state']) === 'resolved',
      fault: hop['riftd-i2rs:fault'],
    })
  );
}
