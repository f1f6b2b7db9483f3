/**
 * Reverse path checks, in nftables: `rp_filter` would drop LIEs on unnumbered links, and IPv6 has none.
 * For IPv6, nftables sees only the one hop of a multipath route that the flow hashes to. So we tell it
 * which links are siblings in a group, and it lets a packet in over any sibling of that hop.
 */
import type { Logger } from '../../protocol/host.ts';
import type { ReversePathCheck } from '../../protocol/steering.ts';
import { Failure } from '../../text/failure.ts';
import { deviceGroup } from '../device-group.ts';
import { describeError, NetlinkChannel } from '../netlink/channel.ts';
import { changeSiblings, type DropRule, replaceFilter, siblingKey } from '../netlink/filter-messages.ts';

export class ReversePathFilter {
  private readonly table: string;
  private channel: NetlinkChannel | undefined;
  private rules: readonly DropRule[] = [];
  private siblings: ReadonlySet<string> = new Set();

  constructor(
    private readonly protocol: number,
    private readonly log: Logger,
    private readonly linksOfGroups: () => number[][],
  ) {
    this.table = `riftd${protocol}`;
  }

  set(checks: readonly ReversePathCheck[]): void {
    const rules = checks.flatMap((check) => this.rulesFor(check));
    if (JSON.stringify(rules) === JSON.stringify(this.rules)) return;
    const siblings = this.siblingsFor(rules);
    this.channel ??= new NetlinkChannel('netfilter');
    const error = this.channel.request((writer) =>
      replaceFilter(writer, this.table, this.rules.length > 0, rules, [...siblings]),
    );
    if (error) {
      const needs = "they need Linux 5.19 or later, with nftables' fib expression";
      throw new Failure(`the kernel refused reverse path checks (${describeError(error)}): ${needs}`);
    }
    this.rules = rules;
    this.siblings = siblings;
  }

  groupsChanged(): void {
    if (this.rules.length === 0) return;
    const [before, after] = [this.siblings, this.siblingsFor(this.rules)];
    const added = [...after].filter((key) => !before.has(key));
    const removed = [...before].filter((key) => !after.has(key));
    if (added.length + removed.length === 0) return;
    const error = this.channel!.request((writer) => changeSiblings(writer, this.table, added, removed));
    if (error)
      this.log.warn({ cause: describeError(error) }, 'the reverse path check cannot follow the next hops');
    else this.siblings = after;
  }

  close(): void {
    this.channel?.close();
  }

  private rulesFor({ family, interfaces }: ReversePathCheck): DropRule[] {
    if (interfaces) return interfaces.map((name) => ({ family, from: { name }, strict: true }));
    // The way back from one of our tunnels need not lead over the device that unwrapped the packet.
    const group = deviceGroup(this.protocol);
    return [false, true].map((inside) => ({ family, from: { group, inside }, strict: !inside }));
  }

  private siblingsFor(rules: readonly DropRule[]): Set<string> {
    const keys = new Set<string>();
    if (!rules.some(({ family }) => family === 6)) return keys;
    for (const links of new Map(this.linksOfGroups().map((each) => [each.join(), each])).values()) {
      for (const one of links) for (const other of links) if (one !== other) keys.add(siblingKey(one, other));
    }
    return keys;
  }
}
