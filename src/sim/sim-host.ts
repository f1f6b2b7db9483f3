/** The Host of one simulated switch. */
import { BfdInstance } from '../bfd/instance.ts';
import type { Prefix } from '../net/prefix.ts';
import { PrefixTable } from '../net/prefix-table.ts';
import type { Bfd } from '../protocol/bfd.ts';
import { EMPTY_BFD_REPORT } from '../protocol/bfd-report.ts';
import {
  DISCARD,
  type FabricSources,
  type ForeignListener,
  type ForeignRoute,
  type ForeignRoutes,
  type ForwardingTable,
  type NextHopSet,
} from '../protocol/forwarding.ts';
import type {
  Clock,
  Computation,
  Host,
  Link,
  LinkListener,
  Links,
  LlcOptions,
  LlcSocket,
  Logger,
  UdpOptions,
  UdpSocket,
} from '../protocol/host.ts';
import { MAIN_TABLE } from '../protocol/steering.ts';
import type { Segment } from './segment.ts';
import { SimPort } from './sim-port.ts';
import { SimSteering } from './sim-steering.ts';
import type { VirtualClock } from './virtual-clock.ts';

/** Long enough for news to arrive while a computation is under way, as it does beside a real pool. */
const COMPUTE_MS = 0.5;

const RTPROT_STATIC = 4;

const ignore = (): void => {};
export const SILENT_LOG: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

export class SimHost implements Host {
  log: Logger = SILENT_LOG;
  notifier: Host['notifier'] = { isHeard: false, send: () => {} };
  /** By link index. */
  readonly ports = new Map<number, SimPort>();
  /** The simulated kernel's table. */
  readonly routes = new Map<Prefix, NextHopSet>();
  routesChangedAt = 0;
  fabricSources: FabricSources | undefined;
  readonly forwarding: ForwardingTable;
  readonly steering: SimSteering;

  private readonly knownLinks = new Map<number, Link>();
  private readonly linkListeners = new Set<LinkListener>();
  private readonly foreignPrefixes = new PrefixTable<ForeignRoute>();
  private readonly foreignListeners = new Set<ForeignListener>();
  private readonly kept = new Map<string, number>();
  private lastLinkIndex = 0;
  private bfdInstance: BfdInstance | undefined;

  constructor(
    private readonly virtualClock: VirtualClock,
    readonly random: () => number,
  ) {
    this.steering = new SimSteering(
      virtualClock,
      this.routes,
      () => (this.routesChangedAt = virtualClock.now()),
    );
    this.forwarding = this.steering.table(MAIN_TABLE);
  }

  get clock(): Clock {
    return this.virtualClock;
  }

  readonly links: Links = {
    all: () => this.knownLinks.values(),
    byIndex: (index) => this.knownLinks.get(index),
    watch: (listener) => {
      this.linkListeners.add(listener);
      return () => this.linkListeners.delete(listener);
    },
  };

  preferSources(fabric: FabricSources): void {
    this.fabricSources = fabric;
  }

  mayStall(): boolean {
    return false;
  }

  sweepUnclaimed(sparedLinks?: ReadonlySet<number>): void {
    if (this.steering.sweepUnclaimed(sparedLinks)) this.routesChangedAt = this.clock.now();
  }

  readonly foreignRoutes: ForeignRoutes = {
    isCurrent: true,
    watch: (listener) => {
      this.foreignListeners.add(listener);
      this.clock.defer(() => {
        for (const [prefix, route] of this.foreignPrefixes) listener(prefix, route);
      });
      return () => this.foreignListeners.delete(listener);
    },
    get: (prefix) => this.foreignPrefixes.get(prefix),
    matchLength: (address, longest) => this.foreignPrefixes.matchLength(address, longest),
  };

  /** Simulated links need no address resolution. */
  readonly gateways: Host['gateways'] = { heard: ignore };

  readonly counters: Host['counters'] = {
    read: (name) => this.kept.get(name),
    write: (name, value) => void this.kept.set(name, value),
  };

  readonly bfd: Bfd = {
    open: (request) => (this.bfdInstance ??= new BfdInstance(this)).open(request),
    authenticate: (rules) => (this.bfdInstance ??= new BfdInstance(this)).authenticate(rules),
    report: () => this.bfdInstance?.report() ?? EMPTY_BFD_REPORT,
  };

  linkName(index: number): string {
    return this.knownLinks.get(index)?.name ?? `link ${index}`;
  }

  /** As when the process is killed: every socket closes, and BFD's sessions end without a word. */
  silence(): void {
    for (const port of this.ports.values()) port.closeSockets();
    this.bfdInstance?.stop();
    this.bfdInstance = undefined;
  }

  openUdp(options: UdpOptions): UdpSocket {
    // The link may be gone already, with the news of that still on its way.
    return this.ports.get(options.linkIndex)?.open(options) ?? { refusals: 0, send: ignore, close: ignore };
  }

  openLlc(options: LlcOptions): LlcSocket {
    return this.ports.get(options.linkIndex)?.openLlc(options) ?? { send: ignore, close: ignore };
  }

  compute<Input, Output>(
    computation: Computation<Input, Output>,
    input: Input,
    done: (output: Output) => void,
  ): void {
    this.virtualClock.after(COMPUTE_MS, () => done(computation.run(input)));
  }

  addPort(description: Partial<Link>, segment?: Segment): SimPort {
    const index = ++this.lastLinkIndex;
    const defaults = {
      name: `eth${index}`,
      loopback: false,
      enabled: true,
      up: segment?.up ?? true,
      mtu: 1500,
      addresses: [],
    };
    const port = new SimPort({ ...defaults, ...description, index }, segment, (link) =>
      this.announce(index, link),
    );
    this.ports.set(index, port);
    this.announce(index, port.link);
    return port;
  }

  removePort(port: SimPort): void {
    port.closeSockets();
    port.segment?.plugs.delete(port);
    this.ports.delete(port.link.index);
    this.announce(port.link.index, undefined);
  }

  /** Adds or removes a route of another owner. */
  setForeignRoute(
    prefix: Prefix,
    present: boolean,
    protocol: number = RTPROT_STATIC,
    nextHops: NextHopSet = DISCARD,
  ): void {
    const route = present ? { protocol, nextHops, isEncapsulated: false, beatsOurs: true } : undefined;
    if (route) this.foreignPrefixes.set(prefix, route);
    else this.foreignPrefixes.delete(prefix);
    for (const listener of this.foreignListeners) listener(prefix, route);
  }

  private announce(index: number, link: Link | undefined): void {
    this.clock.defer(() => {
      const before = this.knownLinks.get(index);
      if (link) this.knownLinks.set(index, link);
      else this.knownLinks.delete(index);
      for (const listener of this.linkListeners) {
        const renamed = before && link && before.name !== link.name;
        if (renamed) listener(before, undefined);
        listener(renamed ? undefined : before, link);
      }
    });
  }
}
