/**
 * The kernel's routing tables, which are somebody else's. Events tell most of what other programs do.
 * Where they tell too little, or were lost, an audit reads the table and corrects what we believe.
 */
import { FAMILIES } from '../../net/address.ts';
import { prefixLength } from '../../net/prefix.ts';
import type { Link } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { MAIN_TABLE } from '../../protocol/steering.ts';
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
  type OwnRoute,
  requestRoutes,
  ROUTE_GROUPS,
  RTM_DELROUTE,
  RTM_NEWROUTE,
  withLegs,
} from '../netlink/route-messages.ts';
import { decodeRule, RTM_DELRULE, RTM_NEWRULE, RULE_GROUPS } from '../netlink/rule-messages.ts';
import { Subscription } from '../netlink/subscription.ts';
import { ForeignPrefixes } from './foreign-routes.ts';
import { RivalDefaults } from './rival-defaults.ts';
import { sweep } from './sweep.ts';
import { FibWriter, type WriterOptions } from './writer.ts';

/** Bounds the cost of a program that keeps undoing our work. */
const REPAIR_RATE: ThrottleRate = { burst: 4, intervalMs: 1000 };
/** The kernel announces a link's loss before it drops the link's routes, and failover goes first. */
const AFTER_LINK_LOSS_MS = 50;

type FibOptions = Omit<WriterOptions, 'beforeWriting' | 'suspectNexthops'>;

export class Fib {
  readonly writer: FibWriter;
  readonly foreign = new ForeignPrefixes(() => this.audits.request());
  readonly rivals: RivalDefaults;
  /** An audit's dump runs in slices, between which the other channel writes. */
  private readonly dumps = new NetlinkChannel();
  private readonly subscription: Subscription;
  private readonly audits: Throttle;
  private readonly nexthopRepairs: Throttle;
  private readonly ruleRepairs: Throttle;
  private readonly auditSoon: () => void;

  constructor(private options: FibOptions) {
    const { channel, clock, links, log, kernel } = options;
    this.writer = new FibWriter({
      ...options,
      beforeWriting: () => this.subscription.read(),
      suspectNexthops: () => this.nexthopRepairs.request(),
    });
    this.rivals = new RivalDefaults(this.writer.table(MAIN_TABLE), kernel.defaultMetric, log);
    this.writer.watchSettling(() => this.rivals.check());
    this.ruleRepairs = new Throttle(clock, REPAIR_RATE, () => this.writer.checkRules());
    const auditing = new SlicedWork(clock, () => this.audit());
    this.audits = new Throttle(clock, REPAIR_RATE, () => auditing.request());
    this.nexthopRepairs = new Throttle(clock, REPAIR_RATE, () => this.writer.checkNexthops());
    const delay = clock.timer(() => this.audits.request());
    this.auditSoon = () => delay.running || delay.start(AFTER_LINK_LOSS_MS);
    this.subscription = new Subscription({
      groups: [
        ...ROUTE_GROUPS,
        ...RULE_GROUPS,
        ...(this.writer.nexthops.areObjects ? [RTNLGRP_NEXTHOP] : []),
      ],
      urgent: false,
      ignoredPort: channel.port,
      event: (message) => this.handle(message),
      overflow: () => {
        log.info({}, 'route events came faster than they could be read, so the table is read again');
        this.eventsLost();
      },
    });
    links.watch((before, after) => this.linkChanged(before, after));
    // What changed between the adoption and the subscription had no listener.
    this.checkEverything();
  }

  /** The other settings must be the same. */
  changeMetrics(kernel: KernelSettings): void {
    const { metric, defaultMetric } = this.options.kernel;
    if (kernel.metric === metric && kernel.defaultMetric === defaultMetric) return;
    this.options = { ...this.options, kernel };
    this.writer.changeMetrics(kernel);
    this.rivals.changeMetric(kernel.defaultMetric);
    this.audits.request();
  }

  eventsLost(): void {
    this.writer.reports.counts.netlinkOverflows++;
    this.checkEverything();
  }

  /** The clock must have been stopped. */
  close(keepRoutes: boolean): void {
    this.subscription.close();
    this.dumps.close();
    const { channel, links, kernel } = this.options;
    if (!keepRoutes) sweep(channel, links, kernel.protocol);
    this.writer.close(keepRoutes);
  }

  private checkEverything(): void {
    this.writer.checkRules();
    this.writer.checkNexthops();
    this.audits.request();
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    if (before?.up !== after?.up) this.writer.checkNexthops();
    if (!before) return;
    if (!after || before.up !== after.up || before.enabled !== after.enabled) this.suspectSilentLoss();
  }

  /** IPv4 routes go without an event when their link, source address or nexthop does. */
  suspectSilentLoss(): void {
    if (!this.writer.nexthops.areObjects || !this.foreign.isEmpty || !this.rivals.isEmpty) this.auditSoon();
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
    } else if (type === RTM_NEWRULE || type === RTM_DELRULE) {
      if (decodeRule(message)?.protocol === this.options.kernel.protocol) this.ruleRepairs.request();
    }
  }

  private routeChanged(route: KernelRoute, { type, flags, port }: MessageReader): void {
    if (route.protocol === this.options.kernel.protocol) {
      // What the kernel itself does to a nexthop's routes is found by checking the nexthops.
      if (port !== 0 || route.nexthopId === 0) this.audits.request();
      return;
    }
    if (type === RTM_NEWROUTE) this.giveWay(route);
    if (route.table !== MAIN_TABLE) return;
    if (prefixLength(route.prefix) === 0) this.audits.request();
    if (type === RTM_DELROUTE) return this.foreign.changed(route, 'deleted');
    this.foreign.changed(route, flags & NLM_F_REPLACE ? 'replaced' : 'added');
  }

  private giveWay(route: KernelRoute): void {
    if (this.writer.tables.get(route.table)?.routes.giveWay(route)) this.writer.schedule();
  }

  private *audit(): Generator<void> {
    const { writer, foreign } = this;
    yield* foreign.welcome();
    for (const { routes } of writer.tables.values()) routes.beginAudit();
    foreign.beginAudit();
    const ours = new Map<number, OwnRoute[]>();
    const defaults: KernelRoute[] = [];
    const visit = (message: MessageReader): void => {
      const route = decodeRoute(message);
      if (!route) return;
      if (route.protocol === this.options.kernel.protocol) {
        const own = withLegs(route, message);
        if (!ours.get(route.table)?.push(own)) ours.set(route.table, [own]);
        return;
      }
      this.giveWay(route);
      if (route.table !== MAIN_TABLE) return;
      if (prefixLength(route.prefix) === 0) defaults.push(route);
      foreign.found(route);
    };

    let wrong = 0;
    for (const family of FAMILIES) {
      const dump = this.dumps.dump((request) => requestRoutes(request, family, 0), visit);
      for (let step = dump.next(); ; step = dump.next()) {
        for (const [table, found] of ours) wrong += writer.table(table).routes.compare(found);
        ours.clear();
        if (step.value === false) this.audits.request();
        if (step.done) break;
        yield;
      }
    }
    for (const { routes } of writer.tables.values()) wrong += yield* routes.endAudit();
    writer.reports.counts.audits++;
    writer.reports.counts.repairs += wrong;
    if (wrong > 0) {
      this.options.log.warn(
        { routes: wrong },
        "riftd's routes were changed behind its back, and are put right",
      );
      writer.checkNexthops();
      // A dump that runs beside writes can miss a route, so only a clean audit is the last.
      this.audits.request();
    }
    yield* foreign.endAudit();
    this.rivals.replace(defaults);
  }
}
