/** Makes configuration take effect in the routing worker. */
import { hostname } from 'node:os';
import { hardwareAddresses } from '../linux/hardware-address.ts';
import type { Target } from '../management/config/transactions.ts';
import type { SystemId } from '../net/system-id.ts';
import type { Logger } from '../protocol/host.ts';
import { configurationWarnings } from '../router/model/warnings.ts';
import { BadInput } from '../text/failure.ts';
import { type ConfigTree, settingsOf, shownConfiguration } from './configuration.ts';
import { keptSystemId } from './kept-system-id.ts';
import type { LogLevel, Setup } from './messages.ts';
import { requirePorts } from './ports.ts';
import type { Supervisor, SupervisorListener } from './supervisor.ts';

export class RoutingTarget implements Target {
  readonly warnings = configurationWarnings;
  private systemId: SystemId | undefined;
  private log: Logger | undefined;

  constructor(
    private readonly routing: Supervisor,
    private readonly stateDirectory: string,
    private readonly vrf: string | undefined,
  ) {}

  async start(tree: ConfigTree, logLevel: LogLevel, listener: SupervisorListener): Promise<void> {
    this.log = listener.log;
    const setup = this.setupOf(tree);
    requirePorts(this.vrf, setup.settings.router);
    await this.routing.start(
      { ...setup, logLevel, stateDirectory: this.stateDirectory, vrf: this.vrf },
      listener,
    );
  }

  async check(tree: ConfigTree, running: ConfigTree): Promise<void> {
    const [wanted, current] = [this.settingsOf(tree), this.settingsOf(running)];
    if (wanted.kernel.protocol !== current.kernel.protocol) {
      throw new BadInput(
        'riftd:kernel/protocol cannot change while riftd runs: stop riftd, change the file, and start it',
      );
    }
    if (wanted.kernel.nexthopObjects !== current.kernel.nexthopObjects) {
      throw new BadInput(
        'riftd:kernel/nexthop-objects cannot change while riftd runs: change the file, and restart riftd',
      );
    }
    requirePorts(this.vrf, wanted.router, current.router);
  }

  apply(tree: ConfigTree): Promise<void> {
    return this.routing.reconfigure(this.setupOf(tree));
  }

  private setupOf(tree: ConfigTree): Setup {
    return { settings: this.settingsOf(tree), configuration: shownConfiguration(tree) };
  }

  private settingsOf(tree: ConfigTree): Setup['settings'] {
    return settingsOf(tree, {
      systemId: () => (this.systemId ??= keptSystemId(this.stateDirectory, hardwareAddresses, this.log)),
      hostName: hostname(),
    });
  }
}
