/** The parts of `ietf-isis` that the commands print. */
import { fetchProtocols, type Get } from './data.ts';

export interface HasUnknown {
  'unknown-tlvs'?: { 'unknown-tlv'?: { type?: number; length?: number; value?: string }[] };
}

export interface HasMetric extends HasUnknown {
  metric?: number;
  'default-metric'?: { metric?: number };
  'i-e'?: boolean;
}

interface Neighbors {
  neighbor?: { 'neighbor-id': string; 'mt-id'?: number; instances?: { instance?: HasMetric[] } }[];
}

export interface PrefixEntry extends HasMetric {
  'ip-prefix'?: string;
  'prefix-len'?: number;
  'mt-id'?: number;
  'up-down'?: boolean;
  tag?: number[];
  tag64?: string[];
  'external-prefix-flag'?: boolean;
  'readvertisement-flag'?: boolean;
  'node-flag'?: boolean;
  'ipv4-source-router-id'?: string;
  'ipv6-source-router-id'?: string;
}

export interface Capability extends HasUnknown {
  flags?: { 'router-capability-flags'?: string[] };
  'node-tags'?: { 'node-tag'?: { tag?: number }[] };
}

/** Each container, with what sets its entries apart. */
export const NEIGHBOR_LISTS = {
  'is-neighbor': 'narrow',
  'extended-is-neighbor': '',
  'mt-is-neighbor': '',
} as const;
export const PREFIX_LISTS = {
  'ipv4-internal-reachability': 'narrow',
  'ipv4-external-reachability': 'narrow external',
  'extended-ipv4-reachability': '',
  'mt-extended-ipv4-reachability': '',
  'ipv6-reachability': '',
  'mt-ipv6-reachability': '',
} as const;

export interface Lsp
  extends
    HasUnknown,
    Partial<Record<keyof typeof NEIGHBOR_LISTS, Neighbors>>,
    Partial<Record<keyof typeof PREFIX_LISTS, { prefixes?: PrefixEntry[] }>> {
  'lsp-id': string;
  'raw-data'?: string;
  sequence?: number;
  checksum?: number;
  'remaining-lifetime'?: number;
  attributes?: { 'lsp-flags'?: string[] };
  'dynamic-hostname'?: string;
  'protocol-supported'?: number[];
  'ipv4-addresses'?: string[];
  'ipv6-addresses'?: string[];
  'ipv4-te-routerid'?: string;
  'ipv6-te-routerid'?: string;
  authentication?: { 'authentication-type'?: string };
  'mt-entries'?: { topology?: { 'mt-id'?: number; attributes?: { flags?: string[] } }[] };
  'router-capabilities'?: { 'router-capability'?: Capability[] };
}

export interface Adjacency {
  'neighbor-sysid'?: string;
  'neighbor-snpa'?: string;
  'neighbor-priority'?: number;
  usage?: string;
  state?: string;
  'hold-timer'?: number | string;
}

export interface IsisInterface {
  name: string;
  /** Only an interface that runs has state. */
  'discontinuity-time'?: string;
  passive?: boolean;
  'interface-type'?: string;
  adjacencies?: { adjacency?: Adjacency[] };
  'riftd-isis:fault'?: string;
  'riftd-isis:impairment'?: string;
  'riftd-isis:dis'?: { level: number; 'lan-id'?: string }[];
  'riftd-isis:dropped'?: { latest?: string }[];
}

export interface IsisRoute {
  prefix: string;
  metric?: number;
  level?: number;
  'route-tag'?: number;
  'next-hops'?: { 'next-hop'?: { 'next-hop'?: string; 'outgoing-interface'?: string }[] };
}

/** Its times are hundredths of a second. */
export interface SpfRun {
  id: number;
  level?: number;
  'spf-type'?: string;
  'schedule-timestamp'?: number;
  'start-timestamp'?: number;
  'end-timestamp'?: number;
  'trigger-lsp'?: { lsp: string }[];
}

export interface Isis {
  interfaces?: { interface?: IsisInterface[] };
  hostnames?: { hostname?: { 'system-id': string; hostname?: string }[] };
  database?: { levels?: { level: number; lsp?: Lsp[] }[] };
  'local-rib'?: { route?: IsisRoute[] };
  'spf-log'?: { event?: SpfRun[] };
}

export function fetchIsis(get: Get, fields?: string): Promise<{ name: string; 'ietf-isis:isis': Isis }[]> {
  return fetchProtocols<'ietf-isis:isis', Isis>(get, 'ietf-isis:isis', fields);
}
