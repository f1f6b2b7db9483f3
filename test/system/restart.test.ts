import { expect, test } from 'vitest';
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import { converged, PATIENCE, startLab } from './labs.ts';
import { line, pingAcross, restart } from './restarting.ts';
import { keysFor, startMixedLab } from './rift-python.ts';

/** `npm run restarts` makes it 20, and adds the other kinds of fabric. */
const RESTARTS = Number(process.env.RIFTD_RESTARTS ?? 1);
const OPTIONS = { timeout: 60_000 + RESTARTS * 30_000 };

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
