/** The conditions of ietf-isis. */
import { hasIdentity, protocolIs } from './identities.ts';
import type { Predicate } from './predicate.ts';

export const ISIS_PREDICATES: Readonly<Record<string, Predicate>> = {
  isisProtocol: {
    expression: "derived-from-or-self(rt:type, 'isis:isis')",
    rule: 'belongs only in a protocol of type ietf-isis:isis',
    holds: (node) => protocolIs(node, 'ietf-isis:isis'),
  },
  isisRoute: {
    expression: "derived-from-or-self(rt:source-protocol, 'isis:isis')",
    rule: 'belongs only to a route of IS-IS',
    holds: (node) => hasIdentity(node.closest('route'), 'source-protocol', 'ietf-isis:isis'),
  },
  hasArea: {
    expression: 'count(area-address) > 0',
    rule: 'expected at least one area-address',
    holds: (node) => node.hasAny('area-address'),
  },
  autoCostIsOn: {
    expression: "../enabled = 'true'",
    rule: 'has no effect unless "enabled" is true',
    holds: (node) => node.parent!.text('enabled') === 'true',
  },
  isInMeshGroup: {
    expression: "../mesh-group-enabled = 'mesh-set'",
    rule: 'has no effect unless mesh-group-enabled is mesh-set',
    holds: (node) => node.parent!.text('mesh-group-enabled') === 'mesh-set',
  },
};
