/** The routing worker: sockets, protocols, the RIB and netlink, with nothing else in their way. */
import { parentPort, workerData } from 'node:worker_threads';
import { createLinuxHost, type LinuxHost } from '../linux/host.ts';
import { withKernelState } from '../linux/kernel-statistics.ts';
import { KeyChainState } from '../protocol/key-chain-state.ts';
import { isExplaining } from '../router/explain.ts';
import { MissingData } from '../protocol/operations.ts';
import { Router } from '../router/router.ts';
import { Failure, messageOf } from '../text/failure.ts';
import { BfdThread } from './bfd-thread.ts';
import { CheckpointFile } from './checkpoint-file.ts';
import { CounterFile } from './counter-file.ts';
import { linkJournal } from './link-journal.ts';
import {
  type Argument,
  type Call,
  type Calls,
  ERROR_KINDS,
  type FromWorker,
  type Start,
} from './messages.ts';
import { collectMetrics, diagnose, explainOnLinux, isDiagnosis } from './monitoring.ts';
import { ComputationPool } from './pool.ts';
import { beat } from './pulse.ts';
import { StateReads } from './state-reads.ts';
import { keepHeapTidy } from './tidy-heap.ts';
import type { WorkerData } from './watched-worker.ts';
import { WorkerLog } from './worker-log.ts';
import { WorkerNotifications } from './worker-notifications.ts';

interface Running {
  readonly log: WorkerLog;
  readonly pool: ComputationPool;
  readonly bfd: BfdThread;
  readonly host: LinuxHost;
  readonly router: Router;
  readonly keyChains: KeyChainState;
  readonly reads: StateReads;
}

let running: Running | undefined;

const notifier = new WorkerNotifications((notifications) => post({ type: 'notifications', notifications }));

function current(): Running {
  if (!running) throw new Failure('riftd is starting or stopping');
  return running;
}

function post(message: FromWorker): void {
  parentPort!.postMessage(message);
}

async function start({ settings, configuration, logLevel, stateDirectory, vrf }: Start): Promise<void> {
  const log = new WorkerLog(logLevel, (lines) => post({ type: 'log', lines }));
  // The last lines before a crash are the ones that explain it.
  process.on('uncaughtExceptionMonitor', (error) => {
    log.debug({ stack: error.stack }, 'the routing worker is about to die');
    log.flush();
  });
  const pool = new ComputationPool(log);
  const bfd = new BfdThread({
    logLevel,
    notifier,
    log,
    forward: (lines) => post({ type: 'log', lines }),
    linkName: (index) => host.links.byIndex(index)?.name,
  });
  const host: LinuxHost = createLinuxHost({
    log,
    notifier,
    kernel: settings.kernel,
    vrf,
    journal: linkJournal(stateDirectory, log),
    bfd,
    counters: new CounterFile(stateDirectory, log),
    compute: pool.compute.bind(pool),
  });
  try {
    await host.interfaces.reconfigure(settings.interfaces);
    const router = new Router(host, settings.router, new CheckpointFile(stateDirectory, log));
    const keyChains = new KeyChainState(host.clock);
    keyChains.reconfigure(settings.keyChains);
    const reads = new StateReads(
      configuration,
      () => ({
        ...host.interfaces.state(),
        ...keyChains.state(),
        ...withKernelState(router.state(), host.statistics()),
      }),
      () => bfd.refresh(),
    );
    running = { log, pool, bfd, host, router, keyChains, reads };
  } catch (error) {
    host.close({ keepRoutes: true });
    throw error;
  }
}

async function end(keepRoutes: boolean): Promise<void> {
  if (!running) return;
  const { log, pool, bfd, host, router } = running;
  running = undefined;
  try {
    if (!keepRoutes) await new Promise<void>((resolve) => router.drain(resolve));
    pool.abandon();
    if (keepRoutes) router.handOver();
    else router.stop();
  } finally {
    host.close({ keepRoutes });
    await bfd.stop();
    log.flush();
  }
}

type Handlers = {
  [Name in keyof Calls]: (
    argument: Argument<Name>,
  ) => ReturnType<Calls[Name]> | Promise<ReturnType<Calls[Name]>>;
};

const HANDLERS: Handlers = {
  start,
  stop: () => end(false),
  handOver: () => end(true),
  async reconfigure({ settings, configuration }) {
    const { host, router, keyChains, reads } = current();
    router.reconfigure(settings.router);
    keyChains.reconfigure(settings.keyChains);
    host.reconfigure(settings.kernel);
    reads.configuration = configuration;
    await host.interfaces.reconfigure(settings.interfaces);
  },
  invoke(invocation) {
    if (isDiagnosis(invocation)) return diagnose(current());
    return isExplaining(invocation)
      ? explainOnLinux(current(), invocation)
      : current().router.invoke(invocation);
  },
  metrics: () => collectMetrics(current()),
  hearNotifications: (heard) => void (notifier.isHeard = heard),
  readPage: ({ reader, query, ownState }) => current().reads.nextPage(reader, query, ownState),
  abandonRead: (reader) => running?.reads.abandon(reader),
};

async function answer<Name extends keyof Calls>({ id, name, argument }: Call<Name>): Promise<void> {
  try {
    post({ type: 'result', id, result: await HANDLERS[name](argument) });
  } catch (error) {
    const kind = ERROR_KINDS.findIndex((Kind) => error instanceof Kind);
    post({
      type: 'error',
      id,
      message: messageOf(error),
      kind,
      appTag: error instanceof MissingData ? error.appTag : undefined,
    });
  }
}

keepHeapTidy();
beat((workerData as WorkerData).pulse);
parentPort!.on('message', answer);
