/** The state of ietf-restconf-monitoring (RFC 8040 section 9). */
import type { StateNode } from '../../protocol/state.ts';

/** Followed by the encoding. It has no host, as each listener is reached by another. */
export const STREAM = '/restconf/streams/NETCONF';

const CAPABILITIES = [
  'defaults:1.0?basic-mode=explicit',
  'depth:1.0',
  'fields:1.0',
  'with-defaults:1.0',
  'with-operational-defaults:1.0',
  'yang-patch:1.0',
];

export function restconfState(): StateNode {
  const stream = {
    name: 'NETCONF',
    description: 'Every notification',
    'replay-support': false,
    access: ['json', 'xml'].map((encoding) => ({ encoding, location: `${STREAM}/${encoding}` })),
  };
  return {
    'ietf-restconf-monitoring:restconf-state': {
      capabilities: { capability: CAPABILITIES.map((name) => `urn:ietf:params:restconf:capability:${name}`) },
      streams: { stream: [stream] },
    },
  };
}
