import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import { converged, PATIENCE, startLab, topologyOf } from './labs.ts';
import { keysFor, startMixedLab } from './rift-python.ts';

/** `npm run restarts` makes it 20, and adds the other kinds of fabric. */
const RESTARTS = Number(process.env.RIFTD_RESTARTS ?? 1);
const OPTIONS = { timeout: 60_000 + RESTARTS * 30_000 };

/** The only path between the leaves leads through every node. */
function line(ztp: boolean) {
  const level = (value) => (ztp ? '' : `level: ${value},`);
  return topologyOf(`{
    nodes: [{name: top, level: top-of-fabric}, {name: spine, ${level(23)}}, {name: spine2, ${level(23)}},
      {name: leaf, ${level('leaf')} prefixes: [10.1.0.0/24]}, {name: leaf2, ${level('leaf')} prefixes: [10.2.0.0/24]}],
    links: [[top, spine], [top, spine2], [spine, leaf], [spine2, leaf2]]}`);
}

/** A ping every millisecond. */
function pingAcross(lab) {
  const ping = lab.node('leaf2').spawn(['ping', '-n', '-i', '0.001', '-I', '10.2.0.1', '10.1.0.1']);
  const tally = { answered: 0, lost: 0 };
  let last = 0;
  createInterface(ping.stdout).on('line', (text) => {
    const sequence = /bytes from .* icmp_seq=(\d+)/.exec(text)?.[1];
    if (!sequence) return;
    tally.answered++;
    tally.lost += (Number(sequence) - last - 1) & 0xffff;
    last = Number(sequence);
  });
  onTestFinished(() => void ping.kill());
  const goesOn = (goal = tally.answered + 100) =>
    lab.waitUntil('pings', () => (tally.answered > goal ? [] : ['too few came back']), PATIENCE);
  return { tally, goesOn };
}

async function restart(lab, name, signal, meanwhile = async () => {}) {
  const node = lab.node(name);
  const resumptions = () => node.log().split('"resumed"').length;
  const before = resumptions();
  await node.stop(signal);
  await meanwhile();
  node.start();
  await lab.waitUntil(`${name} to resume`, () => (resumptions() > before ? [] : [node.log().slice(-400)]), {
    seconds: 30,
    intervalMs: 50,
  });
}

/** After any new TIE, rift-python writes its IPv6 default again just as it was. */
async function repeatedByPeers(lab) {
  const lines = lab.nodes.map(async (node) => [
    node.name,
    await node.output(['ip', '-6', 'route', 'show', 'default', 'proto', '99']),
  ]);
  const defaults = new Map(await Promise.all(lines));
  return ({ node, text }) => defaults.get(node).startsWith(/^default via \S+ /.exec(text)?.[0] ?? '?');
}

async function expectNoLoss(lab, topology, names) {
  await converged(lab, topology);
  const watch = await ChangeWatch.start(lab);
  await watch.quiet(1000);
  watch.take();
  const isRepeat = await repeatedByPeers(lab);
  const { tally, goesOn } = pingAcross(lab);
  await goesOn();
  for (const name of names)
    for (let round = 0; round < RESTARTS; round++) await restart(lab, name, 'SIGKILL');
  await restart(lab, names[0], 'SIGUSR2');
  await watch.quiet(1500);
  await goesOn();
  expect(watch.take().filter((event) => !isRepeat(event))).toEqual([]);
  expect(tally.lost).toBe(0);
  watch.stop();
}

const KINDS = [
  { ztp: true, keys: true },
  { ztp: false, keys: false },
  { ztp: true, keys: false },
  { ztp: false, keys: true },
].slice(0, RESTARTS > 1 ? 4 : 1);

test.for(KINDS)(
  'kills lose no packet and change no route (ZTP $ztp, keys $keys)',
  OPTIONS,
  async ({ ztp, keys }, context) => {
    const topology = line(ztp);
    const lab = await startLab(context, topology, {
      node: ({ name }) => (keys ? keysFor(topology).riftd(name) : {}),
    });
    await expectNoLoss(lab, topology, ['spine', 'leaf', 'top']);

    // A link fails during one restart, and a real stop takes the routes away.
    await restart(lab, 'top', 'SIGKILL', () => lab.node('spine2').ip(['link set leaf2 down']));
    await lab.waitUntil(
      'the loss',
      async () => ('10.2.0.0/24' in (await lab.node('top').routes()) ? ['top has the route'] : []),
      PATIENCE,
    );
    await lab.node('spine').stop('SIGTERM');
    expect(await lab.node('spine').routes()).toEqual({});
    expect(await lab.node('top').routes()).not.toHaveProperty(['10.1.0.0/24']);
  },
);

test.for([
  { ours: ['spine'], keys: true, ztp: true },
  { ours: ['leaf', 'top'], keys: false, ztp: false },
])('the same holds for $ours beside rift-python', OPTIONS, async ({ ours, keys, ztp }, context) => {
  const topology = line(ztp);
  const lab = await startMixedLab(context, topology, {
    isPeer: (name) => !ours.includes(name),
    ...(keys && keysFor(topology)),
  });
  await expectNoLoss(lab, topology, ours);
});
