import { isLinkLocal, isMulticast } from '../../net/address.ts';
import { type Prefix, prefixAddress, prefixLength } from '../../net/prefix.ts';
import type { ForeignRoutes } from '../../protocol/forwarding.ts';
import { type KernelRoute, RTN, RTPROT_KERNEL } from '../netlink/route-messages.ts';

type Listener = Parameters<ForeignRoutes['watch']>[0];

/** In place of a metric: the prefix may have several routes, so only a dump can tell when the last has gone. */
const SEVERAL = -1;
const TYPES: ReadonlySet<number> = new Set(Object.values(RTN));
const PREFIXES_PER_STEP = 1024;

function counts({ prefix, protocol, type }: KernelRoute): boolean {
  if (protocol === RTPROT_KERNEL || prefixLength(prefix) === 0 || !TYPES.has(type)) return false;
  const address = prefixAddress(prefix);
  return !isLinkLocal(address) && !isMulticast(address);
}

/** The legs of an IPv6 multipath route are deleted one by one. */
function note(metrics: Map<Prefix, number>, { prefix, metric, multipath }: KernelRoute): void {
  metrics.set(prefix, multipath || metrics.has(prefix) ? SEVERAL : metric);
}

/** Other owners' prefixes, which are kept only while somebody watches. */
export class ForeignPrefixes implements ForeignRoutes {
  private metrics = new Map<Prefix, number>();
  private readonly listeners = new Set<Listener>();
  /** Listeners that hear nothing until an audit has told them what exists. */
  private readonly newcomers = new Set<Listener>();
  /** A listener has been welcomed, and no audit has ended since. */
  private owesAudit = false;
  /** What the running dump has shown, and the prefixes on which events may be newer than it. */
  private audit: { readonly found: Map<Prefix, number>; readonly overtaken: Set<Prefix> } | undefined;

  constructor(private readonly requestAudit: () => void) {}

  get isEmpty(): boolean {
    return this.metrics.size === 0 && !this.audit;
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
      this.metrics.clear();
      this.audit = undefined;
    };
  }

  changed(route: KernelRoute, change: 'added' | 'replaced' | 'deleted'): void {
    if (!this.watched || !counts(route)) return;
    const { prefix, metric } = route;
    const known = this.metrics.get(prefix);
    this.audit?.overtaken.add(prefix);
    if (change !== 'deleted') {
      if (change === 'added' || known !== metric || route.multipath) note(this.metrics, route);
      if (known === undefined) this.announce(prefix, true);
    } else if (known === metric) {
      this.metrics.delete(prefix);
      this.announce(prefix, false);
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
    const { audit, metrics } = this;
    if (!audit) return;
    // As at every start: there is nothing to compare, and a large table is not worth copying.
    const isAllNew = metrics.size === 0 && audit.overtaken.size === 0;
    if (isAllNew) this.metrics = audit.found;
    let steps = 0;
    for (const prefixes of [metrics.keys(), audit.found.keys()]) {
      for (const prefix of prefixes) {
        if (isAllNew) this.announce(prefix, true);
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
      for (const prefix of [...this.metrics.keys()]) {
        if (this.listeners.has(listener) && this.metrics.has(prefix)) listener(prefix, true);
        if (++steps % PREFIXES_PER_STEP === 0) yield;
      }
    }
  }

  private correct(prefix: Prefix, metric: number | undefined): void {
    const was = this.metrics.has(prefix);
    const is = metric !== undefined;
    if (is) this.metrics.set(prefix, metric);
    else this.metrics.delete(prefix);
    if (was !== is) this.announce(prefix, is);
  }

  private announce(prefix: Prefix, present: boolean): void {
    for (const listener of this.listeners) listener(prefix, present);
  }
}
