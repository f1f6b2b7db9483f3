/** RIP in real daemons, beside FRR and BIRD. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { writeLines } from '../../bench/peers/contender.ts';
import { frrCommand, missingFrr } from '../../bench/peers/frr.ts';
import { survey } from '../../src/cli/lab/survey.ts';
import { restconfGet } from '../../src/management/client.ts';
import { readTopology } from '../../src/topology/read.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import { sketch } from '../check/fabrics.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';
import { converged, expectPings, PATIENCE, startLab, until } from './labs.ts';

const SECRET = 'open-sesame';

function frrConfig(router: string, interfaces: string[], keyOf): string[] {
  const modes = { cleartext: ['mode text', `string ${SECRET}`], md5: ['mode md5', 'key-chain keys'] };
  const keyed = router === 'rip' ? interfaces : [];
  return [
    ...(router === 'rip' ? ['key chain keys', ' key 1', `  key-string ${SECRET}`, ' exit', 'exit'] : []),
    ...keyed.flatMap((name) => [
      `interface ${name}`,
      ...(modes[keyOf(name)] ?? []).map((line) => ` ip rip authentication ${line}`),
      'exit',
    ]),
    `router ${router}`,
    ...interfaces.map((name) => ` network ${name}`),
    ' redistribute connected',
    ' allow-ecmp',
    ' timers basic 5 30 20',
  ];
}

function birdConfig(interfaces: string[], keyOf): string[] {
  const authentication = (name: string) => {
    const algorithm = keyOf(name)?.replace('md5', 'keyed md5').replace('hmac-sha-', 'hmac sha');
    if (!algorithm) return '';
    const password = `password "${SECRET}"`;
    return algorithm === 'cleartext'
      ? `authentication plaintext; ${password};`
      : `authentication cryptographic; ${password} { id 1; algorithm ${algorithm}; };`;
  };
  const links = (more) =>
    interfaces
      .map((name) => `interface "${name}" { update time 2; timeout time 12; ${more(name)} };`)
      .join('\n');
  return [
    'router id 192.0.2.1; protocol device {} protocol direct { interface "_hosts"; ipv4; ipv6; }',
    ...[4, 6].map(
      (family) => `protocol kernel { merge paths; ipv${family} { export where source = RTS_RIP; }; }`,
    ),
    `protocol rip { ipv4 { import all; export all; }; ${links(authentication)} }`,
    `protocol rip ng { ipv6 { import all; export all; }; ${links(() => '')} }`,
  ];
}

const PEERS = [
  {
    name: 'FRR',
    need: { what: 'the frr package, and root', present: !missingFrr() },
    algorithms: [undefined, 'cleartext', 'md5', 'md5'],
    command: (files, interfaces, keyOf) =>
      frrCommand(files, {
        zebra: ['no zebra nexthop kernel enable'],
        ripd: frrConfig('rip', interfaces, keyOf),
        ripngd: frrConfig('ripng', interfaces, keyOf),
      }),
  },
  {
    name: 'BIRD',
    need: tool('bird'),
    algorithms: [
      undefined,
      'cleartext',
      'md5',
      'hmac-sha-1',
      'hmac-sha-256',
      'hmac-sha-384',
      'hmac-sha-512',
      'md5',
    ],
    command(files, interfaces, keyOf) {
      writeLines(files, 'bird.conf', birdConfig(interfaces, keyOf));
      return ['bird', '-f', '-c', 'bird.conf', '-s', 'bird.ctl'];
    },
  },
];

/** A ring in which every second router is the peer, and each link has its own kind of authentication. */
test.concurrent.for(PEERS)(
  'a ring with $name converges, carries traffic and recovers from a cut',
  async (peer, context) => {
    needs(context, peer.need);
    const names = peer.algorithms.map((_, index) => `r${index}`);
    const nodes = names.map((name, index) => [
      name,
      { protocols: ['rip'], has: [`10.${index}.0.0/24`, `fd00:${index}::/64`] },
    ]);
    const ring = sketch(
      Object.fromEntries(nodes),
      names.map((name, index) => `${name}-${names[(index + 1) % names.length]}`).join(' '),
    );
    const lab = await startLab(context, ring, {
      node({ name }) {
        const keyOf = (far: string) =>
          peer.algorithms[ring.links.findIndex((link) => link.includes(name) && link.includes(far))];
        if (names.indexOf(name) % 2)
          return { command: ({ files, interfaces }) => peer.command(files, interfaces, keyOf) };
        const amend = (protocol) => {
          if (protocol.type !== 'ietf-rip:ripv2') return undefined;
          const copy = structuredClone(protocol);
          for (const each of copy['ietf-rip:rip'].interfaces.interface.filter((link) =>
            keyOf(link.interface),
          ))
            each.authentication = {
              key: SECRET,
              'crypto-algorithm': `ietf-key-chain:${keyOf(each.interface)}`,
            };
          return copy;
        };
        return { amend };
      },
    });
    const ends = { ...ring, nodes: ring.nodes.slice(0, 3) };
    await converged(lab, ring);
    await expectPings(lab, ends, 12);
    await lab.cut('r0', 'r1');
    await converged(lab, { ...ring, cut: [['r0', 'r1']] });
    await expectPings(lab, ends, 12);
  },
);

test.concurrent(
  'the example: a RIP router reaches across the fabric, through a restart of its border',
  async (context) => {
    needs(context, tool('tcpdump'), ...YANGLINT);
    const topology = readTopology(join(REPOSITORY, 'examples/rip-edge.lab.yaml'));
    const lab = await startLab(context, topology);
    const [border, legacy] = [lab.node('border1'), lab.node('legacy')];
    await converged(lab, topology);
    await expectPings(lab, topology, 4);

    const neighborsOf = async (node: string) =>
      (await survey(lab)).find(({ name }) => name === node).neighbors;
    await until(lab, 'RIP neighbors', async () => String(await neighborsOf('border1')) === 'legacy,spine');

    const before = await border.routes();
    await border.stop('SIGKILL');
    await lab.cut('border2', 'legacy');
    const capture = legacy.output([
      'sh',
      '-c',
      'tcpdump -Z root -i border1 -c 2 -Q in -w - udp port 520 | riftctl decode -',
    ]);
    writeFileSync(
      border.files.config,
      JSON.stringify(parse(readFileSync(join(REPOSITORY, 'examples/rip-border.yaml'), 'utf8'))),
    );
    border.start();
    await until(lab, 'the border', async () =>
      (await border.run(['riftctl', 'explain', '172.16.0.1'])).stdout.includes('ripv2 route'),
    );
    expect((await border.routes())['172.16.0.0/24']).toEqual(before['172.16.0.0/24']);
    await lab.waitUntil(
      'the one border',
      async () => shortestPathFaults({ ...topology, cut: [['border2', 'legacy']] }, await lab.routes()),
      PATIENCE,
    );
    await expectPings(lab, topology, 4);

    expect(await capture).toMatch(/198\.18\.0\.6:520 > .* RIP-re/);
    expect(await legacy.output(['riftctl', 'show', 'rip'])).toMatch(
      /^0\.0\.0\.0\/0 +rip +2 +914 +active +\d+s +198\.18\.0\.6 +border1$/m,
    );
    expect(await legacy.output(['riftctl', 'show', 'rip', 'neighbors'])).toMatch(/^fe80:\S+ +border1 /m);
    expect(await legacy.output(['riftctl', 'metrics'])).toContain(
      'riftd_rip_neighbors{protocol_instance="ripv2:ripv2",interface="border1"} 1',
    );
    expect((await legacy.run(['riftctl', 'doctor'])).stdout).toContain('link-down on border2');
    const state = await restconfGet(border.files.socket, '/restconf/data');
    expect(complaints('data', [JSON.stringify(state['ietf-restconf:data'])])).toBe('');
  },
);
