import { formatPrefix, prefix } from '../../src/net/prefix.ts';
import { DEFAULT_INTERFACE, type InterfaceSettings, type RiftConfig } from '../../src/rift/config.ts';
import { readEnvelope } from '../../src/rift/wire/envelope.ts';
import { decodePacket } from '../../src/rift/wire/packet.ts';
import { TieDirectionType, TIETypeType } from '../../src/rift/wire/schema.generated.ts';
import { type Cable, SimFabric } from '../../src/sim/fabric.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import type { TopologyNode } from '../../src/topology/topology.ts';

export type NodeSpec = Partial<Omit<RiftConfig, 'level' | 'prefixes'>> & {
  level?: TopologyNode['level'];
  /** Advertised, with metric 1. */
  has?: string[];
  prefixes?: RiftConfig['prefixes'];
};

/** `links` is like 'a-b a,b-c,d', where a list on either side joins each with each. System IDs count from 1. */
export function fabricOf(nodes: Record<string, NodeSpec>, links = '', seed = 1) {
  const pairs = links
    .split(/\s+/)
    .filter(Boolean)
    .flatMap((word) => {
      const [left, right] = word.split('-').map((side) => side.split(','));
      return left.flatMap((a) => right.map((b) => [a, b] as const));
    });
  const described = Object.entries(nodes).map(([name, { level, has = [] }], index) => {
    return { name, level, systemId: BigInt(index + 1), prefixes: has.map(prefix) };
  });
  const configure = ({ name }) =>
    Object.fromEntries(Object.entries(nodes[name]).filter(([key]) => key !== 'level' && key !== 'has'));
  return new SimFabric({ nodes: described, links: pairs }, { seed, configure });
}

export function running(nodes: Record<string, NodeSpec>, links: string) {
  return fabricOf(nodes, links).start().settle();
}

/** Takes effect now if the node runs, and at its next start. */
export function reconfigure(fabric: SimFabric, name: string, changes: NodeSpec) {
  const node = fabric.node(name);
  node.reconfigure({ ...node.config, ...changes });
  return fabric;
}

export function everyInterface(settings: Partial<InterfaceSettings>): NodeSpec {
  return { interfacePatterns: [{ pattern: '*', settings: { ...DEFAULT_INTERFACE, ...settings } }] };
}

function setLinks(fabric: SimFabric, links: string, up: boolean) {
  for (const link of links.split(' ')) {
    const [a, b] = link.split('-');
    fabric
      .cablesBetween(a, b)
      .find(({ segment }) => segment.up !== up)
      .segment.setUp(up);
  }
  return fabric.settle();
}

export const cut = (fabric: SimFabric, links: string) => setLinks(fabric, links, false);
export const restore = (fabric: SimFabric, links: string) => setLinks(fabric, links, true);

/** A node's table, with a next hop named once for each link. Of the two defaults, only IPv4's is listed. */
export function tableOf(fabric: SimFabric, name: string): Record<string, string> {
  const entries = [...fabric.node(name).host.routes].map(([destination, { hops }]) => [
    formatPrefix(destination),
    hops
      .map(({ gateway }) => fabric.ownerOf(gateway).name)
      .sort()
      .join(' ') || 'discard',
  ]);
  return Object.fromEntries(entries.filter(([text]) => text !== '::/0'));
}

export function levelsOf(fabric: SimFabric) {
  return Object.fromEntries([...fabric.nodes].map(([name, node]) => [name, node.rift.node.level]));
}

export function interfaceOf(fabric: SimFabric, name: string, linkIndex = 1) {
  return fabric.node(name).rift.interfaces.get(linkIndex);
}

const TYPE_NAMES = Object.fromEntries(
  Object.entries(TIETypeType).map(([name, type]) => [type, name.replace('TIEType', '')]),
);

/** Like 'leaf1 North Prefix'. */
export function tieName(fabric: SimFabric, id) {
  const originator = [...fabric.nodes.values()].find(({ config }) => config.systemId === id.originator);
  const direction = id.direction === TieDirectionType.North ? 'North' : 'South';
  return `${originator?.name ?? id.originator} ${direction} ${TYPE_NAMES[id.tietype] ?? id.tietype}`;
}

export function tiesOf(fabric: SimFabric, name: string) {
  const ties = [...fabric.node(name).rift.database.from()];
  return [...new Set(ties.map(({ header }) => tieName(fabric, header.tieid)))].sort();
}

/** Records what crosses a cable from now on. */
export function tap(fabric: SimFabric, cable: Cable, medium = PERFECT_MEDIUM) {
  const seen = [];
  cable.segment.medium = (frame, from) => {
    const envelope = readEnvelope(frame.payload);
    const { header, content } = decodePacket(envelope.body);
    const sender = cable.ends.find(({ port }) => port === from)?.node.name;
    seen.push({ at: fabric.clock.now(), sender, frame, envelope, header, ...content });
    return medium(frame, from);
  };
  return seen;
}

/** The fabric of RFC 9692 figures 2 and 35, without its optional links. */
export const FIGURE_2 = {
  nodes: {
    tof21: { level: 2 },
    tof22: { level: 2 },
    spine111: { level: 1 },
    spine112: { level: 1 },
    spine121: { level: 1 },
    spine122: { level: 1 },
    leaf111: { level: 0, has: ['10.1.11.0/24'] },
    leaf112: { level: 0, has: ['10.1.12.0/24', '10.9.0.0/16'] },
    leaf121: { level: 0, has: ['10.1.21.0/24', '10.9.0.0/16'] },
    leaf122: { level: 0, has: ['10.1.22.0/24'] },
  } as Record<string, NodeSpec>,
  links: `tof21,tof22-spine111,spine112,spine121,spine122
    spine111,spine112-leaf111,leaf112 spine121,spine122-leaf121,leaf122`,
};
