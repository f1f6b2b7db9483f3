import { formatPrefix } from '../net/prefix.ts';
import { formatSystemId } from '../net/system-id.ts';
import { printable } from '../text/printable.ts';
import { linkProtocols, speaks } from '../topology/protocols.ts';
import { PROTOCOLS, type Topology, type TopologyNode } from '../topology/topology.ts';
import { type InterfacesByProtocol, otherProtocols, sourcesFor } from './other-protocols.ts';
import type { LabLink } from './plan.ts';

/** YANG data in RFC 7951 JSON. */
export type YangData = Record<string, unknown>;

export interface ExtraConfig {
  /** Merged into the node's entry of the `rift` list. */
  rift?: YangData;
  /** Merged into the whole configuration. */
  config?: YangData;
  /** May give another in place of each `control-plane-protocol` that is not RIFT's. */
  amend?(protocol: YangData): YangData | undefined;
}

const LONGEST_NODE_NAME = 64;
/** riftd wants at least one pattern, even on a node without links. */
const NO_INTERFACE = '_none';

function isContainer(value: unknown): value is YangData {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Containers merge, lists grow, and leaves are replaced. */
function merged(base: YangData, extra: YangData = {}): YangData {
  const entries = Object.entries(extra).map(([key, value]) => {
    const old = base[key];
    if (Array.isArray(old) && Array.isArray(value)) return [key, [...old, ...value]];
    return [key, isContainer(old) && isContainer(value) ? merged(old, value) : value];
  });
  return { ...base, ...Object.fromEntries(entries) };
}

function levelSettings(level: TopologyNode['level']): YangData {
  if (level === undefined) return {};
  if (typeof level === 'number') return { 'configured-level': level };
  return { 'node-capabilities': { 'hierarchy-indications': level === 'leaf' ? 'leaf-only' : level } };
}

/** For each node, in the order of the topology. */
export function interfacesByProtocol(
  topology: Pick<Topology, 'nodes' | 'links'>,
  links: readonly LabLink[],
): InterfacesByProtocol[] {
  const none = (): Record<string, string[]> =>
    Object.fromEntries(PROTOCOLS.map((protocol) => [protocol, []]));
  const byNode = new Map(topology.nodes.map(({ name }) => [name, none()]));
  linkProtocols(topology).forEach((protocol, link) => {
    for (const end of links[link]!.ends) byNode.get(end.node)![protocol!]!.push(end.interface);
  });
  return [...byNode.values()] as unknown as InterfacesByProtocol[];
}

function riftProtocol(node: TopologyNode, interfaces: readonly string[], extra: ExtraConfig): YangData {
  const sources = sourcesFor(node, 'rift').map((source) => ({ source }));
  const rift = {
    name: 'default',
    global: {
      'system-id': formatSystemId(node.systemId),
      'riftd:node-name': [...printable(node.name)].slice(0, LONGEST_NODE_NAME).join(''),
      ...levelSettings(node.level),
      ...(node.overload && { overload: { overload: true } }),
    },
    'riftd:interface-pattern': (interfaces.length > 0 ? interfaces : [NO_INTERFACE]).map((pattern) => ({
      pattern,
    })),
    'riftd:prefix': node.prefixes.map((prefix) => ({ prefix: formatPrefix(prefix) })),
    ...(sources.length > 0 && { 'riftd:redistribute': sources }),
  };
  return { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [merged(rift, extra.rift)] };
}

export function riftdConfig(
  node: TopologyNode,
  interfaces: InterfacesByProtocol,
  extra: ExtraConfig,
): YangData {
  const rift = speaks(node, 'rift') ? [riftProtocol(node, interfaces.rift, extra)] : [];
  const others = otherProtocols(node, interfaces).map(
    (protocol) => extra.amend?.(protocol as YangData) ?? protocol,
  );
  const routing = { 'control-plane-protocols': { 'control-plane-protocol': [...rift, ...others] } };
  return merged({ 'ietf-routing:routing': routing }, extra.config);
}
