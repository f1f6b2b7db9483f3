/** Keeps links as they are configured, one link to a turn of the event loop, and tells their state. */
import type { Clock, Link, Logger } from '../../protocol/host.ts';
import { configuredName } from '../../protocol/links.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { StateNode } from '../../protocol/state.ts';
import { Throttle, type ThrottleRate } from '../../protocol/throttle.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { InterfaceConfig } from './config.ts';
import { Device } from './device.ts';
import { interfaceFindings } from './findings.ts';
import { hasChanges, type Journal, type LinkChanges, noChanges } from './journal.ts';
import { LinkUpdate } from './link-update.ts';
import { SETTINGS } from './settings.ts';
import { interfaceStates } from './state.ts';

/** Bounds the cost of a program that keeps undoing our work. */
const EVENT_RATE: ThrottleRate = { burst: 16, intervalMs: 250 };

/** A `repair` puts back what the kernel drops with a link, and does not fight whoever set it down. */
type Pass = 'whole' | 'repair';
const LEFT_BY_REPAIRS = [SETTINGS.enabled.leaf, SETTINGS.mtu.leaf];

export interface InterfacesOptions {
  readonly channel: NetlinkChannel;
  readonly clock: Clock;
  readonly links: KernelLinks;
  readonly log: Logger;
  readonly journal: Journal;
}

export class Interfaces {
  private configs = new Map<string, InterfaceConfig>();
  /** These three are by link index. */
  private readonly changes: Map<number, LinkChanges>;
  private readonly refusals = new Map<number, ReadonlyMap<string, string>>();
  private readonly due = new Map<number, Pass>();
  private unsaved = false;
  private readonly work: SlicedWork;
  private readonly events: Throttle;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly options: InterfacesOptions) {
    const { clock, links, journal } = options;
    this.changes = new Map([...journal.load()].filter(([index]) => links.exists(index)));
    this.work = new SlicedWork(clock, () => this.updateAll());
    this.events = new Throttle(clock, EVENT_RATE, () => this.work.request());
    links.watch((before, after) => this.linkChanged(before, after));
  }

  /** Settles when the kernel has taken or refused all of it. */
  reconfigure(configs: readonly InterfaceConfig[]): Promise<void> {
    this.configs = new Map(configs.map((config) => [config.name, config]));
    for (const link of this.options.links.all()) if (this.concerns(link)) this.due.set(link.index, 'whole');
    this.work.request();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  state(): StateNode {
    const { channel, links } = this.options;
    const { configs, refusals } = this;
    const entries = { [Symbol.iterator]: () => interfaceStates({ channel, links, configs, refusals }) };
    return { 'ietf-interfaces:interfaces': { interface: entries } };
  }

  findings(): Iterable<Finding> {
    const { channel, links } = this.options;
    return interfaceFindings({ channel, links, configs: this.configs, refusals: this.refusals });
  }

  /** The links stay as they are, as the operator may be logged in through one. The clock must have been stopped. */
  close(): void {
    this.finish();
  }

  private configOf(link: Pick<Link, 'name' | 'altNames'>): InterfaceConfig | undefined {
    return this.configs.get(configuredName(link, this.configs) ?? link.name);
  }

  private concerns(link: Link): boolean {
    return this.configOf(link) !== undefined || this.changes.has(link.index) || this.refusals.has(link.index);
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    if (!after) return this.linkLeft(before!.index);
    if (!this.concerns(after)) return;
    if (!before || this.configOf(before) !== this.configOf(after)) this.due.set(after.index, 'whole');
    else if (!needsRepair(before, after)) return;
    else if (!this.due.has(after.index)) this.due.set(after.index, 'repair');
    this.events.request();
  }

  /** A link that was only renamed still has our changes, which are undone when it arrives again. */
  private linkLeft(index: number): void {
    this.refusals.delete(index);
    if (this.options.links.exists(index) || !this.changes.delete(index)) return;
    this.unsaved = true;
    this.events.request();
  }

  private *updateAll(): Generator<void> {
    // Later events wait for their own round, and so for the throttle.
    const waiting = this.waiting.length;
    for (const index of [...this.due.keys()]) {
      this.update(index);
      yield;
    }
    this.finish(waiting);
  }

  private finish(served: number = this.waiting.length): void {
    if (this.unsaved) this.options.journal.save(this.changes);
    this.unsaved = false;
    for (const resolve of this.waiting.splice(0, served)) resolve();
  }

  private update(index: number): void {
    const isRepair = this.due.get(index) === 'repair';
    this.due.delete(index);
    const device = Device.read(this.options.channel, index);
    if (!device) return;
    const { name } = device.link;
    const earlier = this.changes.get(index) ?? noChanges();
    const refused = this.refusals.get(index);
    const update = new LinkUpdate(device, earlier);
    update.run(
      this.configOf(device.link),
      (leaf) => isRepair && LEFT_BY_REPAIRS.includes(leaf) && !refused?.has(leaf),
    );

    const { changes, refusals } = update;
    this.unsaved ||= !sameValue(earlier, changes);
    if (hasChanges(changes)) this.changes.set(index, changes);
    else this.changes.delete(index);
    if (refusals.size > 0) this.refusals.set(index, refusals);
    else this.refusals.delete(index);
    for (const [setting, cause] of refusals) {
      if (refused?.get(setting) === cause) continue;
      this.options.log.warn({ interface: name, setting, cause }, 'a setting of an interface was refused');
    }
  }
}

/** Nothing is done when a link fails, as failover goes first. */
function needsRepair(before: Link, after: Link): boolean {
  if (!after.enabled) return false;
  const rose = !before.enabled || (after.up && !before.up);
  return rose || before.mtu !== after.mtu || !sameValue(before.addresses, after.addresses);
}
