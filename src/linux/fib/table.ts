/**
 * The ForwardingTable. An update only changes what is wanted; slices of work then bring the kernel into
 * line, groups before routes and additions before deletions. Repairs take the same path.
 */
import type { Prefix } from '../../net/prefix.ts';
import type { ForwardingTable, InstallState, NextHopSet } from '../../protocol/forwarding.ts';
import type { Clock, Links, Logger, Timer } from '../../protocol/host.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import { Nexthops } from './nexthops.ts';
import { Departures } from './rewrites.ts';
import { NOT_INSTALLED, Routes } from './routes.ts';

type Changes = Map<Prefix, NextHopSet | undefined>;

const CHANGES_PER_SLICE = 4096;
/** Each rewrite or deletion of a group waits for the kernel's readers to let go of it. */
const GROUPS_PER_SLICE = 64;
const RETRY_MS = { first: 100, longest: 5000 };

export interface TableOptions {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  readonly links: Links;
  readonly log: Logger;
  readonly kernel: KernelSettings;
  /** A last chance to learn what other programs did. */
  beforeWriting(): void;
  /** All that can be written has been. */
  settled(): void;
}

export class KernelTable implements ForwardingTable {
  readonly routes: Routes;
  private readonly nexthops: Nexthops;
  private readonly updates: Changes[] = [];
  private intake: Iterator<void> | undefined;
  private nexthopsInDoubt = false;
  private scheduled = false;
  private readonly retryTimer: Timer;
  private retryMs = RETRY_MS.first;
  /** New refusals by cause, not yet logged. */
  private readonly refusals = new Map<string, { count: number; prefix: string | undefined }>();
  private readonly loggedCauses = new Set<string>();

  constructor(private readonly options: TableOptions) {
    const { channel, clock, links, kernel } = options;
    this.nexthops = new Nexthops(channel, links, kernel.protocol, this.noteRefusal);
    this.routes = new Routes(channel, this.nexthops, kernel, this.noteRefusal);
    this.retryTimer = clock.timer(() => {
      this.logRefusals();
      this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
      this.routes.retry();
      this.checkNexthops();
    });
  }

  update(changes: Changes): void {
    this.updates.push(changes);
    this.schedule();
  }

  stateOf(prefix: Prefix): InstallState {
    return this.updates.some((changes) => changes.has(prefix)) ? NOT_INSTALLED : this.routes.stateOf(prefix);
  }

  /** Compares our nexthops with the kernel's before anything more is written, and retries the missing. */
  checkNexthops(): void {
    this.nexthopsInDoubt = true;
    this.schedule();
  }

  schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.options.clock.defer(this.runSlice);
  }

  private readonly runSlice = (): void => {
    const { nexthops, routes } = this;
    this.options.beforeWriting();
    if (this.nexthopsInDoubt) {
      this.nexthopsInDoubt = false;
      routes.groupsLost(nexthops.audit());
      nexthops.retry();
    }
    if (this.updates.length > 0 && (this.intake ??= this.takeIn()).next().done) this.intake = undefined;
    if (nexthops.hasUnwritten) for (const group of nexthops.write(GROUPS_PER_SLICE)) routes.unpark(group);
    // Until then a route could land on a group that is about to change.
    if (!nexthops.hasUnwritten) routes.write(this.updates.length === 0);

    const busy = this.updates.length > 0 || nexthops.hasUnwritten || routes.hasUnwritten;
    if (!busy) nexthops.collect(GROUPS_PER_SLICE);
    this.scheduled = false;
    if (busy || nexthops.hasUnused) this.schedule();
    else this.options.settled();
    this.planRetry();
  };

  private *takeIn(): Generator<void> {
    let steps = 0;
    for (let changes; (changes = this.updates[0]); this.updates.shift()) {
      const departures = new Departures((prefix) => this.routes.groupOf(prefix));
      for (const [prefix, set] of changes) {
        departures.note(prefix, set);
        if (++steps % CHANGES_PER_SLICE === 0) yield;
      }
      for (const [group, set] of departures.rewrites((each) => this.nexthops.find(each) !== undefined)) {
        this.nexthops.rewrite(group, set);
      }
      for (const [prefix, set] of changes) {
        this.routes.set(prefix, set);
        if (++steps % CHANGES_PER_SLICE === 0) yield;
      }
    }
  }

  private planRetry(): void {
    if (this.routes.hasRefused || this.nexthops.hasIncomplete) {
      if (!this.retryTimer.running && !this.scheduled) this.retryTimer.start(this.retryMs);
      return;
    }
    this.retryTimer.stop();
    this.retryMs = RETRY_MS.first;
    this.refusals.clear();
    this.loggedCauses.clear();
  }

  private readonly noteRefusal = (cause: string, prefix?: string): void => {
    const known = this.refusals.get(cause);
    if (known) known.count++;
    else if (prefix !== undefined || !this.loggedCauses.has(cause))
      this.refusals.set(cause, { count: 1, prefix });
  };

  /** A write that crosses a link's failure is refused too, but that is mended before any retry. */
  private logRefusals(): void {
    for (const [cause, { count, prefix }] of this.refusals) {
      const what = prefix === undefined ? 'next hops' : 'routes';
      this.options.log.warn(
        { what, count, prefix, cause },
        'the kernel refused a change, which will be retried',
      );
      this.loggedCauses.add(cause);
    }
    this.refusals.clear();
  }
}
