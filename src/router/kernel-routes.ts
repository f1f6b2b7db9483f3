/** Other programs' routes, which are in the RIB only while a protocol redistributes them. */
import type { ForeignRoute } from '../protocol/forwarding.ts';
import type { Host } from '../protocol/host.ts';
import { type Route, type RouteSink, withdraw } from '../protocol/routes.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';

/** By the numbers of linux/rtnetlink.h. */
const TYPES: Readonly<Record<number, string | undefined>> = { 186: 'bgp', 188: 'ospf' };

export class KernelRoutes {
  private readonly commit: SlicedWork;
  private readonly shared = new WeakMap<ForeignRoute, Route>();
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly sink: RouteSink,
  ) {
    this.commit = new SlicedWork(host.clock, () => sink.commit());
  }

  follow(wanted: boolean): void {
    if (wanted) {
      this.unwatch ??= this.host.foreignRoutes.watch((prefix, foreign) => {
        this.sink.set(prefix, foreign && this.routeOf(foreign));
        this.commit.request();
      });
    } else if (this.unwatch) {
      this.unwatch();
      this.unwatch = undefined;
      withdraw(this.sink);
    }
  }

  stop(): void {
    this.unwatch?.();
    this.commit.stop();
  }

  private routeOf(foreign: ForeignRoute): Route {
    let route = this.shared.get(foreign);
    if (!route)
      this.shared.set(
        foreign,
        (route = { nextHops: foreign.nextHops, metric: 0, type: TYPES[foreign.protocol] }),
      );
    return route;
  }
}
