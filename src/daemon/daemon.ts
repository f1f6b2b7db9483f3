/** The main thread: start-up, management, logs, signals and shutdown. */
import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { hardwareAddresses } from '../linux/hardware-address.ts';
import { listenOnSocket } from '../management/local-socket.ts';
import { createRestconfServer } from '../management/restconf.ts';
import type { Logger } from '../protocol/host.ts';
import { Failure } from '../text/failure.ts';
import type { ConfigurationSource } from './check.ts';
import { loadConfiguration, settingsOf, shownConfiguration } from './configuration.ts';
import { keptSystemId } from './kept-system-id.ts';
import { openLog } from './log.ts';
import type { LogLevel } from './messages.ts';
import { requirePorts } from './ports.ts';
import type { RoutingThread } from './routing-thread.ts';

export interface DaemonOptions {
  readonly source: ConfigurationSource;
  readonly socketPath: string;
  readonly stateDirectory: string;
  readonly logLevel: LogLevel;
}

/** Ample for removing a million routes. */
const STOP_SECONDS = 30;

/** Returns after a clean stop, and throws after any other. */
export async function runDaemon(routing: RoutingThread, options: DaemonOptions): Promise<void> {
  const { source, socketPath, stateDirectory, logLevel } = options;
  const log = openLog(logLevel);
  routing.onLog = log.write;
  const configuration = await loadConfiguration(source);

  const stopSignal = watchSignals(log);
  // Holding the socket is what entitles this process to touch the state directory and the kernel.
  const server = createRestconfServer(routing, log);
  await listenOnSocket(server, socketPath);
  try {
    const settings = settingsOf(configuration, {
      systemId: () => keptSystemId(stateDirectory, hardwareAddresses),
      hostName: hostname(),
    });
    await requirePorts(settings.router);
    await routing.call('start', { settings, configuration: shownConfiguration(configuration), logLevel });
    log.info({ pid: process.pid, socket: socketPath }, 'started');

    const cause = await Promise.race([stopSignal, routing.ended]);
    if (cause instanceof Failure) throw cause;
    await Promise.race([routing.call('stop', undefined), giveUpStopping()]);
    log.info({ signal: cause }, 'stopped');
  } finally {
    // Last, so that a successor cannot start while our routes are still being removed.
    server.close();
    server.closeAllConnections();
  }
}

/** Gives the first signal to stop. Later ones are absorbed, so that they cannot cut the stop short. */
function watchSignals(log: Logger): Promise<NodeJS.Signals> {
  process.on('SIGHUP', () => log.warn({}, 'SIGHUP is ignored: restart riftd to change its configuration'));
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}

async function giveUpStopping(): Promise<never> {
  await delay(STOP_SECONDS * 1000, undefined, { ref: false });
  throw new Failure(
    `the routing worker did not stop in ${STOP_SECONDS} s, so routes may be left in the kernel`,
  );
}
