/** This node's North and South Node TIEs (RFC 9692 section 6.3.2). */
import { FAMILIES, type Family } from '../../net/address.ts';
import type { SystemId } from '../../net/system-id.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { type Adjacency, type Bundle, bundlesOf, gatewayOf } from '../adjacency.ts';
import { TIE_ELEMENT_ROOM } from '../flooding/packet-size.ts';
import type { LocalNode } from '../local-node.ts';
import { writeNodeNeighborsTIEElement, writeTIEElement } from '../wire/codec.generated.ts';
import { encodedSize } from '../wire/packet.ts';
import { FAMILY_ON_WIRE } from '../wire/prefixes.ts';
import {
  type LinkIDPair,
  type NodeNeighborsTIEElement,
  type NodeTIEElement,
  TieDirectionType,
  TIETypeType,
} from '../wire/schema.generated.ts';
import type { OwnTies } from './own-ties.ts';
import { Packer } from './packer.ts';

/**
 * What a Node TIE says of another node, by its system ID, or of a miscabled link, by its negated ID. A top
 * node may be both a neighbor and in the same plane.
 */
interface Mention {
  readonly neighbor?: NodeNeighborsTIEElement;
  readonly samePlane?: boolean;
  readonly miscabled?: number;
}

const SYSTEM_ID_SIZE = 8;
/** With the set's own header, which is absent while no link is miscabled. */
const MISCABLED_SIZE = 12;

function linkIdPair(adjacency: Adjacency, families: readonly Family[]): LinkIDPair {
  return {
    local_id: adjacency.port.link.index,
    remote_id: adjacency.neighbor.lie.local_id,
    bfd_up: adjacency.port.bfd.isUp,
    address_families: families
      .filter((family) => gatewayOf(adjacency, family))
      .map((family) => FAMILY_ON_WIRE[family]),
  };
}

/**
 * `cost` and `link_ids` are optional, but rift-python does not survive their absence. A parallel link that does not
 * flood is named with no family, as the neighbor may not find that fault by itself.
 */
function neighborElement(
  { systemId, level, cost, bandwidth, adjacencies }: Bundle,
  faulty: readonly Adjacency[],
  families: readonly Family[] = FAMILIES,
): NodeNeighborsTIEElement {
  const pairs = adjacencies.map((each) => linkIdPair(each, families));
  for (const each of faulty) if (each.neighbor.systemId === systemId) pairs.push(linkIdPair(each, []));
  return { level, cost, bandwidth, link_ids: pairs };
}

function sizeOf(_systemId: SystemId, { neighbor, samePlane, miscabled }: Mention): number {
  if (miscabled !== undefined) return MISCABLED_SIZE;
  const asNeighbor = neighbor ? SYSTEM_ID_SIZE + encodedSize(writeNodeNeighborsTIEElement, neighbor) : 0;
  return asNeighbor + (samePlane ? SYSTEM_ID_SIZE : 0);
}

export class NodeTies {
  private readonly north: Packer<SystemId, Mention>;
  private readonly south: Packer<SystemId, Mention>;
  private readonly work: SlicedWork;
  private samePlaneTops: readonly SystemId[] = [];
  private room = 0;
  /** What every one of the TIEs says. */
  private common: NodeTIEElement | undefined;

  constructor(
    private readonly node: LocalNode,
    ownTies: OwnTies,
  ) {
    const packer = (direction: number): Packer<SystemId, Mention> =>
      new Packer<SystemId, Mention>(ownTies, {
        firstId: { direction, originator: node.config.systemId, tietype: TIETypeType.NodeTIEType, tie_nr: 1 },
        room: () => this.room,
        sizeOf,
        equal: sameValue,
        element: (mentions) => ({ node: this.element([...mentions]) }),
      });
    this.north = packer(TieDirectionType.North);
    this.south = packer(TieDirectionType.South);
    this.work = new SlicedWork(node.host.clock, () => this.describe());
  }

  stop(): void {
    this.work.stop();
  }

  update(): void {
    this.work.request();
  }

  setSamePlaneTops(tops: readonly SystemId[]): void {
    if (tops.join() === this.samePlaneTops.join()) return;
    this.samePlaneTops = tops;
    this.update();
  }

  private describe(): void {
    const { node } = this;
    const mentions = new Map<SystemId, Mention>();
    const bundles = bundlesOf(node.adjacencies);
    const faulty = [...node.adjacencies].filter(({ port }) => port.floodFault);
    // A neighbor that flooding does not reach is not named, but keeps the TIE alive with which it is probed.
    for (const { neighbor } of faulty) mentions.set(neighbor.systemId, {});
    for (const [id, bundle] of bundles) mentions.set(id, { neighbor: neighborElement(bundle, faulty) });
    for (const id of this.samePlaneTops) mentions.set(id, { ...mentions.get(id), samePlane: true });
    for (const id of node.miscabledLinks) mentions.set(-BigInt(id), { miscabled: id });

    const common = this.element([]);
    if (!sameValue(common, this.common)) {
      this.common = common;
      this.room = TIE_ELEMENT_ROOM - encodedSize(writeTIEElement, { node: common });
      this.north.republish();
      this.south.republish();
    }
    this.north.replace(this.forTransit(mentions, bundles, faulty));
    // A leaf has nobody to send South TIEs to, unless it may have leaves for neighbors (section 8.1).
    this.south.replace(node.isLeaf && !node.supportsLeafToLeaf ? new Map() : mentions);
  }

  /** Nodes further north must not reckon on a way down through us for a family that we do not forward. */
  private forTransit(
    mentions: ReadonlyMap<SystemId, Mention>,
    bundles: ReadonlyMap<SystemId, Bundle>,
    faulty: readonly Adjacency[],
  ): ReadonlyMap<SystemId, Mention> {
    const forwarded = FAMILIES.filter((family) => this.node.forwards(family));
    if (forwarded.length === FAMILIES.length) return mentions;
    const narrowed = new Map(mentions);
    for (const [id, bundle] of bundles)
      if (bundle.direction === 'south')
        narrowed.set(id, { neighbor: neighborElement(bundle, faulty, forwarded) });
    return narrowed;
  }

  private element(mentions: [SystemId, Mention][]): NodeTIEElement {
    const { node } = this;
    const miscabled = mentions.flatMap(([, mention]) => mention.miscabled ?? []);
    return {
      level: node.level ?? 0,
      neighbors: mentions.flatMap(([id, { neighbor }]) => (neighbor ? [[id, neighbor]] : [])),
      capabilities: node.capabilities,
      flags: { overload: node.overloaded },
      name: node.name,
      pod: node.config.pod,
      fabric_id: node.config.fabricId,
      miscabled_links: miscabled.length > 0 ? miscabled : undefined,
      same_plane_tofs: node.isTopOfFabric
        ? mentions.filter(([, { samePlane }]) => samePlane).map(([id]) => id)
        : undefined,
    };
  }
}
