/** The conditions of ietf-rip. */
import { protocolIs } from './identities.ts';
import type { Instance } from './instance.ts';
import type { Predicate } from './predicate.ts';

const seconds = (timers: Instance, which: string): number => Number(timers.text(`${which}-interval`));

function onlyIn(version: string): Predicate {
  return {
    expression: new RegExp(String.raw`^derived-from-or-self\((\.\./)+rt:type, 'rip:${version}'\)$`),
    rule: `belongs only in a protocol of type ietf-rip:${version}`,
    holds: (node) => protocolIs(node, `ietf-rip:${version}`),
  };
}

export function namesInstanceOf(prefix: string, type: string): Predicate {
  const identity = `ietf-${prefix}:${type}`;
  return {
    expression: `derived-from-or-self(../../../../../rt:control-plane-protocol[rt:name = current()]/rt:type, '${prefix}:${type}')`,
    rule: `expected the name of a protocol of type ${identity}`,
    holds: (node) =>
      node
        .closest('control-plane-protocols')!
        .select(['control-plane-protocol'])
        .some((protocol) => protocol.text('name') === node.text() && protocol.text('type') === identity),
  };
}

export const RIP_PREDICATES: Readonly<Record<string, Predicate>> = {
  inRipv2: onlyIn('ripv2'),
  inRipng: onlyIn('ripng'),
  namesRipv2: namesInstanceOf('rip', 'ripv2'),
  namesRipng: namesInstanceOf('rip', 'ripng'),
  namesIsis: namesInstanceOf('isis', 'isis'),
  survivesTwoLosses: {
    expression: 'invalid-interval >= (update-interval * 3)',
    rule: 'invalid-interval must be at least three times update-interval',
    holds: (timers) => seconds(timers, 'invalid') >= 3 * seconds(timers, 'update'),
  },
  flushFollowsInvalid: {
    expression: 'flush-interval > invalid-interval',
    rule: 'flush-interval must be longer than invalid-interval',
    holds: (timers) => seconds(timers, 'flush') > seconds(timers, 'invalid'),
  },
};
