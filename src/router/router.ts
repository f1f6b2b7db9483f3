/** One router: protocol instances around a RIB, on any Host. */
import type { Prefix } from '../net/prefix.ts';
import { DISCARD } from '../protocol/forwarding.ts';
import type { Host } from '../protocol/host.ts';
import type { Route, RouteSink, RouteSource } from '../protocol/routes.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';
import type { StateNode } from '../protocol/state.ts';
import { ribsState } from '../rib/model/state.ts';
import { Rib } from '../rib/rib.ts';
import { RiftInstance } from '../rift/instance.ts';
import { riftState } from '../rift/model/state.ts';
import type { RouterConfig } from './config.ts';
import { connectedRoutes, staticRoutes } from './link-routes.ts';

const PREFERENCE: Record<RouteSource, number> = { connected: 0, kernel: 1, static: 5, rift: 20 };
const KERNEL_ROUTE: Route = { nextHops: DISCARD, metric: 0 };

/** Turns an owner that computes its whole, small table into one that hands over differences. */
function tableReplacer(sink: RouteSink): (routes: Map<Prefix, Route>) => void {
  let current = new Map<Prefix, Route>();
  return (routes) => {
    for (const [prefix, route] of routes) sink.set(prefix, route);
    for (const prefix of current.keys()) if (!routes.has(prefix)) sink.set(prefix, undefined);
    current = routes;
    sink.commit();
  };
}

export class Router {
  readonly rib: Rib;
  readonly rift: readonly { readonly protocolName: string; readonly instance: RiftInstance }[];
  private readonly stoppers: (() => void)[] = [];

  constructor(
    private readonly host: Host,
    private readonly config: RouterConfig,
  ) {
    this.rib = new Rib(host.forwarding);
    this.followLinks();
    if (config.rift.some((rift) => rift.config.redistribute.some(({ source }) => source === 'kernel')))
      this.followKernelRoutes();
    this.rift = config.rift.map(({ protocolName, config: riftConfig }) => {
      const sink = this.sinkFor('rift', `${protocolName}/${riftConfig.name}`);
      return { protocolName, instance: new RiftInstance(host, riftConfig, sink, this.rib.watch) };
    });
  }

  /** The routes stay in the Host's table, which removes or keeps them. */
  stop(): void {
    for (const stop of this.stoppers) stop();
    for (const { instance } of this.rift) instance.stop();
  }

  state(): StateNode {
    const protocols = [...new Set(this.rift.map(({ protocolName }) => protocolName))].map((name) => ({
      type: 'ietf-rift:rift',
      name,
      'ietf-rift:rift': this.rift
        .filter(({ protocolName }) => protocolName === name)
        .map(({ instance }) => riftState(instance)),
    }));
    return {
      'ietf-routing:routing': {
        'control-plane-protocols': { 'control-plane-protocol': protocols },
        ribs: ribsState(this.rib, this.host.links),
      },
    };
  }

  private sinkFor(source: RouteSource, name: string = source): RouteSink {
    const foreign = source === 'connected' || source === 'kernel';
    return this.rib.sinkFor({ source, name, preference: PREFERENCE[source], foreign });
  }

  private followLinks(): void {
    const replaceConnected = tableReplacer(this.sinkFor('connected'));
    const replaceStatic = tableReplacer(this.sinkFor('static'));
    const work = new SlicedWork(this.host.clock, () => {
      const links = [...this.host.links.all()];
      replaceConnected(connectedRoutes(links));
      replaceStatic(staticRoutes(this.config.staticRoutes, links));
    });
    work.request();
    this.stoppers.push(
      this.host.links.watch(() => work.request()),
      () => work.stop(),
    );
  }

  private followKernelRoutes(): void {
    const sink = this.sinkFor('kernel');
    const commit = new SlicedWork(this.host.clock, () => sink.commit());
    const unwatch = this.host.foreignRoutes.watch((prefix, present) => {
      sink.set(prefix, present ? KERNEL_ROUTE : undefined);
      commit.request();
    });
    this.stoppers.push(unwatch, () => commit.stop());
  }
}
