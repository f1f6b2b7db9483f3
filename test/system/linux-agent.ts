/** A Linux Host in a process of its own, which linux-fixture.ts starts in a namespace and gives orders. */
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { hardwareAddresses } from '../../src/linux/hardware-address.ts';
import { createLinuxHost, type LinuxHost } from '../../src/linux/host.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { address, addressFamily, formatAddress } from '../../src/net/address.ts';
import { formatPrefix, prefix } from '../../src/net/prefix.ts';
import { nextHopSet, protectedSet, specialSet } from '../../src/protocol/forwarding.ts';
import { labelKey, MAIN_TABLE } from '../../src/protocol/steering.ts';
import { Failure } from '../../src/text/failure.ts';

let host: LinuxHost;
const seen = { log: [], links: [], datagrams: [], settlings: [] };
const foreign = new Map();
const sockets = new Map();

const indexOf = (name) => [...host.links.all()].find((link) => link.name === name).index;
const readable = (link) =>
  link && { ...link, addresses: link.addresses.map((a) => `${formatAddress(a.address)}/${a.prefixLength}`) };

/** "a fe80::2 3, b 10.0.0.2" is two hops, the first of weight 3. */
function parseSet(text) {
  if (text.hops) return parseRichSet(text);
  if (['receive', 'throw', 'decapsulate'].includes(text)) return specialSet(text);
  const hops = text === 'discard' ? [] : text.split(', ').map((hop) => hop.split(' '));
  return nextHopSet(
    hops.map(([link, to, weight = 1]) => ({
      linkIndex: indexOf(link),
      gateway: address(to),
      weight: +weight,
    })),
  );
}

/** `hops` is text, with a `standby` (or null) for a protected set, or a list of encapsulations with their links. */
function parseRichSet({ hops, standby }) {
  if (standby !== undefined)
    return protectedSet(parseSet(hops), standby ? parseSet(standby).hops[0] : undefined, 'test');
  return nextHopSet(
    hops.map(({ link, to = '0.0.0.0', tunnel, ...rest }) => ({
      linkIndex: link ? indexOf(link) : 0,
      gateway: address(to),
      weight: 1,
      encapsulation: {
        ...rest,
        tunnel: tunnel && {
          ...tunnel,
          source: tunnel.source && address(tunnel.source),
          destination: address(tunnel.destination),
        },
      },
    })),
  );
}

const tableOf = (id = MAIN_TABLE) => (id === 'labels' ? host.steering.labels : host.steering.table(id));
const keyOf = (text) => (/^\d+$/.test(text) ? labelKey(+text) : prefix(text));

function update(entries, table?) {
  const sets = new Map([...new Set(entries.map(([, set]) => set))].map((set) => [set, set && parseSet(set)]));
  tableOf(table).update(new Map(entries.map(([text, set]) => [keyOf(text), sets.get(set)])));
}

const orders = {
  start(kernel, sweeps = true) {
    const level = (name) => (fields, message) => seen.log.push({ level: name, message, ...fields });
    const log = { debug: level('debug'), info: level('info'), warn: level('warn'), error: level('error') };
    const journal = { load: () => new Map(), save() {} };
    host = createLinuxHost({ log, journal, kernel: { ...DEFAULT_KERNEL, ...kernel }, compute() {} });
    host.links.watch((before, after) => seen.links.push([readable(before), readable(after)]));
    host.steering.watchSettling((drifted) => seen.settlings.push(drifted));
    if (sweeps) host.sweepUnclaimed();
  },
  preferSource: (links, source) =>
    host.preferSources({ links: new Set(links.map(indexOf)), addresses: { 6: address(source) } }),
  sweepUnclaimed: () => host.sweepUnclaimed(),
  changeMetrics: (kernel) => host.reconfigure({ ...DEFAULT_KERNEL, ...kernel }),
  close: (options?) => host.close(options),
  statistics: () => host.statistics(),
  seen: (what) => seen[what],
  link: (name) => readable([...host.links.all()].find((link) => link.name === name)),
  linkCount: () => [...host.links.all()].length,
  hardwareAddresses,
  descriptors: () => readdirSync('/proc/self/fd').length,

  update,
  stateOf: (text, table?) => tableOf(table).stateOf(keyOf(text)),
  setRules: (rules) =>
    host.steering.setRules(
      rules.map(({ from, to, ...rest }) => ({
        ...rest,
        source: from && prefix(from),
        destination: to && prefix(to),
      })),
    ),
  ruleState: (table) => host.steering.ruleState(table),
  setReversePathChecks: (checks) => host.steering.setReversePathChecks(checks),
  linkKind: (name) => host.steering.linkKind(indexOf(name)),
  stateAtOnce(text, set) {
    update([[text, set]]);
    return orders.stateOf(text);
  },
  allInstalled: (texts) => texts.every((text) => orders.stateOf(text).installed),
  /** From now on no timer ever expires. */
  stopTimers() {
    globalThis.setTimeout = () => undefined;
  },
  /** As a protocol would, answers a link's loss with new routes. */
  updateOnLoss(entries) {
    host.links.watch((before, after) => before?.up && !after?.up && update(entries));
  },
  /** Takes a step in each turn of the event loop. Its `ip` commands are done, but not yet heard of, when its order is given. */
  async inTurns(steps) {
    for (const { ip = [], order, args = [] } of steps) {
      execFileSync('ip', ['-batch', '-'], { input: ip.join('\n') });
      orders[order]?.(...args);
      await new Promise(setImmediate);
    }
  },
  /** How many turns of the event loop pass until the routes are in. */
  async turnsToInstall(entries) {
    update(entries);
    let turns = 0;
    for (; !orders.stateOf(entries.at(-1)[0]).installed; turns++) await new Promise(setImmediate);
    return turns;
  },

  watchForeign() {
    host.foreignRoutes.watch((each, route) => {
      if (route) foreign.set(formatPrefix(each), route);
      else foreign.delete(formatPrefix(each));
    });
  },
  /** What the kernel makes of an address, where the RIB has this route. */
  divergence(to, text, set, foreign = false) {
    const expected = { prefix: prefix(text), owner: { foreign }, route: { nextHops: parseSet(set) } };
    return host.lookups().divergence(address(to), expected).next().value;
  },
  foreignIsCurrent: () => host.foreignRoutes.isCurrent,
  foreign: () => [...foreign.keys()].sort(),
  foreignEncapsulated: () => [...foreign].flatMap(([to, route]) => (route.isEncapsulated ? to : [])),
  foreignHops() {
    const describe = (hop) => `${host.links.byIndex(hop.linkIndex)?.name} ${formatAddress(hop.gateway)}`;
    const hopsOf = ({ nextHops }) => nextHops.special ?? nextHops.hops.map(describe).sort().join(', ');
    return Object.fromEntries(Array.from(foreign, ([to, route]) => [to, hopsOf(route)]));
  },

  open(name, { link, source, group, port = 914, hopLimit = 1, urgent = false, shared = false }) {
    const socket = host.openUdp({
      linkIndex: indexOf(link),
      family: addressFamily(address(source)),
      source: address(source),
      groups: group && [address(group)],
      port,
      hopLimit,
      urgent,
      shared,
      receive: (datagram) =>
        seen.datagrams.push({
          socket: name,
          text: Buffer.from(datagram.payload).toString(),
          source: formatAddress(datagram.source),
          destination: formatAddress(datagram.destination),
          hopLimit: datagram.hopLimit,
        }),
    });
    if (shared) socket.hearAt([address(source)]);
    sockets.set(name, socket);
  },
  send(datagrams) {
    for (const [name, text, destination, port = 914] of datagrams) {
      const payload = Buffer.from(text);
      sockets.get(name).send(payload, address(destination), port);
      payload.fill(0);
    }
  },
  closeSocket: (name) => sockets.get(name).close(),

  /** Runs a Host with an open socket in a worker, ends that in the given way, and tells what it threw. */
  inWorker(ending) {
    const worker = new Worker(new URL(import.meta.url), { workerData: ending });
    let thrown;
    worker.on('message', () => worker.terminate());
    worker.on('error', (error) => (thrown = error.message));
    return new Promise((resolve) => worker.on('exit', () => resolve(thrown)));
  },
};

function runWorker(ending) {
  orders.start({});
  const source = address('127.0.0.1');
  const options = { linkIndex: 1, family: 4, port: 914, source, hopLimit: 1, urgent: true };
  const receive = () => {
    if (ending === 'throw') throw new Error('from the receiver');
    if (ending === 'close') host.close();
    else parentPort.postMessage('terminate me');
  };
  host.openUdp({ ...options, receive }).send(Uint8Array.of(1), source, 914);
}

if (isMainThread) {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ id, order, args }) => {
    try {
      process.send({ id, result: await orders[order](...args) });
    } catch (error) {
      process.send({ id, error: error instanceof Failure ? error.message : `unexpected: ${error.stack}` });
    }
  });
} else {
  runWorker(workerData);
}
