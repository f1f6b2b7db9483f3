/** The BFD worker. It has its own sockets, timers and heap, and never waits for another thread. */
import { constants, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { BfdInstance } from '../bfd/instance.ts';
import { addon } from '../linux/addon.ts';
import { SystemClock } from '../linux/clock.ts';
import { UdpSockets } from '../linux/udp.ts';
import type { BfdSession } from '../protocol/bfd.ts';
import type { Notifier } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import type { FromBfd, ToBfd } from './bfd-messages.ts';
import type { LogLevel } from './messages.ts';
import { beat } from './pulse.ts';
import type { WorkerData } from './watched-worker.ts';
import { WorkerLog } from './worker-log.ts';

const { pulse, settings: logLevel } = workerData as WorkerData<LogLevel>;
const post = (message: FromBfd): void => parentPort!.postMessage(message);

const linkNames = new Map<number, string | undefined>();
const linkName = (index: number): string => linkNames.get(index) ?? `link ${index}`;
const log = new WorkerLog(logLevel, (lines) => post({ type: 'log', lines }));
const clock = new SystemClock();
const udp = new UdpSockets(linkName, log);
// Changes of state are few, so it is left to the routing worker to know whether anyone listens.
const notifier: Notifier = { isHeard: true, send: (event) => post({ type: 'notification', event }) };
const instance = new BfdInstance({
  clock,
  log,
  notifier,
  linkName,
  random: Math.random,
  openUdp: udp.open.bind(udp),
});
const clients = new Map<number, BfdSession>();

/** Links come and go, and the names of those that have gone must not pile up. */
function forgetUnusedNames(): void {
  const used = new Set(instance.report().sessions.map(({ linkIndex }) => linkIndex));
  for (const index of linkNames.keys()) if (!used.has(index)) linkNames.delete(index);
}

function handle(message: ToBfd): void {
  switch (message.type) {
    case 'open': {
      const { client, request } = message;
      if (linkNames.size > 2 * clients.size) forgetUnusedNames();
      linkNames.set(request.linkIndex, message.linkName);
      const session = instance.open({
        ...request,
        changed: (state, failed) => post({ type: 'changed', client, state, failed }),
      });
      return void clients.set(client, session);
    }
    case 'timers':
      return clients.get(message.client)?.setTimers(message.timers);
    case 'close':
      clients.get(message.client)?.close();
      return void clients.delete(message.client);
    case 'authenticate':
      return instance.authenticate(message.rules);
    case 'report':
      return post({ type: 'report', report: instance.report() });
    case 'stop':
      for (const session of clients.values()) session.close();
      instance.stop();
      log.flush();
      // In a worker, this ends only the thread.
      process.exit();
  }
}

/** Niceness is second best: it counts only within our scheduling group, which busy neighbors can hold up whole. */
function raisePriority(): void {
  if (addon().becomeRealTime() === 0) return;
  try {
    // On Linux this is the priority of the calling thread alone.
    setPriority(constants.priority.PRIORITY_HIGH);
  } catch (error) {
    log.debug({ cause: messageOf(error) }, 'the BFD worker keeps the normal priority');
  }
}

raisePriority();
beat(pulse);
parentPort!.on('message', handle);
