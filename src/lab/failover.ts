import { Failure } from '../text/failure.ts';
import type { Routes, TopologyLink } from '../topology/topology.ts';
import { ChangeWatch, type KernelEvent } from './change-watch.ts';
import type { Lab } from './lab.ts';

export interface Failover {
  /** From the kernel's notice that the link is down to the last change in any kernel. */
  milliseconds: number;
  changes: KernelEvent[];
  routes: Routes;
}

/**
 * Cuts a link at its first node and times what follows. The tables are read only after `quietMs`
 * without an event, and a time is given only once `faults` finds them right.
 */
export async function timeFailover(
  lab: Lab,
  [near, far]: TopologyLink,
  faults: (routes: Routes) => string[],
  quietMs: number,
): Promise<Failover> {
  const { ends } = await lab.findLink(near, far, 'working');
  const watch = await ChangeWatch.start(lab);
  // Started early and ended late, so that no process comes or goes while the clock runs.
  const cutter = lab.node(near).spawn(['ip', '-batch', '-']);
  try {
    await watch.quiet(quietMs);
    watch.take();
    cutter.stdin!.write(`link set dev ${ends.find(({ node }) => node === near)!.interface} down\n`);
    let routes: Routes = {};
    await lab.waitUntil('the routes to avoid the cut link', async () => {
      await watch.quiet(quietMs);
      routes = await lab.routes();
      return faults(routes);
    });
    const events = watch.take();
    const linkDown = events.find(({ kind }) => kind === 'link');
    const changes = events.filter(({ kind }) => kind === 'change');
    if (!linkDown || changes.length === 0) throw new Failure('the kernels reported no change after the cut');
    return { milliseconds: (changes.at(-1)!.microseconds - linkDown.microseconds) / 1000, changes, routes };
  } finally {
    watch.stop();
    cutter.stdin!.end();
  }
}
