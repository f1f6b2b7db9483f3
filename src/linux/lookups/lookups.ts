/** Asks the kernel where a packet from this node really goes, and why that is not where the RIB sends it. */
import { type Address, addressFamily, formatAddress } from '../../net/address.ts';
import { formatPrefix, type Prefix, prefixFamily, prefixLength, prefixOf } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { SpecialNextHop } from '../../protocol/forwarding.ts';
import type { OwnedRoute } from '../../protocol/routes.ts';
import { MAIN_TABLE } from '../../protocol/steering.ts';
import { listed, shellWord } from '../../text/words.ts';
import { ERRNO, errnoText } from '../addon.ts';
import type { Fib } from '../fib/fib.ts';
import { DEFAULT_CURES } from '../fib/rival-defaults.ts';
import { IGNORE_LINKDOWN } from '../linkdown.ts';
import type { KernelLinks } from '../links.ts';
import { NetlinkChannel } from '../netlink/channel.ts';
import type { MessageReader } from '../netlink/codec.ts';
import { type KernelLeg, readRouteLegs } from '../netlink/leg-messages.ts';
import {
  decodeRoute,
  type KernelRoute,
  requestLookup,
  requestRoutes,
  RTN,
} from '../netlink/route-messages.ts';
import { decodeRule, type KernelRule, requestRules } from '../netlink/rule-messages.ts';
import type { Ownership } from '../ownership.ts';

/** The RIB's longest match for an address. */
export interface Expected extends OwnedRoute {
  readonly prefix: Prefix;
}

export interface Divergence {
  /** `longer` and `own-address` are routing as usual, and the others keep a route of ours from its traffic. */
  readonly kind: 'longer' | 'own-address' | 'rival' | 'dead-link' | 'rule' | 'dropped' | 'missing';
  /** What becomes of the packet, to follow "it". */
  readonly fate: string;
  /** Names no prefix, so that it is equal for routes that lose in the same way. */
  readonly cause: string;
  readonly cure?: string;
  readonly route?: KernelRoute;
  readonly interfaces: readonly string[];
}

interface Found {
  readonly route: KernelRoute;
  readonly legs: readonly KernelLeg[];
}

const ERRNO_OF: Partial<Record<SpecialNextHop, number>> = {
  blackhole: ERRNO.EINVAL,
  unreachable: ERRNO.EHOSTUNREACH,
  prohibit: ERRNO.EACCES,
};
const FATES = new Map([
  [ERRNO.EINVAL, 'is discarded'],
  [ERRNO.EHOSTUNREACH, 'is refused as unreachable'],
  [ERRNO.EACCES, 'is refused as prohibited'],
]);
/** As iproute2 calls them. */
const PROTOCOLS: Readonly<Record<number, string | undefined>> = {
  2: 'kernel',
  3: 'boot',
  4: 'static',
  9: 'ra',
  11: 'zebra',
  12: 'bird',
  16: 'dhcp',
  186: 'bgp',
  187: 'isis',
  188: 'ospf',
  189: 'rip',
};
const MAIN_RULE = 32766;
const MISSING = { kind: 'missing', cause: "the kernel lacks riftd's route" } as const;

const nameOfProtocol = (protocol: number): string => `protocol ${PROTOCOLS[protocol] ?? protocol}`;

function decodeFound(message: MessageReader): Found | undefined {
  const route = decodeRoute(message);
  return route && { route, legs: readRouteLegs(message) };
}

/** It remembers the tables that it has read, and so serves one question. */
export class KernelLookups {
  private knownRules: KernelRule[] | undefined;
  private ipv6Routes: Map<number, PrefixTable<Found>> | undefined;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly links: KernelLinks,
    private readonly ownership: Ownership,
    private readonly fib: Fib,
  ) {}

  hasRival(defaultPrefix: Prefix): boolean {
    return this.fib.rivals.of(defaultPrefix).length > 0;
  }

  /** Nothing, if the kernel does as the RIB says. It yields while it reads a table. */
  *divergence(address: Address, expected: Expected | undefined): Generator<void, Divergence | undefined> {
    const answer = this.lookUp(address, true, decodeFound);
    // The answer has a page of room, which a very wide route exceeds.
    if (answer === ERRNO.EMSGSIZE) return this.judgeHop(address, expected);
    if (typeof answer === 'number') return this.judgeError(answer, address, expected);
    const { route } = answer;
    if (addressFamily(address) === 4 || route.nexthopId === 0) return this.judgeRoute(answer, expected);
    // For IPv6 the kernel names whichever route first used the chosen nexthop object, so only the owner is right.
    if (this.ownership.hasRoute(route)) return this.judgeHop(address, expected);
    this.ipv6Routes ??= yield* this.readIpv6Routes();
    return this.judgeRoute(this.ipv6Routes.get(route.table)?.lookup(address) ?? answer, expected);
  }

  /** The priorities of the rules that come before our table, and match on what a lookup from this node lacks. */
  selectiveRules(address: Address): number[] {
    const family = addressFamily(address);
    const isSelective = (rule: KernelRule): boolean =>
      !rule.forVrfs && (rule.exotic || rule.interface !== undefined || rule.source !== undefined);
    const rules = this.rules();
    const ours = this.ownership.vrf === undefined ? undefined : rules.find(({ forVrfs }) => forVrfs);
    const earlier = rules.filter(({ priority }) => priority < (ours?.priority ?? MAIN_RULE));
    return [
      ...new Set(
        earlier.filter((rule) => rule.family === family && isSelective(rule)).map(({ priority }) => priority),
      ),
    ];
  }

  private rules(): KernelRule[] {
    return (this.knownRules ??= this.channel.list(requestRules, decodeRule));
  }

  /** By table, other programs' routes with a nexthop object. A dump has each prefix's best route first. */
  private *readIpv6Routes(): Generator<void, Map<number, PrefixTable<Found>>> {
    const tables = new Map<number, PrefixTable<Found>>();
    const visit = (message: MessageReader): void => {
      const found = decodeFound(message);
      if (!found?.route.nexthopId || this.ownership.hasRoute(found.route)) return;
      const table = tables.get(found.route.table) ?? new PrefixTable();
      if (!table.get(found.route.prefix)) table.set(found.route.prefix, found);
      tables.set(found.route.table, table);
    };
    const channel = new NetlinkChannel();
    try {
      yield* channel.dump((writer) => requestRoutes(writer, 6, 0), visit);
    } finally {
      channel.close();
    }
    return tables;
  }

  private lookUp<Answer>(
    address: Address,
    wholeRoute: boolean,
    decode: (message: MessageReader) => Answer | undefined,
  ): Answer | number {
    const { vrf, loopbackIndex } = this.ownership;
    const answer = this.channel.ask<Answer | number>(
      (writer) => requestLookup(writer, prefixOf(address), vrf === undefined ? 0 : loopbackIndex, wholeRoute),
      decode,
      ({ errno }) => errno,
    );
    return answer ?? ERRNO.ENODATA;
  }

  private judgeError(
    errno: number,
    address: Address,
    expected: Expected | undefined,
  ): Divergence | undefined {
    const special = expected?.route.nextHops.special;
    const isUnreachable = errno === ERRNO.ENETUNREACH || errno === ERRNO.EHOSTUNREACH;
    if (!expected ? isUnreachable : special === 'throw' || (special && ERRNO_OF[special] === errno))
      return undefined;
    const fate = FATES.get(errno) ?? `finds no route (${errnoText(errno)})`;
    if (errno === ERRNO.ENETUNREACH && this.isUninstalled(expected))
      return { ...MISSING, fate, interfaces: [] };
    const [rival] =
      expected && prefixLength(expected.prefix) === 0 ? this.fib.rivals.of(expected.prefix) : [];
    if (expected && rival && rival.type !== RTN.unicast)
      return { fate, interfaces: [], ...this.describeRival(expected.prefix, rival) };
    const flag = `-${addressFamily(address)}`;
    return {
      kind: 'dropped',
      fate,
      cause: `another program's route or rule comes first, by which it ${fate}`,
      cure: `Find it with "ip ${flag} rule" and "ip ${flag} route show table all match ${formatAddress(address)}", and delete it.`,
      interfaces: [],
    };
  }

  /** Where the kernel cannot name the route, the hop that it chose still tells whether it is ours. */
  private judgeHop(address: Address, expected: Expected | undefined): Divergence | undefined {
    const answer = this.lookUp(address, false, (message) => ({ legs: readRouteLegs(message) }));
    if (typeof answer === 'number') return this.judgeError(answer, address, expected);
    const { hops = [], standby = [] } = expected?.route.nextHops ?? {};
    const isExpected = [...hops, ...standby].some(
      ({ linkIndex, encapsulation }) => encapsulation?.tunnel ?? linkIndex === answer.legs[0]?.linkIndex,
    );
    if (isExpected) return undefined;
    return {
      kind: 'longer',
      cause: "the kernel uses another route than the RIB's",
      ...this.describe(answer),
    };
  }

  private judgeRoute(found: Found, expected: Expected | undefined): Divergence | undefined {
    const { route, legs } = found;
    if (route.type !== RTN.unicast) {
      const { special, hops } = expected?.route.nextHops ?? {};
      const isOnLoopback = expected?.owner.foreign && this.links.byIndex(hops?.[0]?.linkIndex ?? 0)?.loopback;
      if (special === 'receive' || special === 'decapsulate' || isOnLoopback) return undefined;
      const cause = 'this node has that address, or broadcasts on it';
      return { kind: 'own-address', fate: 'is received here', cause, route, interfaces: [] };
    }
    if (expected?.owner.source === 'connected' && this.links.describe(legs[0]?.linkIndex ?? 0)?.loopback) {
      const cause = 'of an IPv6 subnet on the loopback, the node has only its own address';
      return { kind: 'own-address', fate: 'is refused as unreachable', cause, route, interfaces: [] };
    }
    const isOurs = this.ownership.hasRoute(route);
    const isDiverted = route.table !== this.ownership.mainTable;
    const isLost =
      legs.length > 0 && legs.every(({ linkIndex }) => this.links.describe(linkIndex)?.carrier === false);
    // Two links may have one subnet, and the kernel then keeps to the first even without carrier.
    const isLike = expected?.owner.foreign ? !isOurs && !isLost : isOurs;
    if (!isDiverted && route.prefix === expected?.prefix && isLike) return undefined;

    const described = { ...this.describe(found), route };
    const owner = isOurs ? 'riftd' : nameOfProtocol(route.protocol);
    const fate = `${described.fate}, by the route ${formatPrefix(route.prefix)} of ${owner}`;
    if (isDiverted) return { ...described, fate, ...this.describeRule(route) };
    const lead = prefixLength(route.prefix) - (expected ? prefixLength(expected.prefix) : -1);
    const isWorse = lead === 0 && route.metric > this.fib.writer.metricOf(route.prefix);
    if (lead < 0 || (isWorse && this.isUninstalled(expected))) return { ...described, fate, ...MISSING };
    if (isLost)
      return { ...described, fate: `${fate}, and is lost`, ...this.describeDeadLink(found, lead > 0) };
    if (isOurs) return { ...described, fate, kind: 'missing', cause: 'riftd has yet to delete that route' };
    if (lead > 0) {
      const cause = expected ? 'that route is longer' : "the kernel has other programs' routes too";
      return { ...described, fate, kind: 'longer', cause };
    }
    return { ...described, fate, ...this.describeRival(route.prefix, route) };
  }

  private describeRival(
    prefix: Prefix,
    { protocol, metric }: Pick<KernelRoute, 'protocol' | 'metric'>,
  ): Pick<Divergence, 'kind' | 'cause' | 'cure'> {
    return {
      kind: 'rival',
      cause: `a route of ${nameOfProtocol(protocol)} with metric ${metric} wins over riftd's, whose metric is ${this.fib.writer.metricOf(prefix)}`,
      cure: `For the other route: ${prefixLength(prefix) === 0 ? DEFAULT_CURES : "delete it, raise its metric, or lower riftd's metric"}.`,
    };
  }

  private isUninstalled(expected: Expected | undefined): boolean {
    return expected?.owner.foreign === false && !this.fib.writer.main.stateOf(expected.prefix).installed;
  }

  private describe({ legs }: Pick<Found, 'legs'>): Pick<Divergence, 'fate' | 'interfaces'> {
    const nameOf = ({ linkIndex }: KernelLeg): string =>
      this.links.describe(linkIndex)?.name ?? `link ${linkIndex}`;
    const hops = legs.map((leg) =>
      leg.gateway === '' ? nameOf(leg) : `${formatAddress(leg.gateway as Address)} on ${nameOf(leg)}`,
    );
    // Without `nexthop_compat_mode`, the answer names only the nexthop object.
    const fate = hops.length > 0 ? `goes to ${listed(hops)}` : 'is forwarded';
    return { fate, interfaces: [...new Set(legs.map(nameOf))] };
  }

  private describeRule({ table, prefix }: KernelRoute): Pick<Divergence, 'kind' | 'cause' | 'cure'> {
    const family = prefixFamily(prefix);
    const name = table === MAIN_TABLE ? 'main' : table;
    const rules = this.rules().filter((rule) => rule.family === family && rule.table === table);
    const which = listed([...new Set(rules.map(({ priority }) => String(priority)))], 6, 'or');
    return {
      kind: 'rule',
      cause: `the rule with priority ${which || 0} sends it to the table ${name}`,
      cure: `Narrow or delete that rule, which "ip -${family} rule" shows, or take the route out of that table.`,
    };
  }

  private describeDeadLink(found: Found, isLonger: boolean): Pick<Divergence, 'kind' | 'cause' | 'cure'> {
    const family = prefixFamily(found.route.prefix);
    const { interfaces } = this.describe(found);
    const settings = interfaces.map((name) =>
      shellWord(`net/ipv${family}/conf/${name}/${IGNORE_LINKDOWN}=1`),
    );
    return {
      kind: isLonger ? 'longer' : 'dead-link',
      cause: `${listed(interfaces)} has no carrier, and the kernel goes on using its route, as ${IGNORE_LINKDOWN} is 0`,
      cure: `In riftd's network namespace, run: sysctl -w ${settings.join(' ')} (and keep it in /etc/sysctl.d).`,
    };
  }
}
