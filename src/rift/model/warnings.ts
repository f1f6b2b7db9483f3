/** Valid `ietf-rift` data that has no effect, or not the one that it seems to have. */
import { bfdNotEnabled, lacksEnabled } from '../../protocol/bfd-config.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { alternativesOf, isPattern, matchesPattern } from '../../protocol/name-pattern.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { Entry, GlobalData, RiftData } from '../../yang/config-tree.ts';
import { shadowedPattern } from '../monitoring/pattern-findings.ts';
import { hasKey, type NamedData, type PortData, portDataOf } from './port-config.ts';

type PatternData = Entry<RiftData, 'riftd:interface-pattern'>;

interface Port {
  /** As in "interface swp1". */
  readonly title: string;
  /** With what it inherits. */
  readonly data: PortData;
  readonly ownBfd: PortData['bfd'];
}

function* keyWarnings(named: NamedData, pattern: PatternData | undefined): Generator<Finding> {
  const { name, 'riftd:inherit': inherit, 'security-checking': checking } = named;
  if (hasKey(portDataOf(named, pattern)) || checking === 'no-checking') return;
  if (checking !== undefined) {
    const problem = `RIFT interface ${name} has a security-checking, but no key and no pattern that gives it one`;
    yield { check: 'port-without-key', interface: name, problem, cure: 'Give it a key in security.' };
  } else if (pattern && hasKey(pattern) && inherit === undefined) {
    yield {
      check: 'port-without-key',
      interface: name,
      problem: `RIFT interface ${name} runs unauthenticated, as its entry lacks the key of the pattern ${pattern.pattern}`,
      cure: 'Give the entry a key, or "riftd:inherit: true"; or "riftd:inherit: false" if it is to have none.',
    };
  }
}

function* bfdWarnings(name: string, global: GlobalData, ports: readonly Port[]): Generator<Finding> {
  const bfdOf = ({ data }: Port): PortData['bfd'] => ({ ...global['riftd:bfd'], ...data.bfd });
  const isCapable = ({ data }: Port): boolean =>
    (data['link-capabilities']?.['bfd-capable'] ?? global['global-link-capabilities']?.['bfd-capable']) !==
    false;
  const incapable = (title: string): Finding => ({
    check: 'setting-ignored',
    problem: `BFD is enabled for RIFT ${title}, but does not run, as bfd-capable is false`,
    cure: 'Delete one of the two.',
  });
  if (lacksEnabled(global['riftd:bfd']) && !ports.some((port) => bfdOf(port)?.enabled))
    yield bfdNotEnabled(`RIFT instance ${name}`);
  if (global['riftd:bfd']?.enabled && ports.length > 0 && !ports.some(isCapable))
    yield incapable(`instance ${name}`);
  for (const port of ports) {
    if (lacksEnabled(port.ownBfd) && lacksEnabled(bfdOf(port))) yield bfdNotEnabled(`RIFT ${port.title}`);
    if (port.ownBfd?.enabled && !isCapable(port)) yield incapable(port.title);
  }
}

/** Without the links, that can be told only of an earlier pattern that is a name and a final `*`. */
function* shadowWarnings(patterns: readonly PatternData[]): Generator<Finding> {
  for (const [index, { pattern, ...settings }] of patterns.entries()) {
    const earlier = patterns.slice(0, index).find(({ pattern: other }) => {
      const stem = other.slice(0, -1);
      return (
        other.endsWith('*') &&
        !isPattern(stem) &&
        alternativesOf(pattern).every((each) => each.startsWith(stem))
      );
    });
    if (earlier && Object.keys(settings).length > 0 && !sameValue({ ...earlier, pattern }, patterns[index]))
      yield shadowedPattern(pattern, earlier.pattern);
  }
}

export function* riftWarnings(rift: RiftData): Generator<Finding> {
  const { name, global = {}, interfaces = [], 'riftd:interface-pattern': patterns = [] } = rift;
  const ports: Port[] = patterns.map((data) => ({
    title: `pattern ${data.pattern}`,
    data,
    ownBfd: data.bfd,
  }));
  for (const named of interfaces) {
    const pattern = patterns.find((each) => matchesPattern(each.pattern, named.name));
    ports.push({
      title: `interface ${named.name}`,
      data: portDataOf(named, pattern),
      ownBfd: named['riftd:bfd'],
    });
    yield* keyWarnings(named, pattern);
  }
  yield* bfdWarnings(name, global, ports);
  yield* shadowWarnings(patterns);
  if (global.overload?.overload === false && typeof global.overload['on-startup-timeout'] === 'number') {
    yield {
      check: 'setting-ignored',
      problem: `RIFT instance ${name} has an on-startup-timeout, which has no effect while overload is false`,
      cure: "Set both at once, as in '{overload: true, on-startup-timeout: 60}', or delete the timeout.",
    };
  }
}
