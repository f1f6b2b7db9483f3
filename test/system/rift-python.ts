/** Runs an unmodified rift-python in some nodes of a lab, set up as docs/interoperability.md says. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NodeOptions } from '../../src/lab/lab.ts';
import type { Addressing } from '../../src/lab/plan.ts';
import type { ExtraConfig } from '../../src/lab/riftd-config.ts';
import { formatPrefix, prefixFamily } from '../../src/net/prefix.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';
import { needsRiftPython } from '../support/needs.ts';
import { startLab } from './labs.ts';

/** It floods with the host's TTL, and RFC 9692 section 6.1 allows only 1 and 255. */
const SET_TTL = `set -e
for setting in /proc/sys/net/ipv4/ip_default_ttl /proc/sys/net/ipv6/conf/*/hop_limit; do
  echo 255 > "$setting"
done`;

/** Merged into its file, and into the one node there. */
export interface PeerSettings {
  file?: object;
  node?: object;
}

function peerConfig(node: TopologyNode, interfaces: string[], settings: PeerSettings) {
  const prefixes = (family: number) =>
    node.prefixes
      .filter((each) => prefixFamily(each) === family)
      .map((each) => formatPrefix(each).split('/'))
      .map(([address, mask]) => ({ address, mask: Number(mask) }));
  const peer = {
    name: node.name,
    systemid: Number(node.systemId),
    level: node.level,
    rx_lie_mcast_address: '224.0.0.121',
    tx_lie_mcast_address: '224.0.0.121',
    rx_lie_port: 914,
    tx_lie_port: 914,
    interfaces: interfaces.map((name) => ({ name, rx_tie_port: 915 })),
    v4prefixes: prefixes(4),
    v6prefixes: prefixes(6),
    ...settings.node,
  };
  return { ...settings.file, shards: [{ id: 0, nodes: [peer] }] };
}

export interface Mix {
  isPeer(name: string): boolean;
  peer?: PeerSettings;
  riftd?(name: string): ExtraConfig;
  /** Dual stack by default, because rift-python routes IPv4 only through IPv4 neighbors. */
  addressing?: Addressing;
}

export function startMixedLab(context, topology: Topology, mix: Mix) {
  const { isPeer, peer = {}, riftd, addressing = 'dual-stack' } = mix;
  const start = `${SET_TTL}\nexec ${needsRiftPython(context)} --log-level warning peer.yaml`;
  const peerOptions = (node: TopologyNode): NodeOptions => ({
    command({ files, interfaces }) {
      writeFileSync(join(files.directory, 'peer.yaml'), JSON.stringify(peerConfig(node, interfaces, peer)));
      return ['sh', '-c', start];
    },
  });
  return startLab(context, topology, {
    node: (node) => (isPeer(node.name) ? peerOptions(node) : riftd?.(node.name)),
    link: () => ({ addressing }),
  });
}

const OUTER = { id: 7, algorithm: 'hmac-sha-256', secret: 'outer secret' };
const ORIGIN = { id: 70_000, algorithm: 'hmac-sha-512', secret: 'origin secret' };

/** With keys, both refuse a packet that lacks a valid fingerprint. */
export const keysFor = (topology: Topology) => ({
  peer: {
    file: { authentication_keys: [OUTER, ORIGIN] },
    node: { active_authentication_key: OUTER.id, active_origin_authentication_key: ORIGIN.id },
  },
  riftd(name: string) {
    const keyOf = ({ algorithm, secret }) => ({
      key: secret,
      'crypto-algorithm': `ietf-key-chain:${algorithm}`,
    });
    const global = {
      'tie-security': [{ 'security-type': 'private', ...keyOf(ORIGIN) }],
      'inner-security-key-id': ORIGIN.id,
    };
    const interfaces = topology.links
      .filter((link) => link.includes(name))
      .map(([a, b]) => ({
        name: a === name ? b : a,
        security: { ...keyOf(OUTER), 'riftd:key-id': OUTER.id },
      }));
    return { rift: { global, interfaces } };
  },
});
