/** Runs an unmodified rift-python in some nodes of a lab, set up as docs/interoperability.md says. */
import { type PeerSettings, riftPythonNode } from '../../bench/peers/rift-python.ts';
import type { Addressing } from '../../src/lab/plan.ts';
import type { ExtraConfig } from '../../src/lab/riftd-config.ts';
import type { Topology } from '../../src/topology/topology.ts';
import { needsRiftPython } from '../support/needs.ts';
import { startLab } from './labs.ts';

export interface Mix {
  isPeer(name: string): boolean;
  peer?: PeerSettings;
  riftd?(name: string): ExtraConfig;
  /** Dual stack by default, because rift-python routes IPv4 only through IPv4 neighbors. */
  addressing?: Addressing;
}

export function startMixedLab(context, topology: Topology, mix: Mix) {
  const { isPeer, peer = {}, riftd, addressing = 'dual-stack' } = mix;
  const command = needsRiftPython(context);
  return startLab(context, topology, {
    node: (node) => (isPeer(node.name) ? riftPythonNode(command, node, peer) : riftd?.(node.name)),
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
