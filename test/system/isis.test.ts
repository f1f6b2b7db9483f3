/** IS-IS in real daemons, beside FRR. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { askFrr, frrCommand } from '../../bench/peers/frr.ts';
import { survey } from '../../src/cli/lab/survey.ts';
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { restconfGet, restconfInvoke } from '../../src/management/client.ts';
import { address } from '../../src/net/address.ts';
import { PrefixTable } from '../../src/net/prefix-table.ts';
import { prefix } from '../../src/net/prefix.ts';
import { readTopology } from '../../src/topology/read.ts';
import type { Routes, Topology } from '../../src/topology/topology.ts';
import { sketch } from '../check/fabrics.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';
import {
  amended,
  buildLab,
  CAPTURES,
  captureSent,
  FRR,
  frrRouter,
  pingsPass,
  riftdRouter,
  type Router,
  routers,
  silence,
  ZEBRA,
} from './isis-fixture.ts';
import { converged, expectPings, PATIENCE, startLab, until } from './labs.ts';

const RING = ['r0', 'r1', 'r2', 'r3'];
const RING_LINKS = 'r0-r1 r1-r2 r2-r3 r3-r0';
/** The broadcast links, each with its DIS first. FRR runs on the routers with odd numbers. */
const LANS = ['r2-r1', 'r3-r2'];

const showIsis = (node: LabNode, part: string) => node.output(['riftctl', 'show', 'isis', part]);

async function startRing(context, topology, settingsOf: (name: string) => Omit<Router, 'priorityOn'>) {
  needs(context, FRR, ...CAPTURES);
  const isFrr = (name: string) => Number(name.at(-1)) % 2 === 1;
  const lab = await buildLab(context, topology, {
    node(node) {
      const priorityOn = (far: string) =>
        LANS.includes(`${node.name}-${far}`) ? 100 : LANS.includes(`${far}-${node.name}`) ? 10 : undefined;
      const router = { ...settingsOf(node.name), priorityOn };
      return isFrr(node.name) ? frrRouter(router, node) : riftdRouter(router);
    },
  });
  const sent = await captureSent(
    lab,
    lab.nodes.filter(({ name }) => !isFrr(name)),
  );
  for (const node of lab.nodes) node.start();

  async function expectSoundPdus(types: number[]) {
    const frames = await sent(
      'isis.type',
      'isis.lsp.checksum.status',
      'isis.lsp.remaining_life',
      '_ws.malformed',
      '_ws.expert.message',
    );
    const isBad = (frame) =>
      frame['_ws.malformed'] ||
      frame['_ws.expert.message'] ||
      (Number(frame['isis.lsp.remaining_life']) > 0 && frame['isis.lsp.checksum.status'] !== '1');
    expect(frames.filter(isBad)).toEqual([]);
    expect([...new Set(frames.map((frame) => Number(frame['isis.type'])))]).toEqual(
      expect.arrayContaining(types),
    );
  }
  return { lab, expectSoundPdus };
}

test.concurrent(
  'a ring with FRR, HMAC-MD5 and BFD elects either side, and gets around a silent link',
  async (context) => {
    needs(context, tool('nft'));
    const ring = routers(RING, RING_LINKS);
    const { lab, expectSoundPdus } = await startRing(context, ring, () => ({
      area: '49.0001',
      level: 'level-2',
      algorithm: 'md5',
      isMultiTopology: false,
      hasBfd: true,
    }));
    await converged(lab, ring);
    await expectPings(lab, ring, 24);
    const interfaces = await showIsis(lab.node('r2'), 'interfaces');
    expect(interfaces).toMatch(/^r1 +up +broadcast +1 +L2 r2\./m);
    expect(interfaces).toMatch(/^r3 +up +broadcast +1 +L2 r3\./m);

    await until(
      lab,
      'BFD',
      async () => (await askFrr(lab.node('r1'), 'show bfd peers brief')).match(/ up\b/g)?.length === 2,
    );
    await until(lab, 'BFD', async () =>
      /\bup\b/i.test(await lab.node('r0').output(['riftctl', 'show', 'bfd'])),
    );
    await silence(lab, 'r0', 'r1');
    await converged(lab, { ...ring, cut: [['r0', 'r1']] });
    await expectPings(lab, ring, 24);
    expect(await showIsis(lab.node('r0'), 'neighbors')).not.toMatch(/ r1 +2 +up/);
    await expectSoundPdus([16, 17, 20, 25, 27]);
  },
);

/** Each area has a router of level 1 alone, behind one of the other make. */
test.concurrent(
  'a ring with FRR, two areas, two topologies and clear text recovers from a cut',
  async (context) => {
    const all = routers([...RING, 'stub4', 'stub5'], `${RING_LINKS} r1-stub4 r2-stub5`);
    const ring = {
      ...all,
      nodes: all.nodes.map((node) => (RING.includes(node.name) ? node : { ...node, prefixes: [] })),
    };
    const { lab, expectSoundPdus } = await startRing(context, all, (name) => ({
      area: ['r0', 'r1', 'stub4'].includes(name) ? '49.0001' : '49.0002',
      level: RING.includes(name) ? 'level-all' : 'level-1',
      algorithm: 'cleartext',
      isMultiTopology: true,
      hasBfd: false,
    }));
    await converged(lab, ring);
    await pingsPass(lab, all.nodes.slice(-2));
    const routes = await lab.routes();
    expect(routes.stub4).toMatchObject({ '0.0.0.0/0': ['r1'], '::/0': ['r1'] });
    expect(routes.stub5).toMatchObject({ '0.0.0.0/0': ['r2'], '::/0': ['r2'] });
    expect(routes.stub4['10.5.0.0/24']).toBeUndefined();

    await lab.cut('r1', 'r2');
    await converged(lab, { ...ring, cut: [['r1', 'r2']] });
    await pingsPass(lab, all.nodes.slice(-2));
    await expectSoundPdus([15, 16, 17, 18, 20, 24, 25, 26, 27]);
  },
);

type Cut = Topology['cut'];

/**
 * Where the packets for an address end, over every path. A kernel keeps sending into a link that
 * has lost its carrier until the daemon moves the route, and FRR waits for its next SPF.
 */
function endsOf(routes: Routes, cut: Cut, from: string, target: string, path: string[] = []): string[] {
  if (path.includes(from)) return [`a loop: ${[...path, from].join(' ')}`];
  if (from === `leaf${target.split('.')[1]}` && target.endsWith('.0.1')) return [from];
  const table = new PrefixTable<string[] | 'discard'>();
  for (const [text, hops] of Object.entries(routes[from])) table.set(prefix(text), hops as string[]);
  const hops = table.lookup(address(target)) ?? 'discard';
  if (hops === 'discard') return [hops];
  return hops.flatMap((next) =>
    cut.some((ends) => ends.includes(from) && ends.includes(next))
      ? [`the cut link from ${from} to ${next}`]
      : endsOf(routes, cut, next, target, [...path, from]),
  );
}

test.concurrent('the example: two fabrics reach each other across FRR, with no loop', async (context) => {
  needs(context, FRR);
  const fabric = (number: number) => ({
    [`spine${number}`]: { level: 1 },
    [`leaf${number}`]: { level: 'leaf', has: [`10.${number}.0.0/24`] },
    [`border${number}1`]: { protocols: ['rift', 'isis'] },
    [`border${number}2`]: { protocols: ['rift', 'isis'] },
  });
  const topology = sketch(
    { ...fabric(1), ...fabric(2), core1: { protocols: ['isis'] }, core2: { protocols: ['isis'] } },
    `spine1-leaf1,border11,border12 spine2-leaf2,border21,border22
     core1-border11,border21,core2 core2-border12,border22`,
  );
  /** The files are those of the first spine, border and backbone router. */
  const example = (file: string, name: string, changes: Record<string, string>) => {
    const id = topology.nodes
      .find((node) => node.name === name)!
      .systemId.toString(16)
      .padStart(4, '0');
    const text = readFileSync(join(REPOSITORY, 'examples', file), 'utf8').replace(
      /(?<=0000\.0000\.)000[1-3]/g,
      id,
    );
    return Object.entries(changes).reduce((changed, [old, own]) => changed.replaceAll(old, own), text);
  };
  const lab = await buildLab(context, topology, {
    node({ name }) {
      if (!name.startsWith('core')) return undefined;
      const changes = name === 'core1' ? {} : { border11: 'border12', border21: 'border22', core2: 'core1' };
      const isisd = [example('isis-core.frr.conf', name, changes)];
      return { command: ({ files }) => frrCommand(files, { zebra: ZEBRA, isisd }) };
    },
  });
  for (const node of lab.nodes) {
    const [, role, number, side] = /^(spine|border)(\d)(\d?)$/.exec(node.name) ?? [];
    const changes = {
      '10.1.0.0': `10.${number}.0.0`,
      'tag: 1001': `tag: 100${number}`,
      core1: `core${side}`,
    };
    if (role)
      writeFileSync(
        node.files.config,
        JSON.stringify(parse(example(`isis-${role}.yaml`, node.name, changes))),
      );
    node.start();
  }

  const leaves = { ...topology, nodes: topology.nodes.filter(({ prefixes }) => prefixes.length > 0) };
  const targets = {
    '10.1.0.1': 'leaf1',
    '10.2.0.1': 'leaf2',
    '10.1.9.9': 'discard',
    '10.2.9.9': 'discard',
    '192.0.2.1': 'discard',
  };
  async function expectPaths(expected: Record<string, string>, cut: Cut = []) {
    const faults = async () => {
      const routes = await lab.routes();
      const strays = lab.nodes.flatMap(({ name }) =>
        Object.entries(targets).flatMap(([target, goal]) =>
          endsOf(routes, cut, name, target)
            .filter((end) => end !== goal)
            .map((end) => `${name} to ${target}: ${end}`),
        ),
      );
      const wrong = Object.entries(expected).flatMap(([route, hops]) => {
        const [name, destination] = route.split(' ');
        const found = String(routes[name][destination]);
        return found === hops ? [] : [`${route}: ${found}`];
      });
      return [...strays, ...wrong];
    };
    await lab.waitUntil('the paths', faults, { ...PATIENCE, intervalMs: 500 });
    await expectPings(lab, leaves, 2);
  }
  const whole = {
    'spine1 10.2.0.0/16': 'border11,border12',
    'spine2 10.1.0.0/16': 'border21,border22',
    'core1 10.1.0.0/16': 'border11',
    'core2 10.1.0.0/16': 'border12',
    'core1 10.2.0.0/16': 'border21',
    'core2 10.2.0.0/16': 'border22',
    'core1 0.0.0.0/0': 'undefined',
  };
  await expectPaths(whole);
  const border = (await survey(lab)).find(({ name }) => name === 'border11');
  expect(border.neighbors).toEqual(['core1', 'spine1']);
  const cut: Cut = [
    ['border11', 'spine1'],
    ['border22', 'core2'],
  ];
  for (const ends of cut) await lab.cut(...ends);
  await expectPaths({ 'core1 10.1.0.0/16': 'core2', 'spine2 10.1.0.0/16': 'border21' }, cut);
  for (const ends of cut) await lab.restore(...ends);
  await expectPaths(whole);
});

test.concurrent('no MTU puts 1501 to 1535 in a length field, and LFA needs no SPF', async (context) => {
  needs(context, ...CAPTURES);
  const mtus = [1500, 1508, 1536, 9500];
  const topology = routers(['a', 'b', 'c'], 'a-b b-c c-a b-c');
  const lab = await buildLab(context, topology, {
    node: () => amended({}, () => ({ 'fast-reroute': { lfa: { enabled: true } } })),
  });
  for (const [index, { ends }] of lab.links.entries())
    for (const end of ends) await lab.node(end.node).ip([`link set dev ${end.interface} mtu ${mtus[index]}`]);
  const sent = await captureSent(lab, [lab.node('b'), lab.node('c')]);
  for (const node of lab.nodes) node.start();
  await pingsPass(lab, topology.nodes);
  await until(
    lab,
    'the adjacencies',
    async () => (await showIsis(lab.node('b'), 'neighbors')).match(/ up /g)?.length === 3,
  );
  const frames = await sent('frame.len', 'eth.len', 'eth.type', 'eth.invalid_lentype', 'isis.type');
  const isFramed = (frame) =>
    frame['eth.len'] ? Number(frame['eth.len']) <= 1500 : frame['eth.type'] === '0x8870';
  expect(frames.filter((frame) => !isFramed(frame) || !frame['isis.type'])).toEqual([]);
  expect(frames.map((frame) => Number(frame['frame.len']) - 14)).toEqual(expect.arrayContaining(mtus));

  // Only now, or the first routes would take a minute too.
  const minute = {
    'initial-delay': 60_000,
    'short-delay': 60_000,
    'long-delay': 60_000,
    'hold-down': 120_000,
  };
  for (const name of ['a', 'b']) {
    const node = lab.node(name);
    for (const target of name === 'a' ? ['10.1.0.1', 'fd00:1::1'] : ['10.0.0.1', 'fd00::1'])
      await until(lab, 'an alternate', async () =>
        (await node.output(['riftctl', 'explain', target])).includes('loop-free alternate'),
      );
    const config = JSON.parse(readFileSync(node.files.config, 'utf8'));
    const [isis] = config['ietf-routing:routing']['control-plane-protocols']['control-plane-protocol'];
    isis['ietf-isis:isis']['spf-control'] = { 'ietf-spf-delay': minute };
    writeFileSync(node.files.config, JSON.stringify(config));
    await node.output(['riftctl', 'reload']);
  }
  const runs = await showIsis(lab.node('a'), 'spf');
  expect(await lab.node('a').output(['ip', 'route', 'get', '10.1.0.1'])).toContain(' dev b ');
  expect((await lab.node('a').routes())['10.1.0.0/24']).toEqual(['b']);
  await lab.cut('a', 'b');
  await expectPings(lab, { ...topology, nodes: topology.nodes.slice(0, 2) }, 4);
  expect((await lab.node('a').routes())['10.1.0.0/24']).toEqual(['c']);
  expect(await showIsis(lab.node('a'), 'spf')).toBe(runs);
});

test.concurrent('the example ring: nsr hides a SIGKILL, and the commands tell the state', async (context) => {
  needs(context, ...YANGLINT);
  const ring = readTopology(join(REPOSITORY, 'examples/isis-ring.lab.yaml'));
  const lab = await startLab(context, ring, {
    node: () => amended({ nsr: { enabled: true } }, () => ({ 'hello-multiplier': { value: 30 } })),
  });
  const [r1, r2, r4] = ['r1', 'r2', 'r4'].map((name) => lab.node(name));
  const changesAt = async (node: LabNode) =>
    Number(
      /^riftd_isis_adjacency_changes_total\{.*interface="r1"\} (\d+)$/m.exec(
        await node.output(['riftctl', 'metrics']),
      )![1],
    );
  await converged(lab, ring);
  const watch = await ChangeWatch.start(lab);
  await watch.quiet(1500);
  const before = await Promise.all([r2, r4].map(changesAt));
  watch.take();

  await r1.stop('SIGKILL');
  r1.start();
  await until(lab, 'the restart', async () =>
    (await r1.run(['riftctl', 'explain', '10.3.0.1'])).stdout.includes('on a shortest path'),
  );
  await watch.quiet(3000);
  expect(watch.take().filter(({ kind }) => kind === 'change')).toEqual([]);
  expect(await Promise.all([r2, r4].map(changesAt))).toEqual(before);
  watch.stop();
  await expectPings(lab, ring, 24);

  const shown = await r1.output(['riftctl', 'show', 'isis']);
  expect(shown).toMatch(/^r2 +0000\.0000\.0002 +r2 +2 +up /m);
  expect(shown).toMatch(/^2 +r3\.00-00 /m);
  expect(shown).toMatch(/^10\.3\.0\.0\/24 +2 +30 /m);
  const state = await restconfGet(r1.files.socket, '/restconf/data');
  expect(complaints('data', [JSON.stringify(state['ietf-restconf:data'])])).toBe('');

  await restconfInvoke(r1.files.socket, '/restconf/operations/ietf-isis:clear-adjacency', 'ietf-isis', {
    'routing-protocol-instance-name': 'isis',
    interface: 'r2',
  });
  await until(lab, 'the neighbor to notice', async () => (await changesAt(r2)) > before[0]);
  await converged(lab, ring);
  expect(await changesAt(r4)).toBe(before[1]);
  await lab.cut('r2', 'r1');
  await until(lab, 'the doctor', async () =>
    (await r1.run(['riftctl', 'doctor'])).stdout.includes('link-down on r2'),
  );
});
