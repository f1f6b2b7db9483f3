/** A router or a pseudonode, as its LSPs of one level describe it. */
import { FAMILIES } from '../../net/address.ts';
import { DEFAULT_PREFIX } from '../../net/prefix.ts';
import { type Area, isPseudonode, type Level, type NodeId } from '../wire/ids.ts';
import { LSP_FLAG } from '../wire/pdu.ts';
import {
  type Capability,
  isNarrow,
  LARGEST_PATH_METRIC,
  type NeighborEntry,
  NLPID,
  type PrefixEntry,
  TLV,
  type Tlvs,
  TOPOLOGY,
  type TopologyEntry,
  UNUSABLE_METRIC,
} from '../wire/tlvs.ts';
import type { Paths } from './exits.ts';

/** In place of a TLV's type, for the default route that the attached bit offers. */
export const BY_ATTACHED_BIT = 0;

export interface LspContent {
  readonly flags: number;
  readonly tlvs: Tlvs;
}

export interface Offer {
  readonly entry: PrefixEntry;
  readonly system: System;
}

export interface Fragment {
  readonly neighbors: readonly NeighborEntry[];
  readonly offers: readonly Offer[];
  readonly capabilities: readonly Capability[];
  readonly hostname: string | undefined;
}

/** What counts only in fragment zero (RFC 1142 section 7.2.5). */
export interface Head {
  readonly areas: readonly Area[];
  readonly topologies: readonly TopologyEntry[];
}

export interface Reach {
  readonly distance: number;
  readonly paths: Paths;
}

/** RFC 5305 section 4, and RFC 5302 section 3.3. */
function isRoutable(entry: PrefixEntry): boolean {
  return (
    entry.metric <= LARGEST_PATH_METRIC && !(entry.tlv === TLV.internalPrefixes && entry.hasExternalMetric)
  );
}

export class System {
  readonly fragments = new Map<number, Fragment>();
  readonly isPseudonode: boolean;
  /** Without it, the other fragments count for nothing. */
  head: Head | undefined;
  /** By topology: the metric to each neighbor that it names. */
  readonly links: Partial<Record<number, ReadonlyMap<NodeId, number>>> = {};
  /** By topology: the index and the cost of each link that the far end names too, end to end. */
  readonly confirmed: Partial<Record<number, number[]>> = {};
  /** By topology. */
  readonly reach: Partial<Record<number, Reach>> = {};

  constructor(
    readonly id: NodeId,
    readonly level: Level,
    /** Its place in the graph. */
    readonly index: number,
  ) {
    this.isPseudonode = isPseudonode(id);
  }

  get hostname(): string | undefined {
    return [...this.fragments.values()].find(({ hostname }) => hostname)?.hostname;
  }

  isOverloadedIn(topology: number): boolean {
    return this.head?.topologies.find(({ id }) => id === topology)?.isOverloaded ?? false;
  }

  /** A pseudonode serves every topology, and its overload bit is ignored (RFC 3787 section 4). */
  headOf({ flags, tlvs }: LspContent): Head {
    const ids = Object.values(TOPOLOGY);
    if (this.isPseudonode) return { areas: [], topologies: ids.map((id) => ({ id })) };
    const standard = {
      id: TOPOLOGY.standard,
      isOverloaded: (flags & LSP_FLAG.overload) > 0,
      isAttached: (flags & LSP_FLAG.attached) > 0,
    };
    const named =
      tlvs.topologies.length > 0
        ? ids.flatMap((id) => tlvs.topologies.find((each) => each.id === id) ?? [])
        : [standard];
    return {
      areas: tlvs.areas,
      topologies: named.map((each) => (each.id === TOPOLOGY.standard ? standard : each)),
    };
  }

  /** With its head, for fragment zero. */
  offersIn({ tlvs }: LspContent, head: Head | undefined): Offer[] {
    if (this.isPseudonode) return [];
    // RFC 1142 section 7.2.9.1.
    const attached =
      (this.level === 1 ? head?.topologies : undefined)?.filter(
        ({ isAttached, isOverloaded }) => isAttached && !isOverloaded,
      ) ?? [];
    const defaults = attached.flatMap(({ id: topology }) =>
      FAMILIES.filter((family) => tlvs.protocols.includes(NLPID[family])).map((family) => ({
        tlv: BY_ATTACHED_BIT,
        topology,
        prefix: DEFAULT_PREFIX[family],
        metric: 0,
        isDown: false,
        isExternal: false,
        hasExternalMetric: false,
      })),
    );
    return [...tlvs.prefixes.filter(isRoutable), ...defaults].map((entry) => ({ entry, system: this }));
  }

  /** Of parallel links, and of the two styles, the cheapest counts (RFC 3787 section 5.2). */
  linksIn(topology: number): Map<NodeId, number> {
    const [narrow, wide] = [new Map<NodeId, number>(), new Map<NodeId, number>()];
    const wanted = this.isPseudonode ? TOPOLOGY.standard : topology;
    for (const { neighbors } of this.head?.topologies.some(({ id }) => id === topology)
      ? this.fragments.values()
      : []) {
      for (const entry of neighbors) {
        if (entry.topology !== wanted) continue;
        const metrics = isNarrow(entry) ? narrow : wide;
        metrics.set(entry.node, Math.min(entry.metric, metrics.get(entry.node) ?? Infinity));
      }
    }
    // RFC 5305 section 3: no narrow metric makes such a link usable.
    for (const [node, metric] of narrow)
      if (wide.get(node) !== UNUSABLE_METRIC) wide.set(node, Math.min(metric, wide.get(node) ?? Infinity));
    return wide;
  }
}
