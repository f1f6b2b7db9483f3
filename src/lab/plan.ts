/** Turns a topology into interface names, addresses and `ip` commands. No user's text reaches a command. */
import {
  type Address,
  FAMILIES,
  type Family,
  formatAddress,
  isLinkLocal,
  isLoopback,
  isMulticast,
} from '../net/address.ts';
import { ipv4Prefix, type Prefix, prefixAddress, prefixFamily, prefixLength } from '../net/prefix.ts';
import { isMixed, linkProtocols } from '../topology/protocols.ts';
import type { Topology, TopologyLink, TopologyNode } from '../topology/topology.ts';

/** An unnumbered link has only IPv6 link-local addresses. An `ipv4` link lacks even those. */
export type Addressing = 'unnumbered' | 'ipv4' | 'ipv6' | 'dual-stack';

export interface LinkOptions {
  addressing?: Addressing;
  /** The link does not exist until `Lab.plug` makes it. */
  late?: boolean;
}

export interface LinkEnd {
  node: string;
  interface: string;
  /** Unique in the lab: carrier events can lag by a second on a veth whose ends have the same one. */
  ifindex: number;
  /** With their prefix lengths. */
  addresses: string[];
}

export interface LabLink {
  ends: [LinkEnd, LinkEnd];
  addressing: Addressing;
}

/** Holds a node's own addresses. On `lo`, riftd would advertise each as a host route. */
export const HOSTS_INTERFACE = '_hosts';

/** Of each family. Every address on an interface makes the next one slower to add. */
const MOST_HOST_ADDRESSES = 100;
const FIRST_IFINDEX = 100;
/** Linux 6.1 refuses a link's index if the hub has it, even for a link that is made in a node. */
const FIRST_HUB_IFINDEX = 1_000_000;
const LONGEST_INTERFACE_NAME = 15;
const PLAIN_NAME = /^(?!(?:lo|all|default)$)[A-Za-z0-9][\w-]*$/;
/** 198.18.0.0/15 is set aside for tests of network devices (RFC 2544). */
const LINK_NET = (198 << 24) | (18 << 16);

export function hostnameOf(node: TopologyNode, index: number): string {
  return /^[A-Za-z0-9][A-Za-z0-9-]{0,62}$/.test(node.name) ? node.name : `node${index + 1}`;
}

/** The three forms cannot collide, as a plain name has no dot and starts with no underscore. */
function interfaceName(farNode: string, parallel: number, linkIndex: number): string {
  const name = parallel === 1 ? farNode : `${farNode}.${parallel}`;
  return PLAIN_NAME.test(farNode) && name.length <= LONGEST_INTERFACE_NAME ? name : `_link${linkIndex + 1}`;
}

function linkAddresses(addressing: Addressing, linkIndex: number, side: number): string[] {
  const ipv4 = `${formatAddress(prefixAddress(ipv4Prefix(LINK_NET + 2 * linkIndex + side, 32)))}/31`;
  const ipv6 = `fd01:${(linkIndex + 1).toString(16)}::${side + 1}/64`;
  return { unnumbered: [], ipv4: [ipv4], ipv6: [ipv6], 'dual-stack': [ipv4, ipv6] }[addressing];
}

/** RIP cannot do without addresses, nor can other vendors' IS-IS. */
export function planLinks(
  topology: Pick<Topology, 'nodes' | 'links'>,
  options: readonly LinkOptions[],
): LabLink[] {
  const protocols = isMixed(topology.nodes) ? linkProtocols(topology) : [];
  const seen = new Map<string, number>();
  return topology.links.map((link, index) => {
    const addressing =
      options[index]?.addressing ?? ((protocols[index] ?? 'rift') === 'rift' ? 'unnumbered' : 'dual-stack');
    const end = (side: number, [node, farNode]: TopologyLink): LinkEnd => {
      const key = JSON.stringify([node, farNode]);
      seen.set(key, (seen.get(key) ?? 0) + 1);
      return {
        node,
        interface: interfaceName(farNode, seen.get(key)!, index),
        ifindex: FIRST_IFINDEX + 2 * index + side,
        addresses: linkAddresses(addressing, index, side),
      };
    };
    return { ends: [end(0, link), end(1, [link[1], link[0]])], addressing };
  });
}

/** The address at which a prefix answers, unless it is one that no host can have. */
function firstAddress(prefix: Prefix): Address | undefined {
  const base = prefixAddress(prefix);
  const isHostRoute = prefixLength(prefix) === 8 * base.length;
  const last = String.fromCharCode(base.charCodeAt(base.length - 1) + (isHostRoute ? 0 : 1));
  const first = (base.slice(0, -1) + last) as Address;
  const special = base.charCodeAt(0) === 0 || isMulticast(first) || isLoopback(first) || isLinkLocal(first);
  return special ? undefined : first;
}

function hostAddresses(node: TopologyNode, family: Family): { address: string; length: number }[] {
  return node.prefixes
    .filter((prefix) => prefixFamily(prefix) === family && firstAddress(prefix) !== undefined)
    .slice(0, MOST_HOST_ADDRESSES)
    .map((prefix) => ({ address: formatAddress(firstAddress(prefix)!), length: prefixLength(prefix) }));
}

export function nodeAddress(node: TopologyNode, family: Family): string | undefined {
  return hostAddresses(node, family)[0]?.address;
}

/** One of each family in which the node has a prefix. */
export function nodeAddresses(node: TopologyNode): string[] {
  return FAMILIES.flatMap((family) => nodeAddress(node, family) ?? []);
}

export function hubPortName(nodeIndex: number): string {
  return `node${nodeIndex + 1}`;
}

/** For the hub, which holds the far end of every node's `_hosts`. */
export function hostsPortCommands(nodeIndex: number, namespace: string): string[] {
  const [port, ifindex] = [hubPortName(nodeIndex), FIRST_HUB_IFINDEX + nodeIndex];
  return [
    `link add name ${port} index ${ifindex} type veth peer name ${HOSTS_INTERFACE} netns ${namespace}`,
    `link set dev ${port} addrgenmode none`,
    `link set dev ${port} up`,
  ];
}

export function nodeCommands(node: TopologyNode): string[] {
  const addresses = FAMILIES.flatMap((family) =>
    hostAddresses(node, family).map(
      ({ address, length }) => `address replace ${address}/${length} dev ${HOSTS_INTERFACE}`,
    ),
  );
  return [
    'link set dev lo up',
    `link set dev ${HOSTS_INTERFACE} addrgenmode none`,
    `link set dev ${HOSTS_INTERFACE} up`,
    ...addresses,
  ];
}

/** For the hub. */
export function vethCommand({ ends }: LabLink, namespaceOf: (node: string) => string): string {
  const [near, far] = ends.map(
    (end) => `name ${end.interface} index ${end.ifindex} netns ${namespaceOf(end.node)}`,
  );
  return `link add ${near} type veth peer ${far}`;
}

export function linkEndCommands({ addressing }: LabLink, end: LinkEnd): string[] {
  return [
    ...(addressing === 'ipv4' ? [`link set dev ${end.interface} addrgenmode none`] : []),
    ...end.addresses.map((address) => `address add ${address} dev ${end.interface}`),
    `link set dev ${end.interface} up`,
  ];
}
