/** Two fabrics on the same three nodes and cables, each in a VRF and a VLAN of its own, with the same prefixes. */
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { ownCommand } from '../../src/lab/programs.ts';
import { findingsOf, metricOf, startBeside, topologyWith } from '../system/beside.ts';
import { type Suite, until } from './suite.ts';

/** `numbers` tells which leaf has 10.0.0.1 and which 10.0.0.2, so a route in the wrong table leads astray. */
const VRFS = [
  { name: 'red', id: 10, numbers: { spine: 9, leaf1: 1, leaf2: 2 } },
  { name: 'blue', id: 20, numbers: { spine: 9, leaf1: 2, leaf2: 1 } },
];
const [RED, BLUE] = VRFS;
const TOPOLOGY = topologyWith({
  nodes: [{ name: 'spine' }, { name: 'leaf1' }, { name: 'leaf2' }],
  links: [
    ['spine', 'leaf1'],
    ['spine', 'leaf2'],
  ],
});
const BFD = { enabled: true, 'transmit-interval': 500, 'receive-interval': 500, multiplier: 10 };

let lab: Lab;

const addressesOf = (vrf, node: string) => [`10.0.0.${vrf.numbers[node]}`, `fd00::${vrf.numbers[node]}`];
const socketOf = (vrf, node: LabNode) => join(node.files.directory, `${vrf.name}.sock`);

function command(vrf, node: LabNode, place = vrf.name) {
  const rift = {
    name: 'rift',
    global: {
      'system-id': `0000.0000.00${vrf.id}.000${vrf.numbers[node.name]}`,
      'configured-level': node.name === 'spine' ? 1 : 0,
      'riftd:bfd': BFD,
    },
    // It matches the other VRF's ports too. With this hold time, only BFD can notice a silent link.
    'riftd:interface-pattern': [{ pattern: '*.[12]0', holdtime: 3600 }],
  };
  const protocol = { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [rift] };
  const config = {
    'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } },
    'riftd-monitoring:metrics': { listener: { address: '::' } },
  };
  const path = (ending) => join(node.files.directory, `${place}.${ending}`);
  writeFileSync(path('json'), JSON.stringify(config));
  const flags = [
    '--vrf',
    vrf.name,
    '--config',
    path('json'),
    '--socket',
    path('sock'),
    '--state-dir',
    path('state'),
  ];
  return [process.execPath, ownCommand('riftd'), ...flags] as const;
}

function vrfCommands(vrf, node: LabNode) {
  return [
    `link add name ${vrf.name} type vrf table ${vrf.id}`,
    `link set dev ${vrf.name} up`,
    ...addressesOf(vrf, node.name).map((address) => `address add ${address} dev ${vrf.name}`),
    ...[...node.ports.keys()].flatMap((port) => [
      `link add link ${port} name ${port}.${vrf.id} type vlan id ${vrf.id}`,
      `link set dev ${port}.${vrf.id} master ${vrf.name} up`,
    ]),
  ];
}

/** The spine's routes in a table, as "destination port". */
async function spineRoutes(table) {
  const lists = ['-4', '-6'].map((family) =>
    lab.node('spine').output(['ip', '-json', family, 'route', 'show', 'table', 'all']),
  );
  return (await Promise.all(lists))
    .flatMap((list) => JSON.parse(list))
    .filter(
      (route) =>
        String(route.table ?? 'main') === String(table) && /^(10\.0\.0\.|fd00::)[12]$/.test(route.dst),
    )
    .map(({ dst, dev, nexthops }) => `${dst} ${dev ?? nexthops.map((hop) => hop.dev)}`)
    .sort();
}

function reaches(vrf, leaves: string[]) {
  const wanted = leaves.flatMap((leaf) =>
    addressesOf(vrf, leaf).map((address) => `${address} ${leaf}.${vrf.id}`),
  );
  return until(lab, `${vrf.name} to reach ${leaves}`, async () =>
    assert.deepEqual(await spineRoutes(vrf.id), wanted.sort()),
  );
}

async function isWhole(vrf) {
  await reaches(vrf, ['leaf1', 'leaf2']);
  await until(lab, `BFD and doctor in ${vrf.name}`, async () => {
    for (const node of lab.nodes) {
      assert.equal(await metricOf(socketOf(vrf, node), 'bfd_session_up'), node.ports.size);
      assert.deepEqual(await findingsOf(socketOf(vrf, node)), []);
    }
  });
  const [from, to] = ['leaf1', 'leaf2'].map((leaf) => addressesOf(vrf, leaf));
  for (const at of [0, 1])
    await lab.node('leaf1').output(['ping', '-nqc1', '-W10', '-I', vrf.name, '-I', from[at], to[at]]);
}

async function setUp() {
  lab = await Lab.build(TOPOLOGY);
  for (const vrf of VRFS) {
    for (const node of lab.nodes) await node.ip(vrfCommands(vrf, node));
    const daemons = lab.nodes.map((node) => startBeside(node, command(vrf, node)));
    await isWhole(vrf).catch((error) =>
      assert.fail([error.message, ...daemons.map((each) => each.printed())].join('\n')),
    );
  }
}

const checks = new Map<string, () => Promise<void>>();

checks.set('a failure in one VRF leaves the other alone', async () => {
  assert.deepEqual(await spineRoutes('main'), []);
  // The spine's end keeps its carrier.
  await lab.node('leaf1').ip([`link set dev spine.${RED.id} down`]);
  await reaches(RED, ['leaf2']);
  await isWhole(BLUE);
  await lab.node('leaf1').ip([`link set dev spine.${RED.id} up`]);
  await isWhole(RED);
  assert.equal(await metricOf(socketOf(BLUE, lab.node('spine')), 'bfd_session_downs_total'), 0);
});

checks.set("each riftd's listener is in its own VRF", async () => {
  for (const vrf of VRFS) {
    const url = `http://${addressesOf(vrf, 'spine')[0]}:9914/metrics`;
    const page = await lab
      .node('spine')
      .output(['curl', '-sSf', '--noproxy', '*', '--interface', vrf.name, url]);
    assert.match(page, new RegExp(`interface="leaf1\\.${vrf.id}"`));
  }
});

checks.set('a second riftd in one VRF is refused', async () => {
  const spine = lab.node('spine');
  const { status, stderr } = await spine.run(['timeout', '200', ...command(RED, spine, 'second')]);
  assert.match(stderr, /UDP port 914 is in use/);
  assert.equal(status, 1);
  await isWhole(RED);
});

export const vrfsSuite: Suite = { checks, setUp, lab: () => lab };
