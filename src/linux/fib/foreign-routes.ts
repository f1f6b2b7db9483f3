import { isLinkLocal, isMulticast } from '../../net/address.ts';
import { type Prefix, prefixAddress, prefixLength } from '../../net/prefix.ts';
import type { ForeignListener as Listener, ForeignRoutes } from '../../protocol/forwarding.ts';
import { type KernelRoute, RTN, RTPROT_KERNEL } from '../netlink/route-messages.ts';

/** In place of a metric: the prefix may have several routes, so only a dump can tell when the last has gone. */
const SEVERAL = -1;
const PROTOCOLS = 256;
const TYPES: ReadonlySet<number> = new Set(Object.values(RTN));
const PREFIXES_PER_STEP = 1024;

function counts({ prefix, protocol, type }: KernelRoute): boolean {
  if (protocol === RTPROT_KERNEL || prefixLength(prefix) === 0 || !TYPES.has(type)) return false;
  const address = prefixAddress(prefix);
  return !isLinkLocal(address) && !isMulticast(address);
}

/** A metric and a protocol in one number, as there may be millions. */
const packed = (metric: number, protocol: number): number => metric * PROTOCOLS + protocol;
const metricIn = (entry: number | undefined): number | undefined => entry && Math.floor(entry / PROTOCOLS);
const protocolIn = (entry: number | undefined): number | undefined =>
  entry && entry - PROTOCOLS * metricIn(entry)!;

/** The legs of an IPv6 multipath route are deleted one by one. A dump has a prefix's best route first. */
function note(entries: Map<Prefix, number>, { prefix, metric, multipath, protocol }: KernelRoute): void {
  const known = entries.get(prefix);
  entries.set(
    prefix,
    packed(multipath || known !== undefined ? SEVERAL : metric, protocolIn(known) ?? protocol),
  );
}

/** Other owners' prefixes, which are kept only while somebody watches. */
export class ForeignPrefixes implements ForeignRoutes {
  private entries = new Map<Prefix, number>();
  private readonly listeners = new Set<Listener>();
  /** Listeners that hear nothing until an audit has told them what exists. */
  private readonly newcomers = new Set<Listener>();
  /** A listener has been welcomed, and no audit has ended since. */
  private owesAudit = false;
  /** What the running dump has shown, and the prefixes on which events may be newer than it. */
  private audit: { readonly found: Map<Prefix, number>; readonly overtaken: Set<Prefix> } | undefined;

  constructor(private readonly requestAudit: () => void) {}

  get isEmpty(): boolean {
    return this.entries.size === 0 && !this.audit;
  }

  get isCurrent(): boolean {
    return !this.watched || (this.newcomers.size === 0 && !this.owesAudit);
  }

  private get watched(): boolean {
    return this.listeners.size + this.newcomers.size > 0;
  }

  watch(listener: Listener): () => void {
    this.newcomers.add(listener);
    this.requestAudit();
    return () => {
      this.newcomers.delete(listener);
      this.listeners.delete(listener);
      if (this.watched) return;
      this.entries.clear();
      this.audit = undefined;
    };
  }

  changed(route: KernelRoute, change: 'added' | 'replaced' | 'deleted'): void {
    if (!this.watched || !counts(route)) return;
    const { prefix, metric, protocol } = route;
    const known = metricIn(this.entries.get(prefix));
    this.audit?.overtaken.add(prefix);
    if (change !== 'deleted') {
      if (change === 'added' || known !== metric || route.multipath) note(this.entries, route);
      if (known === undefined) this.announce(prefix, protocol);
      else if (protocolIn(this.entries.get(prefix)) !== protocol) this.requestAudit();
    } else if (known === metric) {
      this.entries.delete(prefix);
      this.announce(prefix, undefined);
    } else {
      this.requestAudit();
    }
  }

  beginAudit(): void {
    this.audit = this.watched ? { found: new Map(), overtaken: new Set() } : undefined;
  }

  found(route: KernelRoute): void {
    if (this.audit && counts(route)) note(this.audit.found, route);
  }

  *endAudit(): Generator<void> {
    const { audit, entries } = this;
    if (!audit) return;
    // As at every start: there is nothing to compare, and a large table is not worth copying.
    const isAllNew = entries.size === 0 && audit.overtaken.size === 0;
    if (isAllNew) this.entries = audit.found;
    let steps = 0;
    for (const prefixes of [entries.keys(), audit.found.keys()]) {
      for (const prefix of prefixes) {
        if (isAllNew) this.announce(prefix, protocolIn(audit.found.get(prefix)));
        else if (!audit.overtaken.has(prefix)) this.correct(prefix, audit.found.get(prefix));
        if (++steps % PREFIXES_PER_STEP === 0) yield;
        if (this.audit !== audit) return;
      }
    }
    this.audit = undefined;
    this.owesAudit = false;
    if (audit.overtaken.size > 0) this.requestAudit();
  }

  /** Tells new listeners what is known; the audit that they asked for brings the rest. */
  *welcome(): Generator<void> {
    for (const listener of this.newcomers) {
      this.newcomers.delete(listener);
      this.listeners.add(listener);
      this.owesAudit = true;
      let steps = 0;
      for (const prefix of [...this.entries.keys()]) {
        if (this.listeners.has(listener) && this.entries.has(prefix))
          listener(prefix, protocolIn(this.entries.get(prefix)));
        if (++steps % PREFIXES_PER_STEP === 0) yield;
      }
    }
  }

  private correct(prefix: Prefix, entry: number | undefined): void {
    const before = protocolIn(this.entries.get(prefix));
    if (entry === undefined) this.entries.delete(prefix);
    else this.entries.set(prefix, entry);
    if (protocolIn(entry) !== before) this.announce(prefix, protocolIn(entry));
  }

  private announce(prefix: Prefix, protocol: number | undefined): void {
    for (const listener of this.listeners) listener(prefix, protocol);
  }
}
