/** Every `must` and `when` of the schema, as code. The generator fails on an expression not listed here. */
import { GUIDED_PREDICATES } from './guided-predicates.ts';
import { hasIdentity, protocolIs } from './identities.ts';
import type { Instance } from './instance.ts';
import { ISIS_PREDICATES } from './isis-predicates.ts';
import { KEY_PREDICATES } from './key-predicates.ts';
import { POLICY_PREDICATES } from './policy-predicates.ts';
import type { Predicate } from './predicate.ts';
import { RIFT_PREDICATES } from './rift-predicates.ts';
import { RIP_PREDICATES } from './rip-predicates.ts';

const isRip = (node: Instance): boolean =>
  ['ietf-rip:ripv2', 'ietf-rip:ripng'].some((type) => protocolIs(node, type));

function ribOfFamily(version: 4 | 6): Predicate {
  const identity = `ipv${version}-unicast`;
  return {
    expression: new RegExp(
      String.raw`^derived-from-or-self\( ?(\.\./)+rt:address-family, 'v${version}ur:${identity}'\)$`,
    ),
    rule: `belongs only in an IPv${version} RIB`,
    // An action's input comes without its RIB, so there the router checks the family.
    holds: (node) =>
      node.closest('input') !== undefined ||
      hasIdentity(node.closest('rib'), 'address-family', `ietf-${identity}-routing:${identity}`),
  };
}

export const PREDICATES: Readonly<Record<string, Predicate>> = {
  ...RIFT_PREDICATES,
  ...RIP_PREDICATES,
  ...ISIS_PREDICATES,
  ...KEY_PREDICATES,
  ...POLICY_PREDICATES,
  ...GUIDED_PREDICATES,
  ipv4Rib: ribOfFamily(4),
  ipv6Rib: ribOfFamily(6),
  staticProtocol: {
    expression: "derived-from-or-self(../type, 'rt:static')",
    rule: 'belongs only in a protocol of type ietf-routing:static',
    holds: (node) => protocolIs(node, 'ietf-routing:static'),
  },
  riftProtocol: {
    expression: "derived-from-or-self(rt:type, 'rift:rift')",
    rule: 'belongs only in a protocol of type ietf-rift:rift',
    holds: (node) => protocolIs(node, 'ietf-rift:rift'),
  },
  ripProtocol: {
    expression: "derived-from(rt:type, 'rip:rip')",
    rule: 'belongs only in a protocol of type ietf-rip:ripv2 or ietf-rip:ripng',
    holds: isRip,
  },
  bfdProtocol: {
    expression: "derived-from-or-self(rt:type, 'bfd-types:bfdv1')",
    rule: 'belongs only in a protocol of type ietf-bfd-types:bfdv1',
    holds: (node) => protocolIs(node, 'ietf-bfd-types:bfdv1'),
  },
  bfdOverIp: {
    expression: "../ip-encapsulation = 'true'",
    rule: 'belongs only to a session over IP',
    holds: (node) => node.parent!.text('ip-encapsulation') === 'true',
  },
  bfdAuthenticated: {
    expression: "../remote-authenticated = 'true'",
    rule: 'belongs only to a session whose peer authenticates',
    holds: (node) => node.parent!.text('remote-authenticated') === 'true',
  },
  bfdSourceFamily: {
    expression: "contains(., ':') = contains(../dest-addr, ':')",
    rule: 'must be of the same address family as dest-addr',
    holds: (node) => node.text()!.includes(':') === node.parent!.text('dest-addr')?.includes(':'),
  },
  oneSourceOfEachFamily: {
    expression: "count(../preferred-source[contains(., ':') = contains(current(), ':')]) = 1",
    rule: 'takes at most one address of each family',
    holds(node) {
      const sources = node.parent!.all(node.schema);
      return new Set(sources.map((each) => each.text()?.includes(':'))).size === sources.length;
    },
  },
  ipv4StaysOn: {
    expression: ". = 'true'",
    rule: 'Linux cannot turn IPv4 off on a link',
    holds: (node) => node.text() !== 'false',
  },
  streamHasReplay: {
    expression: '../replay-support',
    rule: 'belongs only to a stream that tells whether it has replay',
    holds: (node) => node.parent!.hasAny('replay-support'),
  },
  offerRemoved: {
    expression: "../removed-from-consideration='true'",
    rule: 'belongs only to an offer that was removed from consideration',
    holds: (node) => node.parent!.text('removed-from-consideration') === 'true',
  },
  supportedProtocol: {
    expression:
      "derived-from-or-self(rt:type, 'rift:rift') or derived-from-or-self(rt:type, 'rt:static') or " +
      "derived-from-or-self(rt:type, 'bfd-types:bfdv1') or derived-from(rt:type, 'rip:rip') or " +
      "derived-from-or-self(rt:type, 'isis:isis')",
    rule: 'this type of protocol is not supported; expected ietf-rift:rift, ietf-isis:isis, ietf-rip:ripv2, ietf-rip:ripng, ietf-routing:static or ietf-bfd-types:bfdv1',
    holds: (node) =>
      isRip(node) ||
      ['ietf-rift:rift', 'ietf-isis:isis', 'ietf-routing:static', 'ietf-bfd-types:bfdv1'].some((type) =>
        protocolIs(node, type),
      ),
  },
  firstOfItsType: {
    expression:
      "derived-from-or-self(rt:type, 'rift:rift') or derived-from(rt:type, 'rip:rip') or " +
      "derived-from-or-self(rt:type, 'isis:isis') or " +
      'count(../rt:control-plane-protocol[rt:type = current()/rt:type]) = 1',
    rule: 'a second protocol of this type is not supported',
    // Refuses the same data as the expression, but points at the later entry.
    holds: (node) =>
      protocolIs(node, 'ietf-rift:rift') ||
      protocolIs(node, 'ietf-isis:isis') ||
      isRip(node) ||
      node.parent!.all(node.schema).find((other) => other.text('type') === node.text('type')) === node,
  },
  leadsSomewhere: {
    expression: /^(v[46]ur):outgoing-interface or \1:next-hop-address$/,
    rule: 'expected an outgoing-interface or a next-hop-address',
    holds: (node) => node.hasAny('outgoing-interface', 'next-hop-address'),
  },
  linkLocalHasInterface: {
    expression: "not(starts-with(., 'fe80:')) or ../v6ur:outgoing-interface",
    rule: 'a link-local gateway needs an outgoing-interface',
    holds: (node) =>
      !String(node.value).startsWith('fe80:') || node.parent!.text('outgoing-interface') !== undefined,
  },
};
