/** BFD and RIP beside FRR and BIRD on one node. riftd has the first of two links, and the other daemon the second. */
import { expect, test } from 'vitest';
import { writeLines } from '../../bench/peers/contender.ts';
import { askFrr, missingFrr } from '../../bench/peers/frr.ts';
import { Lab } from '../../src/lab/lab.ts';
import { needs, tool } from '../support/needs.ts';
import { findingsOf, pollingWith, startBeside, startFrr } from './beside.ts';
import { bfdConfig, PATIENT, sessionsOf } from './bfd-fixture.ts';
import { needsLabs, topologyOf } from './labs.ts';

const NEAR = { far: ['198.18.0.0', 'fd01:1::1'], 'far.2': ['198.18.0.2', 'fd01:2::1'] };
const FAR = { far: ['198.18.0.1', 'fd01:1::2'], 'far.2': ['198.18.0.3', 'fd01:2::2'] };

const RIVALS = [
  {
    name: 'FRR',
    need: { what: 'the frr package', present: !missingFrr() },
    start: (node, links) =>
      startFrr(node, {
        zebra: [],
        bfdd: [
          'bfd',
          ...links.flatMap((link) =>
            FAR[link].flatMap((peer, at) => [
              ` peer ${peer} local-address ${NEAR[link][at]} interface ${link}`,
              '  detect-multiplier 20',
              ' exit',
            ]),
          ),
        ],
        ripd: ['router rip', ...links.map((link) => ` network ${link}`)],
        ripngd: ['router ripng', ...links.map((link) => ` network ${link}`)],
      }),
    state: (node) => askFrr(node, 'show bfd peers brief\nshow ip rip\nshow ipv6 ripng'),
  },
  {
    name: 'BIRD',
    need: tool('bird'),
    start(node, links) {
      const neighbors = links.flatMap((link) => FAR[link].map((peer) => `neighbor ${peer} dev "${link}";`));
      const interfaces = links.map((link) => `interface "${link}";`).join(' ');
      writeLines(node.files, 'bird.conf', [
        'router id 192.0.2.1; protocol device {}',
        `protocol bfd { interface "*" { multiplier 20; }; ${neighbors.join(' ')} }`,
        `protocol rip { ipv4; ${interfaces} } protocol rip ng { ipv6; ${interfaces} }`,
      ]);
      return startBeside(node, ['bird', '-f', '-c', 'bird.conf', '-s', 'bird.ctl']);
    },
    state: (node) => node.output(['birdc', '-s', 'bird.ctl'], 'show bfd sessions\nshow route\n'),
  },
];

const sessionsTo = (link, peers) => peers.map((peer) => ({ interface: link, 'dest-addr': peer, ...PATIENT }));

/** `far` speaks to riftd by unicast alone, which a rival's socket could take away. */
function ripInterfaces(node, protocol) {
  if (node === 'near') return [{ interface: 'far' }];
  const address = protocol.name === 'ripv2' ? NEAR.far[0] : 'fe80::1';
  return [
    { interface: 'near', passive: [null], neighbors: { neighbor: [{ address }] } },
    { interface: 'near.2' },
  ];
}

async function buildLab(context) {
  needsLabs(context);
  const topology = topologyOf(`
    nodes: [{ name: near, protocols: [rip] }, { name: far, protocols: [rip], prefixes: [10.9.0.0/24, 'fd00:9::/64'] }]
    links: [[near, far], [near, far]]`);
  const sessions = {
    near: sessionsTo('far', FAR.far),
    far: [...sessionsTo('near', NEAR.far), ...sessionsTo('near.2', NEAR['far.2'])],
  };
  const lab = await Lab.build(topology, {
    node: ({ name }) => ({
      config: bfdConfig(sessions[name]),
      amend(protocol) {
        const rip = protocol['ietf-rip:rip'] as object;
        const interfaces = { interface: ripInterfaces(name, protocol) };
        return rip && { ...protocol, 'ietf-rip:rip': { ...rip, interfaces } };
      },
    }),
  });
  context.onTestFinished(() => lab.down());
  await lab.node('near').ip(['address flush dev far scope link', 'address add fe80::1/64 dev far']);
  return lab;
}

test.concurrent.for(RIVALS)(
  'BFD and RIP work beside $name, whichever starts first',
  async (rival, context) => {
    needs(context, rival.need);
    const [near, far] = (await buildLab(context)).nodes;
    const becomes = pollingWith(context.expect, 30);
    let round = 0;
    /** Both daemons of `near` have their sessions, and learn prefixes that are new. */
    async function bothWork() {
      const prefixes = [`10.9.${++round}.0/24`, `fd00:9:${round}::/64`];
      await far.ip(prefixes.map((prefix) => `address add ${prefix.replace(/0?\//, '1/')} dev _hosts`));
      const theirs = async () => {
        const state = await rival.state(near).catch(String);
        return [
          state.match(/(?:198\.18\.0\.3|fd01:2::2) .* up\b/gi)?.length,
          prefixes.filter((each) => state.includes(each)),
        ];
      };
      await becomes(theirs).toEqual([2, prefixes]);
      const ours = async () => {
        const tables = await near.output(['sh', '-c', 'ip route show proto 201; ip -6 route show proto 201']);
        return prefixes.filter((each) => tables.includes(each));
      };
      await becomes(ours).toEqual(prefixes);
      const received = (session) => Number(session['receive-packet-count']);
      const before = (await sessionsOf(near)).map(received);
      const states = async () =>
        (await sessionsOf(near)).map(
          (session, at) => received(session) > before[at] && session['local-state'],
        );
      await becomes(states).toEqual(['up', 'up']);
    }
    const clashes = async () =>
      (await findingsOf(near.files.socket))
        .filter(({ check }) => check === 'port-clash')
        .map(({ interface: link, problem }) => `${link} ${/IPv\d|224\.0\.0\.9|ff02::9/.exec(problem)}`);

    far.start();
    let other = rival.start(near, ['far.2']);
    await becomes(() => rival.state(near).catch(String)).toContain('fd00:9::/64');
    near.start();
    await bothWork();

    await other.kill();
    other = rival.start(near, ['far.2']);
    await bothWork();
    expect(await sessionsOf(near)).toMatchObject([{ 'down-count': 0 }, { 'down-count': 0 }]);
    await near.stop('SIGKILL');
    near.start();
    await becomes(() => sessionsOf(near).catch(String)).toMatchObject([
      { 'local-state': 'up' },
      { 'local-state': 'up' },
    ]);
    expect(await clashes()).toEqual([]);

    await other.kill();
    rival.start(near, ['far', 'far.2']);
    await becomes(clashes).toEqual(['far IPv4', 'far IPv6', 'far 224.0.0.9', 'far ff02::9']);
  },
);

test.concurrent("doctor finds a session of bfdd's that names only its peer", async (context) => {
  needs(context, RIVALS[0].need);
  const lab = await buildLab(context);
  const [near, far] = lab.nodes;
  const second = '198.18.1.1';
  await near.ip(['address add 198.18.1.0/31 dev far']);
  await far.ip([`address add ${second}/31 dev near`]);
  near.start();
  startFrr(near, { zebra: [], bfdd: ['bfd', ` peer ${second}`] });
  startFrr(far, { zebra: [], bfdd: ['bfd', ` peer ${NEAR.far[0]} local-address ${second}`] });
  const clashes = async () =>
    (await findingsOf(near.files.socket).catch(() => [])).filter(({ check }) => check === 'port-clash');
  await pollingWith(
    context.expect,
    30,
  )(clashes).toMatchObject([{ interface: 'far', problem: expect.stringContaining(`${second} sends BFD`) }]);
});
