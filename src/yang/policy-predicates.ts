/** The conditions of ietf-routing-policy, and those that riftd adds to it. */
import type { Instance } from './instance.ts';
import type { Predicate } from './predicate.ts';

const bound = (entry: Instance, which: string): number => Number(entry.text(`mask-length-${which}`));

export const POLICY_PREDICATES: Readonly<Record<string, Predicate>> = {
  lengthsInOrder: {
    expression: '../mask-length-upper >= ../mask-length-lower',
    rule: 'must not be less than mask-length-lower',
    holds: ({ parent }) => bound(parent!, 'upper') >= bound(parent!, 'lower'),
  },
  prefixOfMode: {
    expression: "contains(rt-pol:ip-prefix, ':') = (../../rt-pol:mode = 'ipv6')",
    rule: "the prefix must be of the set's mode",
    holds: (entry) =>
      entry.text('ip-prefix')!.includes(':') === (entry.closest('prefix-set')!.text('mode') === 'ipv6'),
  },
  lengthsFitPrefix: {
    expression:
      "rt-pol:mask-length-lower >= number(substring-after(rt-pol:ip-prefix, '/')) and " +
      "(contains(rt-pol:ip-prefix, ':') or rt-pol:mask-length-upper <= 32)",
    rule: "the mask lengths must lie between the prefix's own length and that of an address",
    holds(entry) {
      const [address, length] = entry.text('ip-prefix')!.split('/');
      return (
        bound(entry, 'lower') >= Number(length) && (address!.includes(':') || bound(entry, 'upper') <= 32)
      );
    },
  },
  modificationHasMetric: {
    expression: '../rt-pol:metric',
    rule: 'needs a metric',
    holds: ({ parent }) => parent!.hasAny('metric'),
  },
};
