import type { Host, Logger } from '../protocol/host.ts';
import type { Monitored } from '../protocol/monitoring.ts';
import { SystemClock } from './clock.ts';
import { Fib } from './fib/fib.ts';
import { requireKernelAccess } from './fib/sweep.ts';
import { KernelGateways } from './gateways.ts';
import { Interfaces } from './interfaces/interfaces.ts';
import type { Journal } from './interfaces/journal.ts';
import type { KernelSettings } from './kernel-settings.ts';
import type { KernelStatistics } from './kernel-statistics.ts';
import { KernelLinks } from './links.ts';
import { LlcSockets } from './llc.ts';
import { KernelLookups } from './lookups/lookups.ts';
import { monitorLinux } from './monitoring.ts';
import { NetlinkChannel } from './netlink/channel.ts';
import { Ownership } from './ownership.ts';
import { monitorSharedPorts } from './port-clashes.ts';
import { linuxSteering } from './steering.ts';
import { UdpSockets } from './udp.ts';
import { VrfLinks } from './vrf-links.ts';
import { ZebraGateways } from './zebra-gateways.ts';

export interface LinuxHostOptions {
  readonly log: Logger;
  readonly notifier: Host['notifier'];
  readonly kernel: KernelSettings;
  /** The name of the VRF to run in. */
  readonly vrf?: string;
  readonly journal: Journal;
  readonly compute: Host['compute'];
  readonly bfd: Host['bfd'];
  readonly counters: Host['counters'];
}

export interface LinuxHost extends Host {
  readonly links: VrfLinks;
  readonly interfaces: Interfaces;
  lookups(): KernelLookups;
  readonly monitor: Monitored;
  /** Of the gateways, and of the daemons that share our ports. */
  readonly neighborMonitors: readonly Monitored[];
  /** Only the metrics and the preferred sources may differ. */
  reconfigure(kernel: KernelSettings): void;
  statistics(): KernelStatistics;
  /** Stops the clock, closes every socket, and removes all that is ours from the kernel or leaves it to the next run. */
  close(options?: { keepRoutes?: boolean }): void;
}

/** The Host of this thread's network namespace. Throws a `Failure` if it cannot program the kernel. */
export function createLinuxHost({
  log,
  notifier,
  kernel,
  vrf,
  journal,
  compute,
  bfd,
  counters,
}: LinuxHostOptions): LinuxHost {
  const undo: ((keepRoutes: boolean) => void)[] = [];
  const close: LinuxHost['close'] = ({ keepRoutes = false } = {}) => {
    while (undo.length > 0) undo.pop()!(keepRoutes);
  };
  try {
    const channel = new NetlinkChannel();
    undo.push(() => channel.close());
    requireKernelAccess(channel);
    const clock = new SystemClock();
    // The links are first read before there is one.
    let routes: Fib | undefined = undefined;
    const links = new KernelLinks(channel, clock, log, {
      eventsLost: () => fib.eventsLost(),
      addressRemoved: (linkIndex, address) => fib.addressRemoved(linkIndex, address),
      isOnLink: (linkIndex, subnet) => routes?.isOnLink(linkIndex, subnet) ?? false,
    });
    undo.push(() => links.close());
    const ownership = new Ownership(links, kernel.protocol, vrf);
    const ownLinks = new VrfLinks(links, ownership);
    const fib: Fib = (routes = new Fib({ channel, clock, links, ownLinks, ownership, log, kernel }));
    // The FIB hears nothing of what its own channel does, and must hear of the addresses that are configured.
    const linkChannel = new NetlinkChannel();
    undo.push(() => linkChannel.close());
    const udp = new UdpSockets((index) => links.byIndex(index)?.name ?? `link ${index}`, log);
    const llc = new LlcSockets();
    const gateways = new KernelGateways({ channel: linkChannel, clock, links: ownLinks });
    const zebraGateways = new ZebraGateways({
      channel: linkChannel,
      clock,
      links: ownLinks,
      gateways,
      protocol: kernel.protocol,
    });
    fib.onZebraHop = (hop) => zebraGateways.note(hop);
    const interfaces = new Interfaces({ channel: linkChannel, clock, links, log, journal });
    undo.push(
      () => interfaces.close(),
      (keepRoutes) => fib.close(keepRoutes),
      () => udp.closeAll(),
      () => llc.closeAll(),
      (keepRoutes) => zebraGateways.close(keepRoutes),
      () => gateways.close(),
      () => clock.stop(),
    );
    return {
      clock,
      log,
      notifier,
      links: ownLinks,
      interfaces,
      lookups: () => new KernelLookups(channel, links, ownership, fib),
      monitor: monitorLinux(fib, clock, ownLinks, ownership),
      neighborMonitors: [gateways, zebraGateways, monitorSharedPorts(bfd, udp, ownLinks)],
      gateways,
      forwarding: fib.writer.main,
      steering: linuxSteering(fib.writer, links, ownership),
      preferSources: (fabric) => fib.writer.sources.setFabric(fabric),
      sweepUnclaimed: (sparedLinks) => fib.writer.sweepUnclaimed(sparedLinks),
      mayStall: () => fib.writer.isLoading,
      foreignRoutes: fib.foreign,
      bfd,
      counters,
      random: Math.random,
      openUdp: (options) => udp.open(options),
      openLlc: (options) => llc.open(options),
      compute,
      reconfigure: (changed) => fib.reconfigure(changed),
      statistics: () => fib.writer.statistics(),
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
