/** Our policy rules. The kernel gives a rule no identity, so each write starts from a dump. */
import { type Prefix, prefixLength } from '../../net/prefix.ts';
import type { InstallState } from '../../protocol/forwarding.ts';
import type { Rule } from '../../protocol/steering.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import { addRule, decodeRule, deleteRule, type KernelRule, requestRules } from '../netlink/rule-messages.ts';
import { INSTALLED, NOT_INSTALLED, type Reports } from './reports.ts';

const matched = (prefix: Prefix | undefined): string => (prefix && prefixLength(prefix) > 0 ? prefix : '');

const ruleKey = ({ family, priority, table, interface: link, source, destination }: Rule): string =>
  JSON.stringify([family, priority, table, link, matched(source), matched(destination)]);

export function listRules(channel: NetlinkChannel, protocol: number): KernelRule[] {
  return channel.list(requestRules, decodeRule).filter((rule) => rule.protocol === protocol);
}

export class Rules {
  hasUnwritten = false;
  hasRefused = false;
  private wanted = new Map<string, Rule>();
  private accepted = new Set<string>();
  /** An earlier run's, which have not been asked for since. */
  private readonly unclaimed: Set<string>;
  /** By table. */
  private readonly states = new Map<number, InstallState>();

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly protocol: number,
    private readonly reports: Reports,
  ) {
    this.unclaimed = new Set(listRules(channel, protocol).map(ruleKey));
  }

  sweepUnclaimed(): void {
    this.hasUnwritten ||= this.unclaimed.size > 0;
    this.unclaimed.clear();
  }

  set(rules: readonly Rule[]): void {
    this.wanted = new Map(rules.map((rule) => [ruleKey(rule), rule]));
    for (const key of this.wanted.keys()) this.unclaimed.delete(key);
    this.hasUnwritten = true;
    this.summarize(new Map());
  }

  stateOf(table: number): InstallState {
    return this.states.get(table) ?? NOT_INSTALLED;
  }

  write(): void {
    const { channel, protocol, wanted } = this;
    const present = new Set<string>();
    const strays: KernelRule[] = [];
    for (const rule of listRules(channel, protocol)) {
      const key = ruleKey(rule);
      if (this.unclaimed.has(key)) continue;
      if (rule.exotic || !wanted.has(key) || present.has(key)) strays.push(rule);
      else present.add(key);
    }
    const missing = [...wanted.keys()].filter((key) => !present.has(key));
    this.reports.counts.repairs += missing.filter((key) => this.accepted.has(key)).length;
    const errors = channel.send(missing, (writer, key) => addRule(writer, wanted.get(key)!, protocol));
    const refusals = new Map([...errors].map(([key, error]) => [key, describeError(error)]));
    for (const [key, cause] of refusals) {
      this.reports.refused('rules', cause);
      if (this.accepted.has(key)) this.reports.drifted();
    }
    this.accepted = new Set([...wanted.keys()].filter((key) => !refusals.has(key)));
    this.summarize(refusals);
    this.hasRefused = refusals.size > 0;
    // A deletion can hit a narrower rule with the same priority and table, which the next round restores.
    this.hasUnwritten = channel.send(strays, deleteRule).size < strays.length;
  }

  private summarize(refusals: ReadonlyMap<string, string>): void {
    const { states } = this;
    states.clear();
    for (const [key, { table }] of this.wanted) {
      const refusal = refusals.get(key);
      if (refusal !== undefined) states.set(table, { installed: false, refusal });
      else if (states.get(table)?.installed !== false)
        states.set(table, this.accepted.has(key) ? INSTALLED : NOT_INSTALLED);
    }
  }
}
