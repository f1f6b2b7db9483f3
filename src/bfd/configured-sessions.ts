/** The operator's sessions: one more client of BFD, which follows interfaces by name. */
import { type Address, isLinkLocal } from '../net/address.ts';
import type { BfdAuthenticationRule, BfdSession } from '../protocol/bfd.ts';
import type { Host, Link, LinkAddress } from '../protocol/host.ts';
import { inSubnet, linksByName, namesOf } from '../protocol/links.ts';
import { sameValue } from '../protocol/same-value.ts';
import type { BfdConfig, BfdSessionConfig } from './config.ts';

function commonBits(a: Address, b: Address): number {
  let byte = 0;
  while (byte < a.length && a[byte] === b[byte]) byte++;
  return 8 * byte + (byte < a.length ? Math.clz32(a.charCodeAt(byte) ^ b.charCodeAt(byte)) - 24 : 0);
}

function sourceFor({ destination, source }: BfdSessionConfig, link: Link): Address | undefined {
  // One that is configured may belong to another interface, as on an unnumbered link.
  if (source) return source;
  // The peer can answer an address that faces it, or lies in the subnet of one that does.
  const facing = link.addresses.filter((own) => inSubnet(own, destination));
  const rank = (own: LinkAddress): number =>
    commonBits(own.address, destination) +
    (isLinkLocal(own.address) === isLinkLocal(destination) ? 256 : 0) +
    (facing.some((each) => each === own || inSubnet(each, own.address)) ? 512 : 0);
  let best: LinkAddress | undefined;
  for (const own of link.addresses) {
    if (own.address.length === destination.length && (!best || rank(own) > rank(best))) best = own;
  }
  return best?.address;
}

function rulesOf(config: BfdConfig | undefined, links: ReadonlyMap<string, Link>): BfdAuthenticationRule[] {
  const rules: BfdAuthenticationRule[] = [];
  for (const { interface: name, destination, authentication } of config?.sessions ?? []) {
    const link = links.get(name);
    if (link && authentication) rules.push({ ...authentication, linkIndex: link.index, destination });
  }
  for (const [name, authentication] of config?.authentication ?? []) {
    const link = links.get(name);
    if (link) rules.push({ ...authentication, linkIndex: link.index });
  }
  return rules;
}

export class ConfiguredSessions {
  config: BfdConfig | undefined;
  /** By all that cannot change on an open session. */
  private readonly opened = new Map<string, BfdSession>();
  /** Why a session has not been opened. */
  readonly faults = new Map<BfdSessionConfig, string>();
  private rules: readonly BfdAuthenticationRule[] = [];
  private readonly unwatch: () => void;

  constructor(readonly host: Pick<Host, 'bfd' | 'links'>) {
    this.unwatch = host.links.watch((before, after) => {
      const names = [before, after].flatMap((link) => (link ? namesOf(link) : []));
      const { sessions, authentication } = this.config ?? {};
      const isNamed = (name: string): boolean =>
        !!(authentication?.has(name) || sessions?.some((session) => session.interface === name));
      if (names.some(isNamed)) this.reconcile();
    });
  }

  /** A session that stays does not flap. */
  reconfigure(config: BfdConfig | undefined): void {
    this.config = config;
    this.reconcile();
  }

  stop(): void {
    this.unwatch();
    this.reconfigure(undefined);
  }

  private reconcile(): void {
    const links = linksByName(this.host.links.all());
    const rules = rulesOf(this.config, links);
    // The old rules last until their sessions are closed, or the peers would not believe the goodbye.
    if (!sameValue(rules, this.rules)) this.authenticate([...rules, ...this.rules]);
    const stale = new Map(this.opened);
    this.opened.clear();
    this.faults.clear();
    for (const config of this.config?.sessions ?? []) {
      const { destination, timers, adminDown } = config;
      const link = links.get(config.interface);
      const source = link && sourceFor(config, link);
      if (!link || !source) {
        this.faults.set(
          config,
          link ? 'the interface has no address to send from' : 'there is no such interface',
        );
        continue;
      }
      const key = JSON.stringify([link.index, source, destination, adminDown]);
      const kept = stale.get(key);
      stale.delete(key);
      kept?.setTimers(timers);
      const request = { linkIndex: link.index, source, destination, timers, adminDown, changed: () => {} };
      this.opened.set(key, kept ?? this.host.bfd.open(request));
    }
    // Last, so that a session whose source changes is never without a client.
    for (const session of stale.values()) session.close();
    this.authenticate(rules);
  }

  private authenticate(rules: readonly BfdAuthenticationRule[]): void {
    if (!sameValue(rules, this.rules)) this.host.bfd.authenticate(rules);
    this.rules = rules;
  }
}
