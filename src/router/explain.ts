/** `riftd-explain:explain`. The RIB tells which route matches, and the protocols tell their own reasons. */
import { address, formatAddress } from '../net/address.ts';
import { formatPrefix, prefix, type Prefix, prefixAddress, prefixLength, prefixOf } from '../net/prefix.ts';
import { type Account, type Explainer, type Explanation, joinAccounts } from '../protocol/explanation.ts';
import { hasGateway } from '../protocol/forwarding.ts';
import type { Links } from '../protocol/host.ts';
import { linksByName, namesOf } from '../protocol/links.ts';
import type { Invocation } from '../protocol/operations.ts';
import type { StateNode, StateValue } from '../protocol/state.ts';
import { preferenceOf, type Rib, type RibRoute } from '../rib/rib.ts';
import { BadInput } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import { nearestName } from '../text/suggest.ts';
import { listed } from '../text/words.ts';

export interface Witnesses {
  readonly rib: Rib;
  readonly links: Links;
  /** By the name under which each owns its routes. */
  readonly explainers: ReadonlyMap<string, Explainer>;
}

const SPECIAL_FATES = {
  blackhole: 'is discarded',
  unreachable: 'is refused as unreachable',
  prohibit: 'is refused as prohibited',
  receive: 'is received here',
  throw: 'goes on to the next rule',
  decapsulate: 'is received here and unwrapped',
};

/** For an owner that has no reasons to give. */
function plainAccount({ owner, route }: RibRoute, links: Links): Account {
  const hops = route.nextHops.hops.map((hop) => ({
    interface: links.byIndex(hop.linkIndex)?.name ?? 'a tunnel',
    neighbor: hasGateway(hop) && owner.source !== 'connected' ? formatAddress(hop.gateway) : undefined,
    weight: hop.weight,
    reason:
      owner.source === 'connected' ? 'the subnet is on this link' : `the ${owner.source} route names it`,
  }));
  return { 'next-hop': hops };
}

function fateOf({ owner, route }: RibRoute, account: Account): string {
  if (route.nextHops.special) return SPECIAL_FATES[route.nextHops.special];
  if (owner.source === 'kernel') return "follows another program's route in the kernel";
  const used = account['next-hop']?.filter(({ weight }) => weight !== undefined) ?? [];
  const names = [...new Set(used.map((hop) => hop.neighbor ?? hop.interface))];
  return `${owner.foreign ? 'is delivered on' : 'goes to'} ${listed(names)}`;
}

function* ribNotes(rib: Rib, match: Prefix, active: RibRoute): Generator<string> {
  for (let other = active.next; other; other = other.next) {
    const [ours, theirs] = [preferenceOf(active), preferenceOf(other)];
    const reason =
      ours === theirs
        ? `at equal preference, ${active.owner.name} comes first by name`
        : `preference ${ours} is better than ${theirs}`;
    yield `It beats the ${other.owner.source} route for the same prefix, as ${reason}.`;
  }
  const coverLength = rib.routes.coverLength(match);
  if (coverLength >= 0)
    yield `It beats ${formatPrefix(prefixOf(prefixAddress(match), coverLength))}, as it is longer.`;
  const { installed, refusal } = rib.installState(match);
  if (refusal !== undefined) yield `The kernel has refused it: ${refusal}.`;
  else yield installed ? 'The kernel has it.' : 'The kernel does not have it yet.';
}

function explainRoute(
  { rib, links, explainers }: Witnesses,
  target: Prefix,
  isAddress: boolean,
): Explanation {
  const subject = isAddress ? formatAddress(prefixAddress(target)) : formatPrefix(target);
  const length = rib.routes.matchLength(prefixAddress(target), prefixLength(target));
  const isAsked = !isAddress || length <= 0;
  const absences =
    length === prefixLength(target)
      ? []
      : Array.from(explainers.values(), (each) => each.absence(target, length, isAsked));
  if (length < 0)
    return { summary: `riftd has no route to ${subject}, not even a default.`, ...joinAccounts(absences) };

  const match = prefixOf(prefixAddress(target), length);
  const active = rib.routes.get(match)!;
  const { owner, route } = active;
  const account = explainers.get(owner.name)?.route(match) ?? plainAccount(active, links);
  const lead =
    isAddress || match === target
      ? `Traffic to ${subject}`
      : `${subject} has no route of its own. Its traffic`;
  return {
    summary: `${lead} ${fateOf(active, account)}, by the ${owner.source} route ${formatPrefix(match)}.`,
    route: {
      prefix: formatPrefix(match),
      source: owner.source,
      type: route.type,
      metric: route.metric,
      preference: preferenceOf(active),
      installed: rib.installState(match).installed,
    },
    ...joinAccounts([account, { note: [...ribNotes(rib, match, active)] }, ...absences]),
  };
}

/** Several instances each have their say. */
function together(explanations: readonly (Explanation | undefined)[]): Explanation | undefined {
  const given = explanations.filter((each) => each !== undefined);
  return given[0] && { summary: given.map(({ summary }) => summary).join(' '), ...joinAccounts(given) };
}

function explainLink({ links, explainers }: Witnesses, name: string): Explanation {
  // Each protocol may know the link by another of its names.
  const names = linksByName(links.all());
  const aliases = names.has(name) ? namesOf(names.get(name)!) : [name];
  const found = together(
    Array.from(explainers.values(), (each) => aliases.map((alias) => each.link(alias)).find(Boolean)),
  );
  if (found) return found;
  if (names.has(name))
    return {
      summary: `${name} has no adjacency, as no protocol's configuration names it, or a pattern that fits it.`,
    };
  const meant = nearestName(name, [...names.keys()]);
  throw new BadInput(`there is no interface "${name}"${meant ? `; did you mean "${meant}"?` : ''}`);
}

/** The prefix or the host whose route is asked about. */
export function targetOf({ input }: Invocation): Prefix | undefined {
  if (input.address !== undefined) return prefixOf(address(String(input.address)));
  return input.prefix === undefined ? undefined : prefix(String(input.prefix));
}

export function explain(witnesses: Witnesses, invocation: Invocation): Explanation {
  const { input } = invocation;
  const target = targetOf(invocation);
  if (target !== undefined) return explainRoute(witnesses, target, input.address !== undefined);
  if (input.interface !== undefined) return explainLink(witnesses, String(input.interface));
  const levels = Array.from(witnesses.explainers.values(), (each) => each.level?.());
  return together(levels) ?? { summary: 'This node has no level, as no RIFT instance is configured.' };
}

function printed(value: unknown): StateValue {
  if (typeof value === 'string') return printable(value);
  if (Array.isArray(value)) return value.length > 0 ? value.map(printed) : undefined;
  if (typeof value !== 'object' || value === null) return value as StateValue;
  return Object.fromEntries(Object.entries(value).map(([member, each]) => [member, printed(each)]));
}

export function isExplaining({ path }: Invocation): boolean {
  return path[0]!.member === 'riftd-explain:explain';
}

export function outputOf(explanation: Explanation): StateNode {
  return printed(explanation) as StateNode;
}
