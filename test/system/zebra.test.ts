/** One leaf under three spines, with default settings, and FRR's zebra on the leaf. */
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { askFrr, frrCommand, missingFrr } from '../../bench/peers/frr.ts';
import { needs } from '../support/needs.ts';
import { eventually } from './daemon-fixture.ts';
import { startLab, topologyOf } from './labs.ts';

const SPINES = ['spine1', 'spine2', 'spine3'];
const FABRIC = topologyOf(`
nodes:
  - { name: leaf, level: 0 }
${SPINES.map((spine) => `  - { name: ${spine}, level: 1 }`).join('\n')}
links:
${SPINES.map((spine) => `  - [${spine}, leaf]`).join('\n')}
`);

async function startZebra(node) {
  const zebra = node.spawn(frrCommand(node.files, { zebra: [] }), { stdio: 'ignore' });
  onTestFinished(() => void zebra.kill('SIGKILL'));
  await eventually(() => expect(existsSync(`${node.files.directory}/zebra.vty`)).toBe(true));
}

async function zebraView(node, family, prefix) {
  const routes = JSON.parse(await askFrr(node, `show ${family} route ${prefix} json`))[prefix] ?? [];
  return routes
    .flatMap(({ nexthops }) => nexthops.filter(({ active }) => active).map((hop) => hop.interfaceName))
    .sort();
}

test.for(['before', 'after'])(
  'routes, and its view of them, are right when zebra starts %s riftd',
  async (order, context) => {
    needs(context, { what: 'FRR', present: !missingFrr() });
    const lab = await startLab(context, FABRIC);
    const leaf = lab.node('leaf');
    const expectUplinks = (uplinks) =>
      eventually(async () => {
        expect(await leaf.routes()).toMatchObject({ '0.0.0.0/0': uplinks, '::/0': uplinks });
        expect(await zebraView(leaf, 'ip', '0.0.0.0/0')).toEqual(uplinks);
        expect(await zebraView(leaf, 'ipv6', '::/0')).toEqual(uplinks);
      });
    if (order === 'before') await leaf.stop();
    else await eventually(async () => expect((await leaf.routes())['::/0']).toEqual(SPINES));
    await startZebra(leaf);
    if (order === 'before') leaf.start();
    await expectUplinks(SPINES);

    // A lost carrier, a link that is set down, and a neighbor that leaves while its link stays.
    const failures = {
      spine1: (state) => lab.node('spine1').ip([`link set dev leaf ${state}`]),
      spine2: (state) => leaf.ip([`link set dev spine2 ${state}`]),
      spine3: (state) => (state === 'down' ? lab.node('spine3').stop() : lab.node('spine3').start()),
    };
    for (const [spine, set] of Object.entries(failures)) {
      await set('down');
      await expectUplinks(SPINES.filter((each) => each !== spine));
      await set('up');
      await expectUplinks(SPINES);
    }
    expect(await leaf.output(['riftctl', 'show', 'kernel'])).toMatch(/in each route[^]*zebra runs here/);
    expect(await leaf.output(['ip', 'nexthop', 'show', 'protocol', '201'])).toBe('');
    await eventually(async () => expect(await leaf.output(['riftctl', 'doctor'])).toMatch(/^All is well/));
  },
);
