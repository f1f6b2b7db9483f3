import type { Address, Family } from '../net/address.ts';
import type { SystemId } from '../net/system-id.ts';
import type { Link } from '../protocol/host.ts';
import type { InterfaceSettings } from './config.ts';
import type { LinkStatistics } from './statistics/link.ts';
import type { NeighborStatistics } from './statistics/neighbors.ts';
import type { Transport } from './transport.ts';
import { DEFAULT_BANDWIDTH, type LIEPacket } from './wire/schema.generated.ts';

/** Where a neighbor lies. */
export type Direction = 'north' | 'south' | 'east-west';

export function directionOf(neighborLevel: number, ownLevel: number): Direction {
  if (neighborLevel === ownLevel) return 'east-west';
  return neighborLevel > ownLevel ? 'north' : 'south';
}

/** The "current neighbor" of RFC 9692 section 6.2.1. */
export interface Neighbor {
  readonly systemId: SystemId;
  readonly level: number;
  readonly minorVersion: number;
  /** The sources of its LIEs. */
  readonly addresses: Partial<Record<Family, Address>>;
  /** Its latest. */
  lie: LIEPacket;
  /** The outer key of that LIE. */
  keyId: number;
  /** Its IPv4 LIEs ceased although it did not start over, so something on the way drops IPv4. */
  lostIpv4?: boolean;
  /** Its Node TIE says that the link carries no IPv4. */
  deniesIpv4?: boolean;
}

/** Flooding to a neighbor fails, although its LIEs arrive. */
export interface FloodFault {
  readonly neighbor: SystemId;
  /** The size of what gets no answer, without the envelope and the headers of UDP and IP. */
  readonly bytes: number;
  /** Smaller packets are answered. */
  readonly onlyLarge: boolean;
  /** The MTU that was advertised then. With another, packets of that size may never be sent again. */
  readonly mtu: number;
}

/** Our end of a link. Its index is its link ID, which so outlives a restart. */
export interface Port {
  readonly link: Link;
  readonly settings: InterfaceSettings;
  readonly transport: Transport;
  readonly statistics: LinkStatistics;
  readonly adjacency: Adjacency | undefined;
  readonly bfd: { readonly isUp: boolean | undefined };
  /** The child on this link is asked to flood more slowly (section 6.3.5). */
  readonly isOverrun: boolean;
  /** It outlasts the adjacency, so that a flap does not put the link back in use. */
  floodFault: FloodFault | undefined;
  /** Whether a family is kept off the link because the kernel forwards it from other links, and not from this. */
  shuns(family: Family): boolean;
  /** Ends the adjacency, which then forms anew. */
  reset(cause: string): void;
}

/** Exists while a link is in state ThreeWay. */
export interface Adjacency {
  readonly port: Port;
  readonly neighbor: Neighbor;
  readonly direction: Direction;
  readonly upSince: number;
  /** Shared by the parallel links. */
  readonly statistics: NeighborStatistics;
}

/** Mbit/s. */
export function bandwidthOf(port: Port): number {
  return port.settings.bandwidth ?? port.link.speed ?? DEFAULT_BANDWIDTH;
}

/** The gateway for a family's traffic, if the adjacency carries it (section 6.2, table 2). */
export function gatewayOf({ port, neighbor }: Adjacency, family: Family): Address | undefined {
  if (port.link.unforwarded && port.shuns(family)) return undefined;
  if (family === 6) return neighbor.addresses[6];
  if (neighbor.lostIpv4) return undefined;
  const bothForward =
    port.settings.ipv4Forwarding && neighbor.lie.link_capabilities?.ipv4_forwarding_capable !== false;
  return neighbor.addresses[4] ?? (bothForward ? neighbor.addresses[6] : undefined);
}

/** The parallel links to one neighbor, which count as one (section 6.4). */
export interface Bundle {
  readonly systemId: SystemId;
  readonly level: number;
  readonly direction: Direction;
  readonly adjacencies: Adjacency[];
  /** The highest of the links' costs. */
  cost: number;
  bandwidth: number;
}

const MOST_BANDWIDTH = 0xffff_ffff;

/** Of the adjacencies that may carry traffic. */
export function bundlesOf(adjacencies: Iterable<Adjacency>): Map<SystemId, Bundle> {
  const bundles = new Map<SystemId, Bundle>();
  for (const adjacency of adjacencies) {
    if (adjacency.port.floodFault) continue;
    const { systemId, level } = adjacency.neighbor;
    let bundle = bundles.get(systemId);
    // A neighbor that changed its level says so on one link before another; the latest is right.
    if (bundle?.level !== level) {
      bundle = { systemId, level, direction: adjacency.direction, adjacencies: [], cost: 0, bandwidth: 0 };
      bundles.set(systemId, bundle);
    }
    bundle.adjacencies.push(adjacency);
    bundle.cost = Math.max(bundle.cost, adjacency.port.settings.cost);
    bundle.bandwidth = Math.min(bundle.bandwidth + bandwidthOf(adjacency.port), MOST_BANDWIDTH);
  }
  return bundles;
}
