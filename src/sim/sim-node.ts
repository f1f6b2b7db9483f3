import { DEFAULT_INTERFACE, DEFAULT_RIFT, type RiftConfig } from '../rift/config.ts';
import type { RiftInstance } from '../rift/instance.ts';
import { Router } from '../router/router.ts';
import type { TopologyNode } from '../topology/topology.ts';
import type { SimHost } from './sim-host.ts';

export function riftConfigOf({ name, systemId, level, prefixes }: TopologyNode): RiftConfig {
  return {
    ...DEFAULT_RIFT,
    name: 'rift',
    nodeName: name,
    systemId,
    level: typeof level === 'number' ? level : undefined,
    hierarchy: level === 'leaf' ? 'leaf-only' : level === 'top-of-fabric' ? level : undefined,
    interfacePatterns: [{ pattern: '*', settings: DEFAULT_INTERFACE }],
    prefixes: prefixes.map((prefix) => ({ prefix, metric: 1 })),
  };
}

/** A simulated switch: a Host, and the router that runs on it. */
export class SimNode {
  router: Router | undefined;

  constructor(
    readonly name: string,
    readonly host: SimHost,
    /** Read at each start. */
    public config: RiftConfig,
  ) {}

  get rift(): RiftInstance {
    return this.router!.rift[0]!.instance;
  }

  start(): void {
    this.router ??= new Router(this.host, {
      rift: [{ protocolName: 'rift', config: this.config }],
      staticRoutes: [],
    });
  }

  /** Tells the neighbors. */
  stop(): void {
    this.router?.stop();
    this.router = undefined;
    this.host.routes.clear();
  }

  /** Without a word, and with its links still up. */
  crash(): void {
    this.host.silence();
    this.stop();
  }
}
