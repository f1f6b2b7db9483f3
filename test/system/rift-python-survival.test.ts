/** rift-python ends on much input that it does not expect. Here riftd sends it all that it never sends itself. */
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fetchInstances } from '../../src/cli/show/data.ts';
import type { Lab } from '../../src/lab/lab.ts';
import { restconfGet } from '../../src/management/client.ts';
import { expectPings, PATIENCE, topologyOf } from './labs.ts';
import { startMixedLab } from './rift-python.ts';

const PEERS = ['top', 'twin', 'leaf'];
/** Two neighbors with this many links each do not fit in one Node TIE. */
const PARALLEL_LINKS = 20;

/** `twin` does not reach the wide leaves, so `spine` disaggregates them. */
const FABRIC = topologyOf(
  JSON.stringify({
    nodes: [
      { name: 'top', level: 2 },
      { name: 'twin', level: 1 },
      { name: 'spine', level: 1, systemId: '0xffff000000000001' },
      { name: 'leaf', level: 0, prefixes: ['10.1.0.0/24', 'fd00:1::/64'] },
      { name: 'wide1', level: 0, prefixes: ['10.2.0.0/24', 'fd00:2::/64'] },
      { name: 'wide2', level: 0 },
    ],
    links: [
      ...['spine', 'twin'].flatMap((spine) => ['top', 'leaf'].map((other) => [spine, other])),
      ...['wide1', 'wide2'].flatMap((leaf) => Array(PARALLEL_LINKS).fill(['spine', leaf])),
    ],
  }),
);

/** With so many tags, a TIE holds few prefixes, and the TIEs need several TIDEs. */
const TAGGED = Array.from({ length: 100 }, (_, index) => ({
  prefix: `10.3.${index}.0/24`,
  tags: Array.from({ length: 32 }, (_, tag) => `${2n ** 64n - 1n - BigInt(tag)}`),
}));
const MOBILE = {
  prefix: '10.4.0.1/32',
  label: 17,
  'monotonic-clock': { timestamp: '1800000000', nanoseconds: 5, 'transaction-id': 200 },
};
const keyValue = (direction: string) => ({ direction, 'key-type': 255, 'key-identifier': 1, text: 'value' });

const RIFTD = {
  spine: {
    global: { 'riftd:instance-name': 'blue', 'riftd:inrush-threshold': 1, 'riftd:bfd': { enabled: true } },
    interfaces: PEERS.filter((name) => name !== 'twin').map((name) => ({ name, 'riftd:label': 16 })),
    'riftd:prefix': [...TAGGED, MOBILE, { prefix: '10.5.0.0/24', external: true }],
    'riftd:key-value': ['north', 'south'].map(keyValue),
  },
  wide1: { 'riftd:prefix': [{ prefix: '10.6.0.0/24', external: true }] },
};

/** Like 'south prefix 2'. */
async function ownTies(lab: Lab) {
  const get = (path: string) => restconfGet(lab.node('spine').files.socket, path);
  const [protocol] = await fetchInstances(get, 'database');
  return protocol['ietf-rift:rift'][0].database.ties
    .filter(({ originator }) => originator.toLowerCase() === 'ffff.0000.0000.0001')
    .map((tie) => `${tie['tie-direction-type']} ${tie['tie-type']} ${tie['tie-number']}`);
}

/** Waits until both neighbors of `spine` that are rift-python have a route to each prefix, or to none. */
function peersRoute(lab: Lab, prefixes: string[], hop?: string) {
  const faults = async (name: string) => {
    const table = await lab.node(name).routes();
    return prefixes.filter((each) => table[each]?.toString() !== hop).map((each) => `${name} ${each}`);
  };
  return lab.waitUntil('routes', async () => [...(await faults('top')), ...(await faults('leaf'))], PATIENCE);
}

async function expectTraffic(lab: Lab) {
  await peersRoute(lab, ['10.2.0.0/24', 'fd00:2::/64'], 'spine');
  const hasRouteBack = async () => Object.keys(await lab.node('spine').routes());
  await expect.poll(hasRouteBack, { timeout: 60_000 }).toContain('fd00:1::/64');
  await expectPings(lab, FABRIC, 4);
}

test('rift-python survives every kind of TIE, split TIEs and TIDEs, and purges', async (context) => {
  const lab = await startMixedLab(context, FABRIC, {
    isPeer: (name) => PEERS.includes(name),
    riftd: (name) => ({ rift: RIFTD[name] }),
  });
  const advertised = [...TAGGED, MOBILE].map(({ prefix }) => prefix);
  await peersRoute(lab, advertised, 'spine');
  await expectTraffic(lab);
  const expected = [
    ...['north', 'south'].flatMap((direction) =>
      ['node 2', 'prefix 25', 'external-prefix 1', 'key-value 1'].map((tie) => `${direction} ${tie}`),
    ),
    'south positive-external-disaggregation-prefix 1',
  ];
  await expect.poll(() => ownTies(lab), { timeout: 60_000 }).toEqual(expect.arrayContaining(expected));

  // Back with less to say, the spine purges what its neighbors still hold.
  const spine = lab.node('spine');
  await spine.stop('SIGKILL');
  const isKept = (key: string) => key !== 'riftd:prefix' && key !== 'riftd:key-value';
  const config = JSON.parse(readFileSync(spine.files.config, 'utf8'), (key, value) =>
    isKept(key) ? value : undefined,
  );
  writeFileSync(spine.files.config, JSON.stringify(config));
  await peersRoute(lab, ['10.2.0.0/24']);
  spine.start();
  await peersRoute(lab, ['10.2.0.0/24'], 'spine');
  await peersRoute(lab, advertised);
  await expectTraffic(lab);
});
