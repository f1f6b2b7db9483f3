/** The main thread: start-up, management, logs, signals and shutdown. */
import { setTimeout as delay } from 'node:timers/promises';
import { VrfSockets } from '../linux/vrf-sockets.ts';
import { allTargets, Transactions } from '../management/config/transactions.ts';
import { Listeners } from '../management/listeners.ts';
import { Service } from '../management/service.ts';
import { Failure, messageOf } from '../text/failure.ts';
import type { ConfigurationSource } from './check.ts';
import { ConfigFiles } from './config-files.ts';
import { type ConfigTree, loadConfiguration } from './configuration.ts';
import { FileCheck, stateDirectoryFindings } from './findings.ts';
import { lockSocket, lockStateDirectory } from './locks.ts';
import { openLog } from './log.ts';
import type { LogLevel } from './messages.ts';
import { RoutingTarget } from './routing-target.ts';
import { ServiceManager } from './service-manager.ts';
import type { Supervisor } from './supervisor.ts';
import { keepHeapTidy } from './tidy-heap.ts';

export interface DaemonOptions {
  readonly source: ConfigurationSource;
  readonly socketPath: string;
  readonly stateDirectory: string;
  readonly logLevel: LogLevel;
  readonly vrf: string | undefined;
}

/** Ample for removing a million routes. */
const STOP_SECONDS = 30;

/** Returns after a clean stop, and throws after any other. */
export async function runDaemon(routing: Supervisor, options: DaemonOptions): Promise<void> {
  const { source, socketPath, stateDirectory, logLevel, vrf } = options;
  const log = openLog(logLevel);
  const manager = new ServiceManager(log);
  const readSource = (): Promise<ConfigTree> => loadConfiguration(source);
  const firstSource = await readSource();

  const stopSignal = watchStopSignals();
  // The locks are what entitles this process to touch the state directory and the kernel.
  lockSocket(socketPath);
  lockStateDirectory(stateDirectory);
  const listeners = new Listeners(log, () => routing.call('metrics', undefined), new VrfSockets(vrf));
  process.on('SIGHUP', () => void listeners.service.then(reload));
  await listeners.claim(socketPath);
  try {
    const target = new RoutingTarget(routing, stateDirectory, vrf);
    const transactions = new Transactions(
      new ConfigFiles(stateDirectory),
      firstSource,
      allTargets(target, ...listeners.tcp),
      log,
    );
    const service = new Service(transactions, routing, log, readSource);
    const file = new FileCheck(source);
    service.findingSources.push(
      () => target.warnings(transactions.running),
      () => file.findings(transactions.history),
      () => stateDirectoryFindings(stateDirectory),
    );
    service.onReload = (outcome) => void manager.reloading(outcome);
    await target.start(transactions.running, logLevel, {
      log,
      well: () => manager.well(),
      unwell: (trouble) => manager.unwell(trouble),
    });
    for (const listener of listeners.tcp) await listener.start(transactions.running);
    listeners.serve(service);
    log.info({ pid: process.pid, socket: socketPath }, 'started');
    manager.ready();
    keepHeapTidy();

    const cause = await Promise.race([stopSignal, routing.gaveUp]);
    if (cause instanceof Failure) throw cause;
    const isRestart = cause === 'SIGUSR2';
    manager.stopping(isRestart ? 'Leaving the routes to the next process' : 'Draining');
    await routing.retire();
    await Promise.race([routing.call(isRestart ? 'handOver' : 'stop', undefined), giveUpStopping()]);
    log.info({ signal: cause }, 'stopped');
  } finally {
    // Last, so that a successor cannot start while our routes are still being removed.
    listeners.close();
    log.flush();
  }
}

async function reload(service: Service): Promise<void> {
  try {
    const outcome = await service.invoke(
      { path: [{ member: 'riftd-management:reload' }], input: {} },
      { author: 'file' },
    );
    service.log.info({ revision: Number(outcome?.revision) }, 'reloaded');
  } catch (error) {
    service.log.error({ cause: messageOf(error) }, 'cannot reload, so the running configuration stays');
  }
}

/** Gives the first signal to stop. Later ones are absorbed, so that they cannot cut the stop short. */
function watchStopSignals(): Promise<NodeJS.Signals> {
  return new Promise((resolve) =>
    process.on('SIGTERM', resolve).on('SIGINT', resolve).on('SIGUSR2', resolve),
  );
}

async function giveUpStopping(): Promise<never> {
  await delay(STOP_SECONDS * 1000, undefined, { ref: false });
  throw new Failure(
    `the routing worker did not stop in ${STOP_SECONDS} s, so routes may be left in the kernel`,
  );
}
