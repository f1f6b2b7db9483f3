import type { Host, Logger } from '../protocol/host.ts';
import type { Monitored } from '../protocol/monitoring.ts';
import { MAIN_TABLE } from '../protocol/steering.ts';
import { SystemClock } from './clock.ts';
import { Fib } from './fib/fib.ts';
import { requireKernelAccess } from './fib/sweep.ts';
import { Interfaces } from './interfaces/interfaces.ts';
import type { Journal } from './interfaces/journal.ts';
import type { KernelSettings } from './kernel-settings.ts';
import type { KernelStatistics } from './kernel-statistics.ts';
import { KernelLinks } from './links.ts';
import { LlcSockets } from './llc.ts';
import { monitorLinux } from './monitoring.ts';
import { NetlinkChannel } from './netlink/channel.ts';
import { linuxSteering } from './steering.ts';
import { UdpSockets } from './udp.ts';

export interface LinuxHostOptions {
  readonly log: Logger;
  readonly notifier: Host['notifier'];
  readonly kernel: KernelSettings;
  readonly journal: Journal;
  readonly compute: Host['compute'];
  readonly bfd: Host['bfd'];
  readonly counters: Host['counters'];
}

export interface LinuxHost extends Host {
  readonly interfaces: Interfaces;
  readonly monitor: Monitored;
  changeMetrics(kernel: KernelSettings): void;
  statistics(): KernelStatistics;
  /** Stops the clock, closes every socket, and removes all that is ours from the kernel or leaves it to the next run. */
  close(options?: { keepRoutes?: boolean }): void;
}

/** The Host of this thread's network namespace. Throws a `Failure` if it cannot program the kernel. */
export function createLinuxHost({
  log,
  notifier,
  kernel,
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
    const links = new KernelLinks(channel, clock, log, {
      eventsLost: () => fib.eventsLost(),
      addressRemoved: () => fib.suspectSilentLoss(),
      isOnLink: () => false,
    });
    undo.push(() => links.close());
    const fib: Fib = new Fib({ channel, clock, links, log, kernel });
    const udp = new UdpSockets((index) => links.byIndex(index)?.name ?? `link ${index}`, log);
    const llc = new LlcSockets();
    const interfaces = new Interfaces({ channel, clock, links, log, journal });
    undo.push(
      () => interfaces.close(),
      (keepRoutes) => fib.close(keepRoutes),
      () => udp.closeAll(),
      () => llc.closeAll(),
      () => clock.stop(),
    );
    return {
      clock,
      log,
      notifier,
      links,
      interfaces,
      monitor: monitorLinux(fib, clock),
      forwarding: fib.writer.table(MAIN_TABLE),
      steering: linuxSteering(fib.writer, links),
      sweepUnclaimed: (sparedLinks) => fib.writer.sweepUnclaimed(sparedLinks),
      mayStall: () => fib.writer.isLoading,
      foreignRoutes: fib.foreign,
      bfd,
      counters,
      random: Math.random,
      openUdp: (options) => udp.open(options),
      openLlc: (options) => llc.open(options),
      compute,
      changeMetrics: (changed) => fib.changeMetrics(changed),
      statistics: () => fib.writer.statistics(),
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
