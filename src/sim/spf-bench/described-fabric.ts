/**
 * The TIEs of a fabric at rest, written straight from its topology, since flooding them would take far longer
 * than computing with them. They hold no disaggregation.
 */
import { DEFAULT_PREFIX, type Prefix } from '../../net/prefix.ts';
import { encodePacket } from '../../rift/wire/packet.ts';
import { toWirePrefix } from '../../rift/wire/prefixes.ts';
import {
  DEFAULT_BANDWIDTH,
  type NodeTIEElement,
  PROTOCOL_MAJOR_VERSION,
  PROTOCOL_MINOR_VERSION,
  TieDirectionType,
  type TIEElement,
  TIETypeType,
} from '../../rift/wire/schema.generated.ts';
import { adjacentLinks, HIGHEST_LEVEL, levelsOf, uncutLinks } from '../../topology/levels.ts';
import type { Topology, TopologyNode } from '../../topology/topology.ts';

export interface DescribedNode extends TopologyNode {
  readonly level: number;
  /** With the IDs of the links to each, which are the same at both ends. */
  readonly neighbors: Map<DescribedNode, number[]>;
}

/** About what the daemon packs into one. */
const PER_TIE = { neighbors: 14, prefixes: 24 };
const { North, South } = TieDirectionType;

function* chunks<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let first = 0; first < items.length; first += size) yield items.slice(first, first + size);
}

/** As the body of a packet. */
export function encodeTie(
  from: DescribedNode,
  direction: number,
  number: number,
  element: TIEElement,
  sequence = 1n,
): Uint8Array {
  const tietype = element.node ? TIETypeType.NodeTIEType : TIETypeType.PrefixTIEType;
  const tieid = { direction, originator: from.systemId, tietype, tie_nr: number };
  const version = { major_version: PROTOCOL_MAJOR_VERSION, minor_version: PROTOCOL_MINOR_VERSION };
  return encodePacket({
    header: { ...version, sender: from.systemId, level: from.level },
    content: { tie: { header: { tieid, seq_nr: sequence }, element } },
  });
}

/** A neighbor without links is left out. */
export function nodeElement(
  { level, overload = false }: DescribedNode,
  neighbors: [DescribedNode, number[]][],
): NodeTIEElement {
  return {
    level,
    capabilities: { protocol_minor_version: PROTOCOL_MINOR_VERSION },
    flags: { overload: overload || level === 0 },
    neighbors: neighbors
      .filter(([, links]) => links.length > 0)
      .map(([neighbor, links]) => [
        neighbor.systemId,
        {
          level: neighbor.level,
          cost: 1,
          bandwidth: DEFAULT_BANDWIDTH * links.length,
          link_ids: links.map((id) => ({ local_id: id, remote_id: id })),
        },
      ]),
  };
}

export function nodeTies(
  node: DescribedNode,
  direction: number,
  neighbors = [...node.neighbors],
  firstNumber = 1,
): Uint8Array[] {
  return Array.from(chunks(neighbors, PER_TIE.neighbors), (some, index) =>
    encodeTie(node, direction, firstNumber + index, { node: nodeElement(node, some) }),
  );
}

export function prefixTies(
  node: DescribedNode,
  direction: number,
  prefixes: readonly Prefix[],
  withdrawn?: Prefix,
): Uint8Array[] {
  return Array.from(chunks(prefixes, PER_TIE.prefixes), (some, index) =>
    encodeTie(node, direction, index + 1, {
      prefixes: {
        prefixes: some
          .filter((prefix) => prefix !== withdrawn)
          .map((prefix) => [toWirePrefix(prefix), { metric: 1 }]),
      },
    }),
  );
}

export class DescribedFabric {
  /** Without those that find no level. */
  readonly nodes = new Map<string, DescribedNode>();
  private readonly northTies = new Map<DescribedNode, Uint8Array[]>();
  private readonly southNodeTies = new Map<DescribedNode, Uint8Array[]>();

  constructor(topology: Topology) {
    const links = uncutLinks(topology);
    const levels = levelsOf(topology.nodes, links);
    for (const node of topology.nodes) {
      const level = levels.get(node.name);
      if (level !== undefined) this.nodes.set(node.name, { ...node, level, neighbors: new Map() });
    }
    adjacentLinks(links, levels).forEach(([first, second], index) => {
      const [a, b] = [this.nodes.get(first)!, this.nodes.get(second)!];
      const ids = [...(a.neighbors.get(b) ?? []), index + 1];
      a.neighbors.set(b, ids);
      b.neighbors.set(a, ids);
    });
  }

  /** The nodes whose North TIEs reach this one, the nearest first (RFC 9692 section 6.3.4). */
  below(node: DescribedNode): DescribedNode[] {
    const found = new Set([node]);
    for (const { level, neighbors } of found) {
      for (const next of neighbors.keys()) if (next.level < level || level === HIGHEST_LEVEL) found.add(next);
    }
    return [...found].slice(1);
  }

  northTiesOf(node: DescribedNode): Uint8Array[] {
    if (!this.northTies.has(node))
      this.northTies.set(node, [...nodeTies(node, North), ...prefixTies(node, North, node.prefixes)]);
    return this.northTies.get(node)!;
  }

  /** The other nodes' TIEs in a node's database. */
  databaseOf(node: DescribedNode): Uint8Array[] {
    const neighbors = [...node.neighbors.keys()];
    const notBelow = neighbors.filter(({ level }) => level >= node.level && node.level < HIGHEST_LEVEL);
    const peers = neighbors
      .filter(({ level }) => level < node.level)
      .flatMap((child) =>
        [...child.neighbors.keys()].filter((peer) => peer.level === node.level && peer !== node),
      );
    const defaults = Object.values(DEFAULT_PREFIX);
    return [
      ...this.below(node).flatMap((each) => this.northTiesOf(each)),
      ...[...new Set([...notBelow, ...peers])].flatMap((each) => this.southNodeTiesOf(each)),
      ...notBelow.flatMap((each) => prefixTies(each, South, [...defaults, ...each.prefixes])),
    ];
  }

  private southNodeTiesOf(node: DescribedNode): Uint8Array[] {
    if (!this.southNodeTies.has(node)) this.southNodeTies.set(node, nodeTies(node, South));
    return this.southNodeTies.get(node)!;
  }
}
