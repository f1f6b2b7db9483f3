/**
 * The kernel's routing tables, which are somebody else's. Events tell most of what other programs do.
 * Where they tell too little, or were lost, an audit reads the table and corrects what we believe.
 */
import type { Address } from '../../net/address.ts';
import { type Prefix, prefixFamily, prefixLength } from '../../net/prefix.ts';
import type { Link } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle, type ThrottleRate } from '../../protocol/throttle.ts';
import type { RouteInfo } from '../foreign/route-info.ts';
import { ForeignTable } from '../foreign/table.ts';
import type { KernelSettings } from '../kernel-settings.ts';
import type { RouteTables } from '../links.ts';
import { type MessageReader, NLM_F_REPLACE } from '../netlink/codec.ts';
import { type KernelLeg, readRouteLegs } from '../netlink/leg-messages.ts';
import { LINK_GROUPS } from '../netlink/link-messages.ts';
import {
  decodeNexthop,
  type KernelNexthop,
  RTM_DELNEXTHOP,
  RTM_NEWNEXTHOP,
  RTNLGRP_NEXTHOP,
} from '../netlink/nexthop-messages.ts';
import {
  decodeRoute,
  type KernelRoute,
  ROUTE_GROUPS,
  RTM_DELROUTE,
  RTM_NEWROUTE,
} from '../netlink/route-messages.ts';
import { decodeRule, RTM_DELRULE, RTM_NEWRULE, RULE_GROUPS } from '../netlink/rule-messages.ts';
import { Subscription } from '../netlink/subscription.ts';
import { Audit } from './audit.ts';
import { LocalCopies } from './local-copies.ts';
import { RivalDefaults } from './rival-defaults.ts';
import { awaitKernel, sweep } from './sweep.ts';
import { FibWriter, type WriterOptions } from './writer.ts';
import { isZebras, RTPROT_ZEBRA, watchForZebra, ZEBRA_RUNS } from './zebra.ts';

/** Bounds the cost of a program that keeps undoing our work. */
const REPAIR_RATE: ThrottleRate = { burst: 4, intervalMs: 1000 };
/** Failover goes first. */
const AFTER_LINK_LOSS_MS = 50;

type FibOptions = Omit<WriterOptions, 'beforeWriting' | 'suspectNexthops'>;

export class Fib implements RouteTables {
  readonly writer: FibWriter;
  readonly foreign: ForeignTable;
  readonly rivals: RivalDefaults;
  readonly localCopies: LocalCopies;
  /** Hears of the next hops of the IPv4 routes and the nexthop objects that zebra adds. */
  onZebraHop: (hop: Pick<KernelLeg, 'linkIndex' | 'gateway'>) => void = () => {};
  private readonly audit: Audit;
  private readonly subscription: Subscription;
  private readonly audits: Throttle;
  private readonly nexthopRepairs: Throttle;
  private readonly ruleRepairs: Throttle;
  private readonly auditSoon: () => void;

  constructor(private options: FibOptions) {
    const { channel, clock, links, log, ownership } = options;
    const writer = (this.writer = new FibWriter({
      ...options,
      beforeWriting: () => this.subscription.read(),
      suspectNexthops: () => this.nexthopRepairs.request(),
    }));
    this.foreign = new ForeignTable({
      channel,
      clock,
      ourMetric: () => this.options.kernel.metric,
      requestAudit: () => this.audits.request(),
      changed: (prefix, before, after) => this.foreignChanged(prefix, before, after),
    });
    this.rivals = new RivalDefaults(writer.main, this.foreign, () => this.options.kernel.defaultMetric, log);
    writer.watchSettling(() => this.rivals.check());
    this.localCopies = new LocalCopies(clock, writer, this.foreign, ownership);
    this.audit = new Audit(writer, this.foreign, ownership, log, () => this.subscription.read());
    const auditing = new SlicedWork(clock, () => this.runAudit());
    this.audits = new Throttle(clock, REPAIR_RATE, () => auditing.request());
    this.ruleRepairs = new Throttle(clock, REPAIR_RATE, () => writer.checkRules());
    this.nexthopRepairs = new Throttle(clock, REPAIR_RATE, () => writer.checkNexthops());
    const delay = clock.timer(() => this.audits.request());
    this.auditSoon = () => delay.running || delay.start(AFTER_LINK_LOSS_MS);
    this.subscription = new Subscription({
      groups: [...ROUTE_GROUPS, ...RULE_GROUPS, ...LINK_GROUPS, RTNLGRP_NEXTHOP],
      urgent: false,
      ignoredPort: channel.port,
      batchBegins: () => {
        // Or the rest of the dump could bring back routes that these events tell the end of.
        if (this.foreign.isBeingRead) awaitKernel(channel);
        this.audit.beforeEvents();
      },
      event: (message) => this.handle(message),
      overflow: () => {
        log.info({}, 'route events came faster than they could be read, so the table is read again');
        this.foreign.readAgain();
        this.eventsLost();
      },
    });
    links.watch((before, after) => this.linkChanged(before, after));
    if (writer.nexthops.areObjects) watchForZebra(clock, () => writer.giveUpObjects(ZEBRA_RUNS));
    // What changed between the adoption and the subscription had no listener.
    this.checkEverything();
  }

  /** Only the metrics and the preferred sources may differ. */
  reconfigure(kernel: KernelSettings): void {
    const { metric, defaultMetric } = this.options.kernel;
    this.options = { ...this.options, kernel };
    this.writer.sources.configure(kernel.preferredSources);
    if (kernel.metric === metric && kernel.defaultMetric === defaultMetric) return;
    this.writer.changeMetrics(kernel);
    this.foreign.readAgain();
  }

  eventsLost(): void {
    this.writer.reports.counts.netlinkOverflows++;
    this.checkEverything();
  }

  addressRemoved(linkIndex: number, address: Address): void {
    this.writer.sources.addressRemoved(address);
    this.suspectSilentLoss(linkIndex);
  }

  isOnLink(linkIndex: number, subnet: Prefix): boolean {
    return this.foreign.routesOf(subnet).some((info) => info.isOnLink(linkIndex));
  }

  /** The clock must have been stopped. */
  close(keepRoutes: boolean): void {
    this.subscription.close();
    this.audit.close();
    const { channel, links, ownership } = this.options;
    if (!keepRoutes) sweep(channel, links, ownership);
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
    if (!after || before.up !== after.up || before.enabled !== after.enabled)
      this.suspectSilentLoss(before.index);
  }

  /** An IPv4 route that spells out its legs goes without an event when its link, or the link's last address, does. */
  private suspectSilentLoss(linkIndex: number): void {
    if (this.writer.nexthops.spellsOut(linkIndex)) this.auditSoon();
  }

  private handle(message: MessageReader): void {
    const { type } = message;
    if (type === RTM_NEWROUTE || type === RTM_DELROUTE) {
      const route = decodeRoute(message);
      if (route) this.routeChanged(route, message);
    } else if (type === RTM_NEWRULE || type === RTM_DELRULE) {
      if (decodeRule(message)?.protocol === this.options.ownership.globalProtocol) this.ruleRepairs.request();
    } else {
      this.foreign.handle(message);
      const nexthop = type === RTM_NEWNEXTHOP || type === RTM_DELNEXTHOP ? decodeNexthop(message) : undefined;
      if (type === RTM_NEWNEXTHOP && nexthop?.protocol === RTPROT_ZEBRA) this.onZebraHop(nexthop);
      if (nexthop) this.nexthopChanged(nexthop, message);
    }
  }

  private nexthopChanged(nexthop: KernelNexthop, { flags }: MessageReader): void {
    const { ownership } = this.options;
    const isOurs = ownership.hasNexthop(nexthop);
    const isTakenOver = !isOurs && ownership.isInBlock(nexthop.id);
    if (isTakenOver && nexthop.protocol === RTPROT_ZEBRA) this.writer.giveUpObjects(ZEBRA_RUNS);
    else if (isOurs || (isTakenOver && flags & NLM_F_REPLACE)) this.nexthopRepairs.request();
  }

  private routeChanged(route: KernelRoute, message: MessageReader): void {
    const { ownership } = this.options;
    if (ownership.hasRoute(route)) {
      // What the kernel itself does to a nexthop's routes is found by checking the nexthops.
      if (message.port !== 0 || route.nexthopId === 0) this.audits.request();
      return;
    }
    if (message.type === RTM_NEWROUTE) this.writer.giveWay(route);
    if (route.table === ownership.mainTable) this.foreign.routeChanged(route, message);
    const spellsOutIpv4 =
      message.type === RTM_NEWROUTE && route.nexthopId === 0 && prefixFamily(route.prefix) === 4;
    if (spellsOutIpv4 && isZebras(route.protocol))
      for (const leg of readRouteLegs(message)) this.onZebraHop(leg);
  }

  private foreignChanged(prefix: Prefix, ...entries: (readonly RouteInfo[])[]): void {
    if (prefixLength(prefix) === 0) this.rivals.check();
    this.localCopies.prefixChanged(prefix);
    for (const entry of entries) {
      for (const { legs } of entry)
        if (legs[0]?.gateway === '') this.options.links.routesChanged(legs[0].linkIndex, prefix);
    }
  }

  private *runAudit(): Generator<void> {
    const { channel, links, ownership } = this.options;
    const readsForeign = this.foreign.needsReading;
    awaitKernel(channel);
    if (yield* this.audit.run()) this.audits.request();
    if (!readsForeign) return;
    // A connected route may have been deleted while nobody listened.
    for (const { link } of links.histories()) if (ownership.hasLink(link)) links.routesChanged(link.index);
  }
}
