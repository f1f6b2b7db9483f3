import { writeFileSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fetchInstances } from '../../src/cli/show/data.ts';
import type { Lab } from '../../src/lab/lab.ts';
import { restconfGet } from '../../src/management/client.ts';
import { expectPings, startLab, topologyOf } from './labs.ts';
import { startMixedLab } from './rift-python.ts';

const FABRIC = topologyOf(`
nodes:
  - { name: top, level: 2 }
  - { name: red, level: 1 }
  - { name: blue, level: 1 }
  - { name: west, level: 0, prefixes: [10.1.0.0/24] }
  - { name: east, level: 0, prefixes: [10.2.0.0/24] }
links: [[top, red], [top, blue], [red, west], [blue, west], [red, east], [blue, east]]
`);
const RED = '18446744073709551615';
const POLL = { timeout: 60_000 };

const guiding = (settings = {}) => ({ rift: { 'riftd-guided:guidance': { enabled: true, ...settings } } });
const onlyRed = (toward: string) => [{ value: RED, toward, action: 'prune-next-hops-lacking' }];
const hopsAt = (lab: Lab, name: string, prefix: string) => async () =>
  (await lab.node(name).routes())[prefix]?.toSorted().join(' ');

async function stateOf(lab: Lab, name: string, part: string) {
  const [protocol] = await fetchInstances((path) => restconfGet(lab.node(name).files.socket, path), part);
  return protocol['ietf-rift:rift'][0];
}

test('communities steer the kernel routes of both directions, until their next hop fails', async (context) => {
  const settings = {
    top: guiding({
      prefix: [{ prefix: '10.2.0.0/16', direction: 'south', communities: [RED] }],
      community: onlyRed('top'),
    }),
    red: guiding({ 'node-communities': [RED] }),
    blue: guiding(),
    west: guiding({
      prefix: [{ prefix: '10.1.0.0/24', direction: 'north', communities: [RED] }],
      community: onlyRed('bottom'),
    }),
  };
  const lab = await startLab(context, FABRIC, { node: ({ name }) => settings[name] });
  await expect.poll(hopsAt(lab, 'west', '10.2.0.0/16'), POLL).toBe('red');
  await expect.poll(hopsAt(lab, 'top', '10.1.0.0/24'), POLL).toBe('red');
  const verdicts = async () =>
    (await stateOf(lab, 'west', 'riftd-guided:guided-offer'))['riftd-guided:guided-offer']
      .map((offer) => `${offer.verdict} ${offer['in-use']}`)
      .sort();
  await expect.poll(verdicts, POLL).toEqual(['accepted true', 'pruned false']);
  await expect
    .poll(() => lab.node('east').routes(), POLL)
    .toEqual({
      '0.0.0.0/0': ['blue', 'red'],
      '::/0': ['blue', 'red'],
    });

  await lab.cut('red', 'west');
  await expect.poll(hopsAt(lab, 'west', '10.2.0.0/16'), POLL).toBeUndefined();
  await expect.poll(hopsAt(lab, 'top', '10.1.0.0/24'), POLL).toBe('blue');
  await expect.poll(hopsAt(lab, 'east', '10.1.0.0/24'), POLL).toBe('blue');
  await expectPings(lab, FABRIC, 2);
});

test('rift-python floods guided TIEs and their purges, and routes as without them', async (context) => {
  // As routes, the two IPv6 prefixes would end it.
  const prefixes = (direction: string) =>
    ['10.1.0.0/25', '2001:db8:1::/64', '2001:db8:2::/64'].map((prefix) => ({
      prefix,
      direction,
      communities: [RED],
    }));
  const settings = {
    top: guiding({ prefix: prefixes('south') }),
    west: guiding({ prefix: prefixes('north') }),
  };
  const chain = topologyOf(`
nodes:
  - { name: top, level: 2, prefixes: [10.2.0.0/24] }
  - { name: peer, level: 1 }
  - { name: west, level: 0, prefixes: [10.1.0.0/24] }
links: [[top, peer], [peer, west]]
`);
  const lab = await startMixedLab(context, chain, {
    isPeer: (name) => name === 'peer',
    riftd: (name) => settings[name],
  });
  const heardAtTop = async () =>
    (await stateOf(lab, 'top', 'database')).database.ties
      .filter((tie) => tie['tie-type'] === 'pgp-prefix' && tie['tie-direction-type'] === 'north')
      .map((tie) => tie['riftd-guided:guided']?.prefix?.length ?? 0);
  const expectOrdinaryRoutes = async () => {
    const ordinary = { '0.0.0.0/0': ['top'], '::/0': ['top'], '10.1.0.0/24': ['west'] };
    await expect.poll(() => lab.node('peer').routes(), POLL).toEqual(ordinary);
    await expect.poll(hopsAt(lab, 'top', '10.1.0.0/24'), POLL).toBe('peer');
    await expect.poll(hopsAt(lab, 'west', '0.0.0.0/0'), POLL).toBe('peer');
    expect(await hopsAt(lab, 'top', '10.1.0.0/25')()).toBeUndefined();
    await expectPings(lab, chain, 2);
  };
  await expect.poll(heardAtTop, POLL).toEqual([3]);
  await expectOrdinaryRoutes();

  const west = lab.node('west');
  await west.stop();
  writeFileSync(
    west.files.config,
    readFileSync(west.files.config, 'utf8').replace('"enabled": true', '"enabled": false'),
  );
  west.start();
  await expect.poll(heardAtTop, POLL).toEqual([0]);
  await expectOrdinaryRoutes();
});
