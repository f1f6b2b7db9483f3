/** Routing policy (RFC 9067 sections 4 and 5). `policy-config.ts` makes it from YANG data. */
import type { Address } from '../net/address.ts';
import { type Prefix, prefixAddress, prefixLength, prefixOf } from '../net/prefix.ts';
import type { Link, Links } from './host.ts';
import { namesOf } from './links.ts';
import { type OwnedRoute, SOURCE_PROTOCOL } from './routes.ts';

export interface PrefixSet {
  /** Each prefix with the ranges of lengths that it takes in. */
  readonly ranges: ReadonlyMap<Prefix, readonly (readonly [shortest: number, longest: number])[]>;
  /** Of those prefixes. */
  readonly lengths: readonly number[];
}

export interface Conditions {
  readonly call?: Policy;
  /** Any of these identities. */
  readonly protocols?: readonly string[];
  /** Any of these identities. */
  readonly routeTypes?: readonly string[];
  readonly interface?: string;
  readonly prefixes?: { readonly set: PrefixSet; readonly invert: boolean };
  readonly neighbors?: readonly Address[];
  readonly tags?: { readonly set: readonly bigint[]; readonly option: 'any' | 'all' | 'invert' };
}

export interface Statement {
  readonly conditions: Conditions;
  readonly metric?: { readonly how: 'set-metric' | 'add-metric' | 'subtract-metric'; readonly value: number };
  readonly tag?: bigint;
  readonly accepts?: boolean;
}

export type Policy = readonly Statement[];

export interface PolicyChain {
  readonly policies: readonly Policy[];
  readonly acceptsByDefault: boolean;
}

/** What policy may change. */
export interface Attributes {
  metric: number;
  tags: readonly bigint[];
}

interface Subject {
  readonly prefix: Prefix;
  readonly active: OwnedRoute;
  readonly links: Links;
  readonly attributes: Attributes;
}

const LARGEST_METRIC = 0xffffffff;

export function inPrefixSet({ ranges, lengths }: PrefixSet, prefix: Prefix): boolean {
  const length = prefixLength(prefix);
  return lengths.some(
    (each) =>
      each <= length &&
      ranges
        .get(prefixOf(prefixAddress(prefix), each))
        ?.some(([shortest, longest]) => shortest <= length && length <= longest),
  );
}

function hasTags({ set, option }: NonNullable<Conditions['tags']>, tags: readonly bigint[]): boolean {
  const has = (tag: bigint): boolean => tags.includes(tag);
  return option === 'all' ? set.every(has) : set.some(has) === (option === 'any');
}

const hasName = (link: Link | undefined, name: string): boolean => !!link && namesOf(link).includes(name);

/** The call comes last, so that its actions touch no route that the other conditions rule out. */
function holds(
  { call, protocols, routeTypes, interface: name, prefixes, neighbors, tags }: Conditions,
  subject: Subject,
  acceptsByDefault: boolean,
): boolean {
  const { owner, route } = subject.active;
  const { hops } = route.nextHops;
  return (
    (!protocols || protocols.includes(SOURCE_PROTOCOL[owner.source])) &&
    (!routeTypes ||
      (owner.source === 'isis' &&
        routeTypes.includes(`ietf-routing-policy:isis-level-${route.type![1]}-type`))) &&
    (name === undefined || hops.some(({ linkIndex }) => hasName(subject.links.byIndex(linkIndex), name))) &&
    (!prefixes || inPrefixSet(prefixes.set, subject.prefix) !== prefixes.invert) &&
    (!neighbors ||
      (owner.source !== 'connected' && hops.some(({ gateway }) => neighbors.includes(gateway)))) &&
    (!tags || hasTags(tags, subject.attributes.tags)) &&
    // Section 4.4: a called policy without a result gives the chain's default.
    (!call || (verdictOf(call, subject, acceptsByDefault) ?? acceptsByDefault))
  );
}

function verdictOf(policy: Policy, subject: Subject, acceptsByDefault: boolean): boolean | undefined {
  const { attributes } = subject;
  for (const { conditions, metric, tag, accepts } of policy) {
    if (!holds(conditions, subject, acceptsByDefault)) continue;
    if (metric) {
      const base = metric.how === 'set-metric' ? 0 : attributes.metric;
      const sum = base + (metric.how === 'subtract-metric' ? -metric.value : metric.value);
      attributes.metric = Math.max(0, Math.min(sum, LARGEST_METRIC));
    }
    if (tag !== undefined) attributes.tags = [tag];
    if (accepts !== undefined) return accepts;
  }
  return undefined;
}

/** Changes the subject's attributes as it goes, and later conditions see them changed. */
export function accepts({ policies, acceptsByDefault }: PolicyChain, subject: Subject): boolean {
  for (const policy of policies) {
    const verdict = verdictOf(policy, subject, acceptsByDefault);
    if (verdict !== undefined) return verdict;
  }
  return acceptsByDefault;
}
