/**
 * The kernel's routing tables, which are somebody else's. Events tell most of what other programs do.
 * Where they tell too little, or were lost, an audit reads the table and corrects what we believe.
 */
import { FAMILIES } from '../../net/address.ts';
import { prefixLength } from '../../net/prefix.ts';
import type { Link } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle, type ThrottleRate } from '../../protocol/throttle.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import { NetlinkChannel } from '../netlink/channel.ts';
import { type MessageReader, NLM_F_REPLACE } from '../netlink/codec.ts';
import {
  decodeNexthop,
  RTM_DELNEXTHOP,
  RTM_NEWNEXTHOP,
  RTNLGRP_NEXTHOP,
} from '../netlink/nexthop-messages.ts';
import {
  decodeRoute,
  type KernelRoute,
  requestRoutes,
  ROUTE_GROUPS,
  RTM_DELROUTE,
  RTM_NEWROUTE,
} from '../netlink/route-messages.ts';
import { Subscription } from '../netlink/subscription.ts';
import { ForeignPrefixes } from './foreign-routes.ts';
import { RivalDefaults } from './rival-defaults.ts';
import { sweep } from './sweep.ts';
import { KernelTable, type TableOptions } from './table.ts';

/** Bounds the cost of a program that keeps undoing our work. */
const REPAIR_RATE: ThrottleRate = { burst: 4, intervalMs: 1000 };
/** The kernel announces a link's loss before it drops the link's routes, and failover goes first. */
const AFTER_LINK_LOSS_MS = 50;

type FibOptions = Omit<TableOptions, 'beforeWriting' | 'settled'>;

export class Fib {
  readonly table: KernelTable;
  readonly foreign = new ForeignPrefixes(() => this.audits.request());
  private readonly rivals: RivalDefaults;
  /** An audit's dump runs in slices, between which the other channel writes. */
  private readonly dumps = new NetlinkChannel();
  private readonly subscription: Subscription;
  private readonly audits: Throttle;
  private readonly nexthopRepairs: Throttle;
  private readonly auditSoon: () => void;

  constructor(private options: FibOptions) {
    const { channel, clock, links, log, kernel } = options;
    const leftovers = sweep(channel, kernel.protocol);
    if (leftovers.routes + leftovers.nexthops > 0)
      log.info(leftovers, 'removed what an earlier run left behind');

    this.table = new KernelTable({
      ...options,
      beforeWriting: () => this.subscription.read(),
      settled: () => this.rivals.check(),
    });
    this.rivals = new RivalDefaults(this.table, kernel.defaultMetric, log);
    const auditing = new SlicedWork(clock, () => this.audit());
    this.audits = new Throttle(clock, REPAIR_RATE, () => auditing.request());
    this.nexthopRepairs = new Throttle(clock, REPAIR_RATE, () => this.table.checkNexthops());
    const delay = clock.timer(() => this.audits.request());
    this.auditSoon = () => delay.running || delay.start(AFTER_LINK_LOSS_MS);
    this.subscription = new Subscription({
      groups: [...ROUTE_GROUPS, RTNLGRP_NEXTHOP],
      urgent: false,
      ignoredPort: channel.port,
      event: (message) => this.handle(message),
      overflow: () => {
        log.info({}, 'route events came faster than they could be read, so the table is read again');
        this.eventsLost();
      },
    });
    links.watch((before, after) => this.linkChanged(before, after));
    this.audits.request();
  }

  /** The protocol number must be the same. */
  changeMetrics(kernel: KernelSettings): void {
    const { metric, defaultMetric } = this.options.kernel;
    if (kernel.metric === metric && kernel.defaultMetric === defaultMetric) return;
    this.options = { ...this.options, kernel };
    this.table.routes.changeMetrics(kernel);
    this.table.schedule();
    this.rivals.changeMetric(kernel.defaultMetric);
    this.audits.request();
  }

  eventsLost(): void {
    this.table.checkNexthops();
    this.audits.request();
  }

  /** The clock must have been stopped. */
  close(): void {
    this.subscription.close();
    this.dumps.close();
    sweep(this.options.channel, this.options.kernel.protocol);
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    if (before?.up !== after?.up) this.table.checkNexthops();
    if (!before) return;
    if (!after || before.up !== after.up || before.enabled !== after.enabled) this.suspectSilentLoss();
  }

  /** IPv4 routes go without an event when their link, source address or nexthop does. */
  suspectSilentLoss(): void {
    if (!this.foreign.isEmpty || !this.rivals.isEmpty) this.auditSoon();
  }

  private handle(message: MessageReader): void {
    const { type } = message;
    if (type === RTM_NEWROUTE || type === RTM_DELROUTE) {
      const route = decodeRoute(message);
      if (route) this.routeChanged(route, message);
    } else if (type === RTM_NEWNEXTHOP || type === RTM_DELNEXTHOP) {
      const nexthop = decodeNexthop(message);
      const ours = nexthop?.protocol === this.options.kernel.protocol;
      // A replacement may have taken over one of our IDs.
      if (ours || message.flags & NLM_F_REPLACE) this.nexthopRepairs.request();
      if (type === RTM_DELNEXTHOP) this.suspectSilentLoss();
    }
  }

  private routeChanged(route: KernelRoute, { type, flags, port }: MessageReader): void {
    if (route.protocol === this.options.kernel.protocol) {
      // What the kernel itself does to a nexthop's routes is found by checking the nexthops.
      if (port !== 0 || route.nexthopId === 0) this.audits.request();
      return;
    }
    if (prefixLength(route.prefix) === 0) this.audits.request();
    if (type === RTM_DELROUTE) return this.foreign.changed(route, 'deleted');
    this.giveWay(route);
    this.foreign.changed(route, flags & NLM_F_REPLACE ? 'replaced' : 'added');
  }

  private giveWay(route: KernelRoute): void {
    if (this.table.routes.giveWay(route)) this.table.schedule();
  }

  private *audit(): Generator<void> {
    const { table, foreign } = this;
    yield* foreign.welcome();
    table.routes.beginAudit();
    foreign.beginAudit();
    const ours: KernelRoute[] = [];
    const defaults: KernelRoute[] = [];
    const visit = (message: MessageReader): void => {
      const route = decodeRoute(message);
      if (!route) return;
      if (route.protocol === this.options.kernel.protocol) return void ours.push(route);
      if (prefixLength(route.prefix) === 0) defaults.push(route);
      this.giveWay(route);
      foreign.found(route);
    };

    let wrong = 0;
    for (const family of FAMILIES) {
      const dump = this.dumps.dump((writer) => requestRoutes(writer, family, 0), visit);
      for (let step = dump.next(); ; step = dump.next()) {
        wrong += table.routes.compare(ours.splice(0));
        if (step.value === false) this.audits.request();
        if (step.done) break;
        yield;
      }
    }
    wrong += yield* table.routes.endAudit();
    if (wrong > 0) {
      this.options.log.warn(
        { routes: wrong },
        "riftd's routes were changed behind its back, and are put right",
      );
      table.checkNexthops();
      // A dump that runs beside writes can miss a route, so only a clean audit is the last.
      this.audits.request();
    }
    yield* foreign.endAudit();
    this.rivals.replace(defaults);
  }
}
