/** The running instances of one protocol, kept in step with their configuration. */
import type { InstanceConfig, ProtocolInstance } from '../protocol/instance.ts';
import { type RouteSink, withdraw } from '../protocol/routes.ts';

interface Running<Instance> {
  readonly instance: Instance;
  readonly sink: RouteSink;
}

export class ProtocolSet<Config extends InstanceConfig, Instance extends ProtocolInstance<Config>> {
  private readonly running = new Map<string, Running<Instance>>();

  constructor(private readonly start: (config: Config) => Running<Instance>) {}

  get instances(): Instance[] {
    return Array.from(this.running.values(), ({ instance }) => instance);
  }

  reconfigure(configs: readonly Config[]): void {
    for (const [owner, { instance, sink }] of this.running) {
      if (configs.some((config) => config.owner === owner)) continue;
      this.running.delete(owner);
      instance.retire();
      withdraw(sink);
    }
    // Those that run go first, as they may give up a link that a new one needs.
    for (const config of configs) this.running.get(config.owner)?.instance.reconfigure(config);
    for (const config of configs)
      if (!this.running.has(config.owner)) this.running.set(config.owner, this.start(config));
  }
}
