/** One router: protocol instances around a RIB, on any Host. */
import { ConfiguredSessions } from '../bfd/configured-sessions.ts';
import { bfdProtocolState } from '../bfd/model/state.ts';
import type { IsisConfig } from '../isis/config.ts';
import { IsisInstance } from '../isis/instance.ts';
import { invokeIsis, isIsisOperation } from '../isis/model/operations.ts';
import type { Prefix } from '../net/prefix.ts';
import type { Explanation } from '../protocol/explanation.ts';
import type { Host } from '../protocol/host.ts';
import type { ProtocolInstance } from '../protocol/instance.ts';
import type { Invocation } from '../protocol/operations.ts';
import { type Route, type RouteSink, type RouteSource, withdraw } from '../protocol/routes.ts';
import { sameValue } from '../protocol/same-value.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';
import type { StateNode } from '../protocol/state.ts';
import { I2rs } from '../rib/i2rs/i2rs.ts';
import { invokeI2rs, isI2rsOperation } from '../rib/i2rs/model/operations.ts';
import { i2rsState } from '../rib/i2rs/model/state.ts';
import { reconfigureI2rs } from '../rib/i2rs/reconfigure.ts';
import { activeRoute, type NamedRib, ribsState } from '../rib/model/state.ts';
import { Rib } from '../rib/rib.ts';
import { riftExplainer } from '../rift/explain/explainer.ts';
import { RiftInstance } from '../rift/instance.ts';
import { invokeRiftAction, isRiftAction } from '../rift/model/actions.ts';
import { riftState } from '../rift/model/state.ts';
import type { RipConfig } from '../rip/config.ts';
import { RipInstance } from '../rip/instance.ts';
import { invokeRip, isRipOperation } from '../rip/model/operations.ts';
import { Failure } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import { riftOwnerName, type RiftProtocol, type RouterConfig, STATIC_PREFERENCE } from './config.ts';
import { type CheckpointStore, Continuity } from './continuity.ts';
import { explain, isExplaining, outputOf } from './explain.ts';
import { fabricSources } from './fabric-sources.ts';
import { KernelRoutes } from './kernel-routes.ts';
import { connectedRoutes, staticRoutes } from './link-routes.ts';
import { ProtocolSet } from './protocol-set.ts';

/** Clients' routes bring their own preference. */
const PREFERENCE: Record<Exclude<RouteSource, 'i2rs'>, number> = {
  connected: 0,
  kernel: 1,
  static: STATIC_PREFERENCE,
  rift: 20,
  isis: 115,
  ripv2: 120,
  ripng: 120,
};
/** Time for a package upgrade on a slow switch. If no successor comes, the kernel forwards meanwhile. */
const HAND_OVER_SECONDS = 15;

/** Turns an owner that computes its whole, small table into one that hands over differences. */
function tableReplacer(sink: RouteSink): (routes: Map<Prefix, Route>) => void {
  let current = new Map<Prefix, Route>();
  return (routes) => {
    for (const [prefix, route] of routes) if (!sameValue(route, current.get(prefix))) sink.set(prefix, route);
    for (const prefix of current.keys()) if (!routes.has(prefix)) sink.set(prefix, undefined);
    current = routes;
    sink.commit();
  };
}

interface RunningRift {
  /** Of protocol and instance. */
  readonly name: string;
  readonly protocolName: string;
  readonly instance: RiftInstance;
  readonly sink: RouteSink;
}

export class Router {
  readonly rib: Rib;
  readonly i2rs: I2rs;
  rift: readonly RunningRift[] = [];
  readonly rip: ProtocolSet<RipConfig, RipInstance>;
  readonly isis: ProtocolSet<IsisConfig, IsisInstance>;
  private readonly continuity: Continuity;
  readonly bfd: ConfiguredSessions;
  private readonly linkRoutes: SlicedWork;
  private readonly unwatchLinks: () => void;
  private readonly kernelRoutes: KernelRoutes;
  private fabricLinks: ReadonlySet<number> = new Set();

  constructor(
    private readonly host: Host,
    public config: RouterConfig,
    checkpoints?: CheckpointStore,
  ) {
    this.rib = new Rib(host.forwarding, host.clock);
    this.i2rs = new I2rs(host, this.rib);
    this.kernelRoutes = new KernelRoutes(host, this.sinkFor('kernel'));
    this.rip = new ProtocolSet((rip) => {
      const sink = this.sinkFor(rip.version, rip.owner);
      return { sink, instance: new RipInstance(host, rip, sink, this.rib.watch) };
    });
    this.isis = new ProtocolSet((isis) => {
      const sink = this.sinkFor('isis', isis.owner);
      const instance = new IsisInstance(
        host,
        isis,
        sink,
        this.rib.watch,
        this.continuity.heritageOf(isis.owner)?.checkpoint,
      );
      instance.checkpointChanged = () => instance.config.restart !== 'cold' && this.continuity.changed(false);
      return { sink, instance };
    });
    const replaceConnected = tableReplacer(this.sinkFor('connected'));
    const replaceStatic = tableReplacer(this.sinkFor('static'));
    this.linkRoutes = new SlicedWork(host.clock, () => {
      const links = [...host.links.all()];
      replaceConnected(connectedRoutes(links));
      replaceStatic(staticRoutes(this.config.staticRoutes, links));
      const sources = fabricSources(
        links,
        this.rift.map(({ instance }) => instance),
        this.fabricLinks,
      );
      this.fabricLinks = sources.links;
      host.preferSources(sources);
    });
    this.unwatchLinks = host.links.watch(() => this.linkRoutes.request());
    this.bfd = new ConfiguredSessions(host);
    this.continuity = new Continuity(host, checkpoints, {
      rib: this.rib,
      instances: () => this.rift,
      others: () => this.others,
      isCurrent: () => host.foreignRoutes.isCurrent && !this.linkRoutes.isBusy && !this.i2rs.isBusy,
    });
    this.reconfigure(config);
    this.continuity.begin();
  }

  /** The instances of the protocols beside RIFT. */
  get others(): ProtocolInstance<never>[] {
    return [...this.isis.instances, ...this.rip.instances];
  }

  /** Comes before a `stop` that is to lose no traffic in transit. */
  drain(done: () => void): void {
    this.continuity.stop(false);
    const instances = [...this.rift.map(({ instance }) => instance), ...this.others];
    let left = instances.length + 1;
    const drained = (): void => void (--left === 0 && done());
    for (const instance of instances) instance.drain(drained);
    this.host.clock.defer(drained);
  }

  /** Stops so that the next process can go on, and the neighbors notice nothing. */
  handOver(): void {
    const ports = this.rift.flatMap(({ instance }) => [...instance.interfaces.values()]);
    for (const port of ports) port.handOver(HAND_OVER_SECONDS);
    for (const { resumer } of this.others) resumer?.handOver(HAND_OVER_SECONDS);
    this.continuity.stop(true);
    // Stopping would say goodbye.
    for (const { transport } of ports) transport.close();
    this.stop();
  }

  /** The routes stay in the Host's table, which removes or keeps them. */
  stop(): void {
    this.continuity.stop(false);
    this.unwatchLinks();
    this.linkRoutes.stop();
    this.kernelRoutes.stop();
    this.bfd.stop();
    this.i2rs.stop();
    for (const { instance } of this.rift) instance.stop();
    for (const instance of this.others) instance.stop();
  }

  /** Disturbs only what has changed. */
  reconfigure(config: RouterConfig): void {
    reconfigureI2rs(this.i2rs, config.i2rs);
    this.config = config;
    this.fabricLinks = new Set();
    this.linkRoutes.request();
    this.bfd.reconfigure(config.bfd);
    const redistributors = [
      ...config.rift.map((rift) => rift.config),
      ...(config.rip ?? []),
      ...(config.isis ?? []).flatMap(({ at }) => Object.values(at)),
    ];
    this.kernelRoutes.follow(
      redistributors.some(({ redistribute }) => redistribute.some(({ source }) => source === 'kernel')),
    );
    this.isis.reconfigure(config.isis ?? []);
    this.rip.reconfigure(config.rip ?? []);

    const isSame = ({ protocolName, instance }: RunningRift, wanted: RiftProtocol): boolean =>
      protocolName === wanted.protocolName &&
      instance.node.config.name === wanted.config.name &&
      instance.node.config.systemId === wanted.config.systemId;
    for (const running of this.rift) {
      if (config.rift.some((wanted) => isSame(running, wanted))) continue;
      running.instance.stop();
      withdraw(running.sink);
    }
    this.rift = config.rift.map((wanted) => {
      const running = this.rift.find((each) => isSame(each, wanted));
      running?.instance.reconfigure(wanted.config);
      return running ?? this.startRift(wanted);
    });
  }

  /** Gives the members of the operation's output as plain data, if it has any. */
  invoke(invocation: Invocation): StateNode | Promise<StateNode> | undefined {
    const { path } = invocation;
    if (isI2rsOperation(invocation)) return invokeI2rs(this.i2rs, invocation);
    if (isExplaining(invocation)) return outputOf(this.explain(invocation));
    if (isIsisOperation(invocation)) return invokeIsis(this.isis.instances, invocation);
    if (isRipOperation(invocation)) return invokeRip(this.rip.instances, invocation);
    if (isRiftAction(path)) return invokeRiftAction(this.rift, path);
    if (path.at(-1)!.member === 'active-route')
      return activeRoute(this.namedRibs(), this.host.links, invocation);
    throw new Failure(`${path.at(-1)!.member} is not supported`);
  }

  explain(invocation: Invocation): Explanation {
    const explainers = new Map([
      ...this.rift.map(({ name, instance }) => [name, riftExplainer(instance)] as const),
      ...this.others.map(({ owner, explainer }) => [owner, explainer] as const),
    ]);
    return explain({ rib: this.rib, links: this.host.links, explainers }, invocation);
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
      'ietf-routing-policy:routing-policy': { 'policy-definitions': { 'match-modified-attributes': true } },
      'ietf-i2rs-rib:routing-instance': i2rsState(this.i2rs),
      'ietf-routing:routing': {
        interfaces: { interface: new Set(Array.from(this.routedLinks(), printable)) },
        'control-plane-protocols': {
          'control-plane-protocol': [
            ...protocols,
            ...this.others.map((each) => each.state()),
            ...bfdProtocolState(this.bfd),
          ],
        },
        ribs: ribsState(this.namedRibs(), this.host.links),
      },
    };
  }

  /** The names of the links on which protocols attract traffic. */
  routedLinks(): Set<string> {
    const ofRift = this.rift.flatMap(({ instance }) =>
      Array.from(instance.interfaces.values(), ({ link }) => link),
    );
    return new Set([...ofRift, ...this.others.flatMap((each) => each.links())].map(({ name }) => name));
  }

  namedRibs(): NamedRib[] {
    return [...this.i2rs.ribs.values()].flatMap(({ name, family, isMain, table }) =>
      family === 'mpls' ? [] : [{ name, family, isMain, rib: table.rib }],
    );
  }

  private sinkFor(source: keyof typeof PREFERENCE, name: string = source): RouteSink {
    const foreign = source === 'connected' || source === 'kernel';
    return this.rib.sinkFor({ source, name, preference: PREFERENCE[source], foreign });
  }

  private startRift({ protocolName, config }: RiftProtocol): RunningRift {
    const name = riftOwnerName(protocolName, config.name);
    const sink = this.sinkFor('rift', name);
    const instance = new RiftInstance(
      this.host,
      config,
      sink,
      this.rib.watch,
      this.continuity.heritageOf(name),
    );
    instance.node.checkpointChanged = (urgent) => this.continuity.changed(urgent);
    this.continuity.admit(instance);
    return { name, protocolName, sink, instance };
  }
}
