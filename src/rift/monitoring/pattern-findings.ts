/** Patterns whose settings reach no link. */
import type { Link } from '../../protocol/host.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { alternativesOf, matchesLink, patternFor } from '../../protocol/name-pattern.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { RiftConfig } from '../config.ts';

export function shadowedPattern(pattern: string, earlier: string): Finding {
  return {
    check: 'pattern-shadowed',
    problem: `the settings of the pattern ${pattern} reach no link, as the earlier pattern ${earlier} takes them all`,
    cure: 'Put the narrower pattern first, with all of the settings that it needs, or edit the ports by name.',
  };
}

export function* patternFindings({ interfacePatterns }: RiftConfig, all: Iterable<Link>): Generator<Finding> {
  const links = [...all].filter(({ loopback }) => !loopback);
  const takers = new Map(links.map((link) => [link, patternFor(link, interfacePatterns)]));
  for (const entry of interfacePatterns) {
    const { pattern, settings } = entry;
    const matched = links.filter((link) => matchesLink(pattern, link));
    for (const part of alternativesOf(pattern)) {
      if (matched.some((link) => link.name === pattern || matchesLink(part, link))) continue;
      yield {
        check: 'pattern-unmatched',
        problem: `${part === pattern ? 'the pattern' : `"${part}" in the pattern`} ${pattern} matches no link`,
        cure: 'Compare it with the names that ip link shows, or delete it.',
      };
    }
    const earlier = matched.map((link) => takers.get(link));
    const differing = earlier.find((each) => !sameValue(each?.settings, settings));
    if (differing && !earlier.includes(entry) && !entry.isBare)
      yield shadowedPattern(pattern, differing.pattern);
  }
}
