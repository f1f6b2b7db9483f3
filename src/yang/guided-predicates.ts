/** The rules of riftd-guided. */
import type { Predicate } from './predicate.ts';

export const GUIDED_PREDICATES: Readonly<Record<string, Predicate>> = {
  levelWithoutZtp: {
    expression:
      ". = 'true' or ../rift:configured-level or ../rift:node-capabilities/rift:hierarchy-indications",
    rule: 'without ZTP the node needs a configured-level or hierarchy-indications',
    holds: (node) =>
      node.text() === 'true' ||
      node.parent!.hasAny('configured-level') ||
      node.parent!.text('node-capabilities', 'hierarchy-indications') !== undefined,
  },
  addedFitsAction: {
    expression: "(action = 'add-if-node-has') = boolean(added)",
    rule: 'the action add-if-node-has needs "added", and no other action takes it',
    holds: (node) => (node.text('action') === 'add-if-node-has') === node.hasAny('added'),
  },
  keysHaveNoPrefix: {
    expression: "not(tie-type = 'key-value' and prefixes)",
    rule: 'a rule for key-values cannot match prefixes',
    holds: (node) => node.text('tie-type') !== 'key-value' || !node.hasAny('prefixes'),
  },
};
