/** The protocols' routes as entries of `route-list`, with indexes and next-hop IDs from the reserved ranges. */
import { createHash } from 'node:crypto';
import { addressFamily, type Family, formatAddress } from '../../../net/address.ts';
import { prefixFamily } from '../../../net/prefix.ts';
import { hasGateway, hopKey, type NextHop, type NextHopSet } from '../../../protocol/forwarding.ts';
import type { Links } from '../../../protocol/host.ts';
import { SOURCE_PROTOCOL } from '../../../protocol/routes.ts';
import type { StateNode } from '../../../protocol/state.ts';
import { printable } from '../../../text/printable.ts';
import { preferenceOf, type Rib, type RibRoute } from '../../rib.ts';
import { FIRST_PROTOCOL_INDEX, FIRST_PROTOCOL_NEXTHOP } from '../config.ts';
import type { Status } from '../status.ts';
import { MODULE } from './data.ts';
import { REASONS, statusLeaves } from './notifications.ts';
import { matchState } from './read-route.ts';

const HEAVIEST = 99;
const SPECIALS: Readonly<Record<string, string>> = { blackhole: 'discard', receive: 'receive' };

/** The same in every read, and after a restart. */
const digestOf = (text: string): bigint => createHash('sha256').update(text).digest().readBigUInt64BE();

export class ProtocolRoutes {
  private readonly ids = new Map<string, number>();

  constructor(
    private readonly rib: Rib,
    private readonly family: Family,
    private readonly links: Links,
  ) {}

  *routes(): Generator<StateNode> {
    for (const [prefix, active] of this.rib.routes) {
      if (prefixFamily(prefix) !== this.family) continue;
      for (let entry: RibRoute | undefined = active; entry; entry = entry.next) {
        if (entry.owner.source === 'i2rs') continue;
        const { installed, refusal } = this.rib.installState(prefix);
        const outcome =
          refusal !== undefined ? 'refused' : !installed ? 'pending' : entry.next ? 'preferred' : 'installed';
        const status: Status = entry === active ? { name: outcome, fault: refusal } : { name: 'outranked' };
        yield {
          'route-index': String(FIRST_PROTOCOL_INDEX | digestOf(prefix + entry.owner.name)),
          match: matchState({ prefix }, this.family),
          nexthop: this.nexthopOf(entry),
          'route-status': { ...statusLeaves(status), 'route-reason': REASONS[status.name] },
          'route-attributes': { 'route-preference': preferenceOf(entry), 'local-only': false },
          'riftd-i2rs:source-protocol': SOURCE_PROTOCOL[entry.owner.source],
        };
      }
    }
  }

  /** The members of the routes that have several hops. It yields `undefined` as it searches. */
  *nexthops(): Generator<StateNode | undefined> {
    const [sets, shown] = [new Set<NextHopSet>(), new Set<number>()];
    for (const [prefix, active] of this.rib.routes) {
      for (let entry: RibRoute | undefined = active; entry; entry = entry.next) {
        const set = entry.route.nextHops;
        if (
          prefixFamily(prefix) !== this.family ||
          entry.owner.source === 'i2rs' ||
          set.hops.length < 2 ||
          sets.has(set)
        )
          continue;
        sets.add(set);
        for (const hop of set.hops) {
          const id = this.idOf(hop);
          if (!shown.has(id)) yield { 'nexthop-id': id, 'nexthop-base': this.baseOf(hop, true) };
          shown.add(id);
        }
      }
      yield undefined;
    }
  }

  private nexthopOf({ owner, route }: RibRoute): StateNode | undefined {
    const { hops, special } = route.nextHops;
    if (special)
      return { 'nexthop-base': { special: `${MODULE}:${SPECIALS[special] ?? 'discard-with-error'}` } };
    if (hops.length === 1) return { 'nexthop-base': this.baseOf(hops[0]!, owner.source !== 'connected') };
    const scale = Math.min(1, HEAVIEST / Math.max(...hops.map(({ weight }) => weight)));
    const members = hops.map((hop) => ({
      'nexthop-member-id': this.idOf(hop),
      'nexthop-lb-weight': Math.max(1, Math.round(hop.weight * scale)),
    }));
    return { 'nexthop-lb': { 'nexthop-list': members } };
  }

  private baseOf(hop: NextHop, withGateway: boolean): StateNode {
    const link = {
      'outgoing-interface': printable(this.links.byIndex(hop.linkIndex)?.name ?? `link ${hop.linkIndex}`),
    };
    const ip = `ipv${addressFamily(hop.gateway)}`;
    return withGateway && hasGateway(hop)
      ? { [`egress-interface-${ip}-address`]: { ...link, [`${ip}-address`]: formatAddress(hop.gateway) } }
      : link;
  }

  private idOf(hop: NextHop): number {
    const key = hopKey(hop);
    if (!this.ids.has(key)) {
      const taken = new Set(this.ids.values());
      let offset = Number(digestOf(key) % 2n ** 27n);
      while (taken.has(FIRST_PROTOCOL_NEXTHOP + offset)) offset++;
      this.ids.set(key, FIRST_PROTOCOL_NEXTHOP + offset);
    }
    return this.ids.get(key)!;
  }
}
