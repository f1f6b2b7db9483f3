import type { Host, Logger } from '../protocol/host.ts';
import { SystemClock } from './clock.ts';
import { Fib } from './fib/fib.ts';
import { requireKernelAccess } from './fib/sweep.ts';
import type { KernelSettings } from './kernel-settings.ts';
import { KernelLinks } from './links.ts';
import { NetlinkChannel } from './netlink/channel.ts';
import { UdpSockets } from './udp.ts';

export interface LinuxHostOptions {
  readonly log: Logger;
  readonly notifier: Host['notifier'];
  readonly kernel: KernelSettings;
  readonly compute: Host['compute'];
  readonly bfd: Host['bfd'];
}

export interface LinuxHost extends Host {
  /** Stops the clock, closes every socket, and removes our routes and nexthops from the kernel. */
  close(): void;
}

/** The Host of this thread's network namespace. Throws a `Failure` if it cannot program the kernel. */
export function createLinuxHost({ log, notifier, kernel, compute, bfd }: LinuxHostOptions): LinuxHost {
  const undo: (() => void)[] = [];
  const close = (): void => {
    while (undo.length > 0) undo.pop()!();
  };
  try {
    const channel = new NetlinkChannel();
    undo.push(() => channel.close());
    requireKernelAccess(channel);
    const clock = new SystemClock();
    const links = new KernelLinks(channel, log, {
      eventsLost: () => fib.eventsLost(),
      addressRemoved: () => fib.suspectSilentLoss(),
    });
    undo.push(() => links.close());
    const fib: Fib = new Fib({ channel, clock, links, log, kernel });
    const udp = new UdpSockets((index) => links.byIndex(index)?.name ?? `link ${index}`, log);
    undo.push(
      () => fib.close(),
      () => udp.closeAll(),
      () => clock.stop(),
    );
    return {
      clock,
      log,
      notifier,
      links,
      forwarding: fib.table,
      foreignRoutes: fib.foreign,
      bfd,
      random: Math.random,
      openUdp: (options) => udp.open(options),
      compute,
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
