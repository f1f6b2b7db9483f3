import { formatPrefix } from '../net/prefix.ts';
import { formatSystemId } from '../net/system-id.ts';
import { printable } from '../text/printable.ts';
import type { TopologyNode } from '../topology/topology.ts';

/** YANG data in RFC 7951 JSON. */
export type YangData = Record<string, unknown>;

export interface ExtraConfig {
  /** Merged into the node's entry of the `rift` list. */
  rift?: YangData;
  /** Merged into the whole configuration. */
  config?: YangData;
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

export function riftdConfig(node: TopologyNode, interfaces: string[], extra: ExtraConfig): YangData {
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
  };
  const protocol = { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [merged(rift, extra.rift)] };
  const routing = { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } };
  return merged({ 'ietf-routing:routing': routing }, extra.config);
}
