/** From the `nexthop` grouping to a way. What Linux cannot do is refused here, and declared as a deviation. */
import { type Address, address } from '../../../net/address.ts';
import type { Tunnel } from '../../../protocol/forwarding.ts';
import { BadInput } from '../../../text/failure.ts';
import type { Member } from '../../../yang/config-tree.ts';
import type { LabelOperation, NexthopConfig, RibFamily, Way } from '../config.ts';
import { joinLabels } from '../derived.ts';
import { bare, type BaseData, type NexthopData } from './data.ts';

type EncapsulationData = Member<BaseData, 'tunnel-encapsulation'>;
type OuterData = Partial<Member<EncapsulationData, 'ipv4-header'> & Member<EncapsulationData, 'ipv6-header'>>;

const SPECIALS = { discard: 'blackhole', 'discard-with-error': 'unreachable', receive: 'receive' } as const;
const LINK_KINDS: Readonly<Record<string, readonly string[]>> = {
  'ipv4-tunnel': ['ipip', 'sit'],
  'ipv6-tunnel': ['ip6tnl'],
  'gre-tunnel': ['gre', 'ip6gre'],
  'nvgre-tunnel': ['gretap', 'ip6gretap'],
  'vxlan-tunnel': ['vxlan'],
};
const IP_PROTOCOLS: Readonly<Record<number, RibFamily>> = { 4: 4, 41: 6, 137: 'mpls' };
const ETHER_TYPES: Readonly<Record<number, RibFamily>> = { 0x0800: 4, 0x86dd: 6, 0x8847: 'mpls' };
const [UDP, GRE] = [17, 47];
/** The kernel's own limit. */
const MOST_LABELS = 30;
const MOST_MEMBERS = 256;

function refuse(message: string): never {
  throw new BadInput(message);
}

export function below(bits: number, name: string, value: number): number {
  return value < 2 ** bits ? value : refuse(`${name} ${value} has more than ${bits} bits`);
}

function addressOf(text: string): Address {
  return text.includes('%')
    ? refuse(`${text} has a zone; name an outgoing-interface instead`)
    : address(text);
}

function requireAction(given: string | undefined, ...allowed: string[]): void {
  if (given !== undefined && !allowed.includes(bare(given)!))
    refuse(`Linux cannot do ${bare(given)} here, only ${allowed.join(' or ')}`);
}

function outerOf(kind: Tunnel['kind'], data: OuterData, protocol?: number): Tunnel {
  const given = data.protocol ?? data['next-header'];
  const destination =
    data['dest-ipv4-address'] ?? data['dest-ipv6-address'] ?? refuse(`the ${kind} header has no addresses`);
  if (protocol !== undefined && given !== protocol)
    refuse(`${kind} goes over IP protocol ${protocol}, not ${given}`);
  return {
    kind,
    source: addressOf((data['src-ipv4-address'] ?? data['src-ipv6-address'])!),
    destination: addressOf(destination),
    hopLimit: data.ttl ?? data['hop-limit'],
    trafficClass: data.dscp === undefined ? data['traffic-class'] : below(6, 'dscp', data.dscp) << 2,
    flowLabel: data['flow-label'],
  };
}

function labelsOf({ 'label-operations': list = [] }: Member<EncapsulationData, 'mpls-header'>): Way {
  const operations = list
    .toSorted((a, b) => a['label-oper-id'] - b['label-oper-id'])
    .map(({ 'label-push': push, 'label-swap': swap, 'label-oper-id': id }): LabelOperation => {
      if (push) return { kind: 'labels', pushes: [below(20, 'label', push.label)], ttl: push['ttl-value'] };
      if (!swap) refuse(`label operation ${id} is empty`);
      requireAction(swap['ttl-action'], 'decrease-and-copy-to-next');
      return {
        kind: 'labels',
        removes: below(20, 'in-label', swap['in-label']),
        pushes: [below(20, 'out-label', swap['out-label'])],
      };
    });
  if (operations.length > MOST_LABELS) refuse(`Linux pushes at most ${MOST_LABELS} labels`);
  if (new Set(operations.flatMap(({ ttl }) => ttl ?? [])).size > 1)
    refuse('Linux gives all labels of a stack one ttl-value');
  return joinLabels(operations) ?? refuse('only the first label operation can be a swap');
}

function encapsulationOf(data: EncapsulationData): Way {
  const { 'mpls-header': mpls, 'gre-header': gre, 'nvgre-header': nvgre, 'vxlan-header': vxlan } = data;
  if (mpls) return labelsOf(mpls);
  if (vxlan)
    return {
      kind: 'tunnel',
      tunnel: {
        ...outerOf('vxlan', vxlan, UDP),
        id: below(24, 'vxlan-identifier', vxlan['vxlan-identifier']),
      },
    };
  if (nvgre) {
    const id = below(24, 'virtual-subnet-id', nvgre['virtual-subnet-id']);
    return { kind: 'tunnel', tunnel: { ...outerOf('nvgre', nvgre, GRE), id } };
  }
  if (gre) {
    const destination = addressOf(
      gre['ipv4-dest'] ?? gre['ipv6-dest'] ?? refuse('the GRE header has no destination'),
    );
    const id = gre.key === undefined ? undefined : below(32, 'key', Number(gre.key));
    const carries =
      ETHER_TYPES[gre['protocol-type']] ??
      refuse(`GRE carries protocol-type 2048, 34525 or 34887, not ${gre['protocol-type']}`);
    return { kind: 'tunnel', tunnel: { kind: 'gre', destination, id }, carries };
  }
  const header: OuterData = (data['ipv4-header'] ?? data['ipv6-header'])!;
  const protocol = (header.protocol ?? header['next-header'])!;
  return {
    kind: 'tunnel',
    tunnel: outerOf('ip', header),
    carries: IP_PROTOCOLS[protocol] ?? refuse(`an IP tunnel carries protocol 4, 41 or 137, not ${protocol}`),
  };
}

function decapsulationOf({
  'ipv4-decapsulation': ipv4,
  'ipv6-decapsulation': ipv6,
  'label-pop': pop,
}: Member<BaseData, 'tunnel-decapsulation'>): Way {
  if (pop) {
    requireAction(pop['label-pop'], 'label-pop');
    requireAction(pop['ttl-action'], 'decrease-and-copy-to-inner');
    return { kind: 'labels', removes: 'any', pushes: [] };
  }
  requireAction(ipv4?.['ipv4-decapsulation'], 'ipv4-decapsulation');
  requireAction(ipv4?.['ttl-action'], 'no-action');
  requireAction(ipv6?.['ipv6-decapsulation'], 'ipv6-decapsulation');
  requireAction(ipv6?.['hop-limit-action'], 'hop-limit-no-action');
  return { kind: 'special', special: 'decapsulate', family: ipv4 ? 4 : 6 };
}

function baseOf(data: BaseData): Way {
  const { special, 'logical-tunnel': logical, 'egress-interface-mac-address': withMac } = data;
  const plain = data['ipv4-address'] ?? data['ipv6-address'];
  const both: Readonly<Record<string, string>> | undefined =
    data['egress-interface-ipv4-address'] ?? data['egress-interface-ipv6-address'];
  if (special)
    return {
      kind: 'special',
      special:
        SPECIALS[bare(special) as keyof typeof SPECIALS] ??
        refuse(`Linux has no special next hop ${bare(special)}`),
    };
  if (plain !== undefined) return { kind: 'address', address: addressOf(plain) };
  if (both)
    return {
      kind: 'link',
      name: both['outgoing-interface']!,
      gateway: addressOf((both['ipv4-address'] ?? both['ipv6-address'])!),
    };
  if (withMac) return { kind: 'link', name: withMac['outgoing-interface'], mac: withMac['ieee-mac-address'] };
  if (logical) {
    const linkKinds =
      LINK_KINDS[bare(logical['tunnel-type'])!] ??
      refuse('Linux has no device for an MPLS tunnel; chain a push with a way out');
    return { kind: 'link', name: logical['tunnel-name'], linkKinds };
  }
  if (data['tunnel-encapsulation']) return encapsulationOf(data['tunnel-encapsulation']);
  if (data['tunnel-decapsulation']) return decapsulationOf(data['tunnel-decapsulation']);
  if (data['rib-name'] !== undefined) return { kind: 'rib', name: data['rib-name'] };
  if (data['nexthop-ref'] !== undefined) return { kind: 'reference', members: [data['nexthop-ref']] };
  return { kind: 'link', name: data['outgoing-interface']! };
}

function idsOf(list: readonly { 'nexthop-member-id': number }[]): number[] {
  return list.length > MOST_MEMBERS
    ? refuse(`a next hop has at most ${MOST_MEMBERS} members`)
    : list.map((member) => member['nexthop-member-id']);
}

function wayOf(data: NexthopData): Way | undefined {
  const [chain, balanced, protection] = [
    data['nexthop-chain']?.['nexthop-list'],
    data['nexthop-lb']?.['nexthop-list'],
    data['nexthop-protection']?.['nexthop-list'],
  ];
  if (chain) return { kind: 'chain', members: idsOf(chain) };
  if (balanced)
    return {
      kind: 'balance',
      members: idsOf(balanced),
      weights: balanced.map((member) => member['nexthop-lb-weight']),
    };
  if (protection)
    return {
      kind: 'protection',
      members: idsOf(protection.toSorted((a, b) => a['nexthop-preference'] - b['nexthop-preference'])),
    };
  return data['nexthop-base'] && baseOf(data['nexthop-base']);
}

export function nexthopOf(data: NexthopData = {}): NexthopConfig {
  return { id: data['nexthop-id'], exclusive: data['sharing-flag'] === false, way: wayOf(data), data };
}
