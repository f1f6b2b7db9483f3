/** From validated `ietf-routing-policy` data to policies, with every reference resolved. */
import { address } from '../net/address.ts';
import { type Prefix, prefix, prefixLength } from '../net/prefix.ts';
import { BadInput } from '../text/failure.ts';
import type { ConfigTree, Entry, Member } from '../yang/config-tree.ts';
import type { Conditions, Policy, PolicyChain, PrefixSet, Statement } from './policy.ts';

type PolicyData = Member<ConfigTree, 'ietf-routing-policy:routing-policy'>;
type DefinitionData = Entry<Member<PolicyData, 'policy-definitions'>, 'policy-definition'>;
type StatementData = Entry<Member<DefinitionData, 'statements'>, 'statement'>;

const DEEPEST_CALL = 16;
/** Calls can multiply, so it is the work for one route that is limited. */
const MOST_STATEMENTS = 100_000;

/** `hex-string` gives the bytes of a number, the most significant first. */
function tagOf(tag: number | string): bigint {
  return BigInt(typeof tag === 'number' ? tag : `0x${tag.replaceAll(':', '')}`);
}

interface Compiled {
  readonly policy: Policy;
  readonly depth: number;
  readonly size: number;
}

export class Policies {
  /** Those of every `match-interface`. */
  readonly linkNames = new Set<string>();
  private readonly data: PolicyData;
  private readonly definitions: ReadonlyMap<string, DefinitionData>;
  private readonly compiled = new Map<string, Compiled>();
  private readonly prefixSets = new Map<string, PrefixSet>();

  /** Throws `BadInput` for calls that recur (RFC 9067 section 4.4), which the schema cannot rule out. */
  constructor(tree: ConfigTree) {
    this.data = tree['ietf-routing-policy:routing-policy'] ?? {};
    this.definitions = new Map(
      this.data['policy-definitions']?.['policy-definition']?.map((each) => [each.name, each]),
    );
    for (const name of this.definitions.keys()) this.compile(name, []);
  }

  /** With no policy named, everything passes unless the default says otherwise. */
  chain(names: readonly string[] = [], byDefault?: 'accept-route' | 'reject-route'): PolicyChain | undefined {
    if (names.length === 0 && byDefault !== 'reject-route') return undefined;
    return {
      policies: names.map((name) => this.compiled.get(name)!.policy),
      acceptsByDefault: byDefault === 'accept-route',
    };
  }

  /** Of both families. */
  prefixSet(name: string): PrefixSet {
    const known = this.prefixSets.get(name);
    if (known) return known;
    const sets =
      this.data['defined-sets']?.['prefix-sets']?.['prefix-set']?.filter((set) => set.name === name) ?? [];
    const ranges = new Map<Prefix, [number, number][]>();
    for (const entry of sets.flatMap((set) => set.prefixes?.['prefix-list'] ?? [])) {
      const key = prefix(entry['ip-prefix']);
      ranges.set(key, [...(ranges.get(key) ?? []), [entry['mask-length-lower'], entry['mask-length-upper']]]);
    }
    const set = { ranges, lengths: [...new Set([...ranges.keys()].map(prefixLength))] };
    this.prefixSets.set(name, set);
    return set;
  }

  private compile(name: string, callers: readonly string[]): Compiled {
    const calls = [...callers, name];
    const refuse = (fault: string): never => {
      throw new BadInput(`routing-policy: policy ${calls.join(' calls ')}: ${fault}`);
    };
    if (callers.includes(name)) refuse('a policy may not call itself');
    const known = this.compiled.get(name);
    if (callers.length + (known?.depth ?? 0) > DEEPEST_CALL)
      refuse(`calls nest more than ${DEEPEST_CALL} deep`);
    if (known) return known;

    let [depth, size] = [0, 0];
    const policy = (this.definitions.get(name)!.statements?.statement ?? []).map((data) => {
      const calledName = data.conditions?.['call-policy'];
      const called = calledName === undefined ? undefined : this.compile(calledName, calls);
      depth = Math.max(depth, called ? called.depth + 1 : 0);
      size += 1 + (called?.size ?? 0);
      return this.statementOf(data, called?.policy);
    });
    if (size > MOST_STATEMENTS)
      refuse(`it has more than ${MOST_STATEMENTS} statements, counting those that it calls`);
    this.compiled.set(name, { policy, depth, size });
    return { policy, depth, size };
  }

  private statementOf({ conditions = {}, actions = {} }: StatementData, call: Policy | undefined): Statement {
    const {
      'set-metric': { metric, 'metric-modification': how = 'set-metric' } = {},
      'set-tag': tag,
      'policy-result': result,
    } = actions;
    return {
      conditions: { call, ...this.conditionsOf(conditions) },
      metric: metric === undefined ? undefined : { how, value: metric },
      tag: tag === undefined ? undefined : tagOf(tag),
      accepts: result && result === 'accept-route',
    };
  }

  private conditionsOf(data: Member<StatementData, 'conditions'>): Conditions {
    const sets = this.data['defined-sets'];
    const { 'match-prefix-set': prefixes, 'match-tag-set': tags, 'source-protocol': protocol } = data;
    const neighborSet = sets?.['neighbor-sets']?.['neighbor-set']?.find(
      ({ name }) => name === data['match-neighbor-set']?.['neighbor-set'],
    );
    const tagSet = sets?.['tag-sets']?.['tag-set']?.find(({ name }) => name === tags?.['tag-set']);
    const link = data['match-interface']?.interface;
    if (link !== undefined) this.linkNames.add(link);
    return {
      protocols: protocol && [protocol],
      routeTypes: data['match-route-type']?.['route-type'],
      interface: link,
      prefixes:
        prefixes?.['prefix-set'] === undefined
          ? undefined
          : {
              set: this.prefixSet(prefixes['prefix-set']),
              invert: prefixes['match-set-options'] === 'invert',
            },
      neighbors: neighborSet && (neighborSet.address ?? []).map(address),
      tags: tagSet && {
        set: (tagSet['tag-value'] ?? []).map(tagOf),
        option: tags?.['match-set-options'] ?? 'any',
      },
    };
  }
}
