/** Other programs' routes, which are in the RIB only while a protocol redistributes them. */
import { DISCARD } from '../protocol/forwarding.ts';
import type { Host } from '../protocol/host.ts';
import { type Route, type RouteSink, withdraw } from '../protocol/routes.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';

const UNTYPED: Route = { nextHops: DISCARD, metric: 0 };
/** By the numbers of linux/rtnetlink.h. */
const BY_PROTOCOL: Readonly<Record<number, Route | undefined>> = {
  186: { ...UNTYPED, type: 'bgp' },
  188: { ...UNTYPED, type: 'ospf' },
};

export class KernelRoutes {
  private readonly commit: SlicedWork;
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly host: Host,
    private readonly sink: RouteSink,
  ) {
    this.commit = new SlicedWork(host.clock, () => sink.commit());
  }

  follow(wanted: boolean): void {
    if (wanted) {
      this.unwatch ??= this.host.foreignRoutes.watch((prefix, protocol) => {
        this.sink.set(prefix, protocol === undefined ? undefined : (BY_PROTOCOL[protocol] ?? UNTYPED));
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
}
