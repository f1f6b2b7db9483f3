/** Links may appear long after start, so what would keep all their sockets from opening is found out now. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { RiftConfig } from '../rift/config.ts';
import { DIALECTS } from '../rip/wire/dialects.ts';
import type { RouterConfig } from '../router/config.ts';
import { Failure } from '../text/failure.ts';

export async function requirePorts({ rift, rip = [] }: RouterConfig, running?: RouterConfig): Promise<void> {
  const held = new Set(running?.rift.map(({ config }) => config.liePort));
  for (const { config } of rift) {
    await requirePermission(Math.min(config.liePort, ...floodPorts(config)));
    if (held.has(config.liePort)) continue;
    // A second riftd would take the first one's routes for its own leftovers, and remove them.
    const errors = [await bindError('udp4', config.liePort), await bindError('udp6', config.liePort)];
    if (errors.includes('EADDRINUSE')) {
      throw new Failure(
        `UDP port ${config.liePort} is in use; stop the RIFT daemon that runs in this network namespace`,
      );
    }
  }
  for (const { version } of rip) await requirePermission(DIALECTS[version].port);
}

async function requirePermission(port: number): Promise<void> {
  if ((await bindError('udp4', port)) !== 'EACCES') return;
  throw new Failure(
    `no permission to use UDP port ${port}: run riftd as root, or give it CAP_NET_ADMIN and CAP_NET_BIND_SERVICE`,
  );
}

function floodPorts({ interfaces, interfacePatterns }: RiftConfig): Set<number> {
  const all = [...interfaces.values(), ...interfacePatterns.map(({ settings }) => settings)];
  return new Set(all.map(({ floodPort }) => floodPort));
}

async function bindError(type: 'udp4' | 'udp6', port: number): Promise<string | undefined> {
  const probe = createSocket(type);
  try {
    await once(probe.bind(port), 'listening');
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code;
  } finally {
    await once(probe.close(), 'close');
  }
}
