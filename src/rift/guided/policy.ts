import { covers, type Prefix } from '../../net/prefix.ts';
import type { Arrival, PolicyRule } from './config.ts';

const CONDITIONS = ['tieType', 'direction', 'originator', 'level', 'neighbor', 'linkType'] as const;

function matches(rule: PolicyRule, arrival: Arrival, prefix: Prefix | undefined): boolean {
  return (
    CONDITIONS.every((name) => rule[name] === undefined || rule[name] === arrival[name]) &&
    (rule.prefixes?.some((outer) => prefix !== undefined && covers(outer, prefix)) ?? true)
  );
}

/** The first rule that matches decides. What none matches is accepted. */
export function accepts(policy: readonly PolicyRule[], arrival: Arrival, prefix?: Prefix): boolean {
  return policy.find((rule) => matches(rule, arrival, prefix))?.action !== 'reject';
}
