import { DEFAULT_INTERFACE, DEFAULT_RIFT, type RiftConfig } from '../rift/config.ts';
import type { RiftInstance } from '../rift/instance.ts';
import type { RouterConfig } from '../router/config.ts';
import type { CheckpointStore } from '../router/continuity.ts';
import { Router } from '../router/router.ts';
import type { TopologyNode } from '../topology/topology.ts';
import type { SimHost } from './sim-host.ts';

export function riftConfigOf({ name, systemId, level, prefixes, overload }: TopologyNode): RiftConfig {
  return {
    ...DEFAULT_RIFT,
    name: 'rift',
    nodeName: name,
    systemId,
    level: typeof level === 'number' ? level : undefined,
    hierarchy: level === 'leaf' ? 'leaf-only' : level === 'top-of-fabric' ? level : undefined,
    interfacePatterns: [{ pattern: '*', settings: DEFAULT_INTERFACE }],
    prefixes: prefixes.map((prefix) => ({ prefix, metric: 1 })),
    overload: overload ? { since: 'now', seconds: Infinity } : undefined,
  };
}

/** A simulated switch: a Host, and the router that runs on it. */
export class SimNode {
  router: Router | undefined;
  /** What it runs beside `config`, or with its own `rift`, in place of that. */
  others: Partial<RouterConfig> = {};
  /** Off by default, as it costs every node some work each second. */
  keepsCheckpoints = false;
  private saved: { readonly text: string; readonly at: number } | undefined;

  constructor(
    readonly name: string,
    readonly host: SimHost,
    /** Read at each start. */
    public config: RiftConfig,
  ) {}

  get rift(): RiftInstance {
    return this.router!.rift[0]!.instance;
  }

  private get routerConfig(): RouterConfig {
    return { rift: [{ protocolName: 'rift', config: this.config }], staticRoutes: [], ...this.others };
  }

  start(): void {
    if (this.router) return;
    const { clock } = this.host;
    const checkpoints: CheckpointStore = {
      previous: this.saved && { checkpoint: JSON.parse(this.saved.text), ageMs: clock.now() - this.saved.at },
      save: (checkpoint) => (this.saved = { text: JSON.stringify(checkpoint), at: clock.now() }),
    };
    this.host.steering.adopt();
    this.router = new Router(this.host, this.routerConfig, this.keepsCheckpoints ? checkpoints : undefined);
  }

  reconfigure(config: RiftConfig): void {
    this.config = config;
    this.router?.reconfigure(this.routerConfig);
  }

  /** Tells the neighbors. */
  stop(): void {
    this.router?.stop();
    this.router = undefined;
    this.host.routes.clear();
  }

  /** As by SIGUSR2. */
  handOver(): void {
    this.router?.handOver();
    this.router = undefined;
  }

  /** As by SIGKILL: the routes and the checkpoint stay. */
  kill(): void {
    const { saved } = this;
    this.host.silence();
    this.router?.stop();
    [this.router, this.saved] = [undefined, saved];
  }

  /** Without a word, and with its links still up. Nothing is left of it. */
  crash(): void {
    this.host.silence();
    this.stop();
  }
}
