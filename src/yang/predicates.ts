/** Every `must` and `when` of the schema, as code. The generator fails on an expression not listed here. */
import type { Instance } from './instance.ts';
import { derivedIdentities } from './schema-node.ts';

export interface Predicate {
  /** The XPath that it stands for, with each run of white space as one space. */
  readonly expression: string | RegExp;
  /** Tells the user the rule. */
  readonly rule: string;
  /** Gets the constrained node, which is empty if the data lacks it. For a choice, gets the parent. */
  holds(node: Instance): boolean;
}

function hasIdentity(node: Instance | undefined, leaf: string, base: string): boolean {
  const identity = node?.text(leaf);
  if (!node || identity === undefined) return false;
  return identity === base || derivedIdentities(node.schema.table, base).includes(identity);
}

function protocolIs(node: Instance, type: string): boolean {
  return hasIdentity(node.closest('control-plane-protocol'), 'type', type);
}

function ribOfFamily(version: 4 | 6): Predicate {
  const identity = `ipv${version}-unicast`;
  return {
    expression: new RegExp(
      String.raw`^derived-from-or-self\( ?(\.\./)+rt:address-family, 'v${version}ur:${identity}'\)$`,
    ),
    rule: `belongs only in an IPv${version} RIB`,
    holds: (node) =>
      hasIdentity(node.closest('rib'), 'address-family', `ietf-${identity}-routing:${identity}`),
  };
}

const HIERARCHY = '../rift:node-capabilities/rift:hierarchy-indications';

export const PREDICATES: Readonly<Record<string, Predicate>> = {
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
  offerRemoved: {
    expression: "../removed-from-consideration='true'",
    rule: 'belongs only to an offer that was removed from consideration',
    holds: (node) => node.parent!.text('removed-from-consideration') === 'true',
  },
  supportedProtocol: {
    expression: "derived-from-or-self(rt:type, 'rift:rift') or derived-from-or-self(rt:type, 'rt:static')",
    rule: 'this type of protocol is not supported; expected ietf-rift:rift or ietf-routing:static',
    holds: (node) => protocolIs(node, 'ietf-rift:rift') || protocolIs(node, 'ietf-routing:static'),
  },
  firstOfItsType: {
    expression: 'count(../rt:control-plane-protocol[rt:type = current()/rt:type]) = 1',
    rule: 'a second protocol of one type is not supported',
    // Refuses the same data as the expression, but points at the later entry.
    holds: (node) =>
      node.parent!.all(node.schema).find((other) => other.text('type') === node.text('type')) === node,
  },
  levelFitsHierarchy: {
    expression:
      `not(${HIERARCHY}) or (. = 24 and ${HIERARCHY} = 'top-of-fabric') or ` +
      `(. = 0 and ${HIERARCHY} != 'top-of-fabric')`,
    rule: 'configured-level contradicts hierarchy-indications: a leaf has level 0, and top-of-fabric level 24',
    holds(node) {
      const hierarchy = node.parent!.text('node-capabilities', 'hierarchy-indications');
      return hierarchy === undefined || node.value === (hierarchy === 'top-of-fabric' ? 24 : 0);
    },
  },
  linkLocalHasInterface: {
    expression: "not(starts-with(., 'fe80:')) or ../v6ur:outgoing-interface",
    rule: 'a link-local gateway needs an outgoing-interface',
    holds: (node) =>
      !String(node.value).startsWith('fe80:') || node.parent!.text('outgoing-interface') !== undefined,
  },
};
