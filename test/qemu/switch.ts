/** The fabric with FRR on every node, as switches have it: with bonds and VLANs for ports, and a management VRF. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type LabLink, linkEndCommands, vethCommand } from '../../src/lab/plan.ts';
import { outcomeOf } from '../../src/lab/programs.ts';
import { restconfGet } from '../../src/management/client.ts';
import { findingsOf } from '../system/beside.ts';
import { FrrFabric } from '../system/frr-fabric.ts';
import { PATIENCE, type Suite, until } from './suite.ts';

/** By the link's position: leaf1 to each spine, and then leaf2 to each. The rest are plain veths. */
const PORTS = [{ bond: true }, { vlan: true }, undefined, { bond: true, vlan: true }];
const MEMBERS = [1, 2];
const VETH_MBITS = 10_000;
/** Spine 1 has the management VRF, and the hub is its management network. */
const MANAGED = ['192.0.2.1', '[2001:db8::1]'];

let fabric: FrrFabric;
let pem: string;

/** One of a bond's two cables, or the one under a VLAN. */
const cableName = (link: number, member: number) => `cable${link}-${member}`;

async function makePort(link: LabLink, index: number) {
  const { lab } = fabric;
  const { bond, vlan } = PORTS[index];
  const cables = (bond ? MEMBERS : [1]).map((member) => cableName(index, member));
  const veths = cables.map((name, at) => {
    const ends = link.ends.map((end) => ({
      ...end,
      interface: name,
      ifindex: end.ifindex + 1000 * (at + 1),
    }));
    return vethCommand({ ...link, ends: ends as LabLink['ends'] }, (node) => lab.node(node).namespace);
  });
  await lab.ipInHub(veths);
  for (const end of link.ends) {
    const trunk = bond ? (vlan ? `bond${index}` : end.interface) : cables[0];
    const bonding = [
      `link add name ${trunk} type bond mode 802.3ad miimon 100 lacp_rate fast`,
      ...cables.map((cable) => `link set dev ${cable} master ${trunk}`),
    ];
    const tagging = [
      `link set dev ${trunk} up`,
      `link add link ${trunk} name ${end.interface} type vlan id 100`,
    ];
    await lab
      .node(end.node)
      .ip([...(bond ? bonding : []), ...(vlan ? tagging : []), ...linkEndCommands(link, end)]);
  }
}

const MANAGEMENT_VRF = [
  'link add name mgmt type vrf table 1001',
  'link set dev mgmt up',
  'link set dev eth0 master mgmt',
  'address replace 192.0.2.1/24 dev eth0',
  'address replace 2001:db8::1/64 dev eth0',
  'link set dev eth0 up',
];

/** One certificate, which is the server's, the client's and the authority's. */
function makeCertificate() {
  const file = join(mkdtempSync(join(tmpdir(), 'tls-')), 'all.pem');
  const flags = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=switch -keyout - -out -';
  const names = 'subjectAltName=IP:192.0.2.1,IP:2001:db8::1';
  execFileSync('sh', ['-c', `openssl req ${flags} -addext ${names} > "$1"`, 'sh', file], { stdio: 'pipe' });
  return file;
}

async function setUp() {
  pem = makeCertificate();
  const tls = { certificate: pem, 'private-key': pem, 'client-ca': pem };
  const managed = {
    rift: { 'riftd:redistribute': [{ source: 'connected' }] },
    config: {
      'riftd-monitoring:metrics': { listener: { address: '::', vrf: 'mgmt' } },
      'riftd-restconf:restconf': { listener: { address: MANAGED[0], vrf: 'mgmt', ...tls } },
    },
  };
  fabric = await FrrFabric.build({
    patience: PATIENCE,
    detectionSeconds: 3,
    isOwnLink: (index) => PORTS[index] !== undefined,
    extra: (name) => (name === 'spine1' ? managed : undefined),
  });
  const { lab } = fabric;
  for (const [index, link] of lab.links.entries()) if (PORTS[index]) await makePort(link, index);
  await lab.ipInHub([
    `link add name oob type veth peer name eth0 netns ${lab.node('spine1').namespace}`,
    'address add 192.0.2.2/24 dev oob',
    'address add 2001:db8::2/64 dev oob nodad',
    'link set dev oob up',
  ]);
  await lab.node('spine1').ip(MANAGEMENT_VRF);
  await fabric.start();
}

const curl = (url) =>
  ['curl', '-sSf', '--noproxy', '*', '-m', '60', '--cacert', pem, '--cert', pem, url] as const;

async function bothListenersAnswer() {
  const pages = [
    ...MANAGED.map((host) => [`http://${host}:9914/metrics`, /^riftd_/m] as const),
    [`https://${MANAGED[0]}/restconf`, /ietf-restconf:restconf/] as const,
  ];
  for (const [url, words] of pages) {
    await until(fabric.lab, url, async () => {
      const { stdout, stderr } = await outcomeOf(fabric.lab.spawnInHub(curl(url)));
      assert.match(stdout, words, stderr);
    });
  }
}

/** curl's exit status for a refused connection. */
const REFUSED = 7;

async function isClosedToTheFabric() {
  const { status } = await fabric.lab.node('spine1').run(curl('http://10.255.0.1:9914/metrics'));
  assert.equal(status, REFUSED);
}

const checks = new Map<string, () => Promise<void>>();

checks.set('the fabric with FRR fails over', () => fabric.failOver('leaf'));

checks.set("a bond's speed follows its members", async () => {
  const { lab } = fabric;
  const rift = 'control-plane-protocol=ietf-rift:rift,rift/ietf-rift:rift=default';
  const isAdvertised = (mbits) =>
    until(lab, `${mbits} Mbit/s`, async () => {
      for (const { node, interface: port } of lab.links[0].ends) {
        const path = `/restconf/data/ietf-routing:routing/control-plane-protocols/${rift}/interfaces=${port}`;
        const state = JSON.stringify(await restconfGet(lab.node(node).files.socket, path));
        assert.deepEqual([...new Set(state.match(/(?<=[":]bandwidth":)\d+/g))], [`${mbits}`], state);
      }
    });
  const member = cableName(0, 2);
  await isAdvertised(2 * VETH_MBITS);
  await lab.node('leaf1').ip([`link set dev ${member} down`]);
  await isAdvertised(VETH_MBITS);
  await lab.node('leaf1').ip([`link set dev ${member} up`]);
  await isAdvertised(2 * VETH_MBITS);
  await lab.node('spine1').ip([`link set dev ${member} nomaster`]);
  await isAdvertised(VETH_MBITS);
  await lab.node('spine1').ip([`link set dev ${member} master leaf1`]);
  await isAdvertised(2 * VETH_MBITS);
});

checks.set('the subnets of the management VRF stay out of the fabric', async () => {
  const { lab } = fabric;
  const areRedistributed = (wanted) =>
    until(lab, `leaf1 to have ${wanted}`, async () => {
      const known = Object.keys(await lab.node('leaf1').routes());
      const subnets = ['192.168.1.0/24', '192.0.2.0/24', '2001:db8::/64'];
      assert.deepEqual(
        subnets.filter((subnet) => known.includes(subnet)),
        wanted,
      );
    });
  await areRedistributed(['192.168.1.0/24']);
  await lab.node('spine1').ip(['link set dev eth0 nomaster']);
  await areRedistributed(['192.168.1.0/24', '192.0.2.0/24', '2001:db8::/64']);
  await lab.node('spine1').ip(['link set dev eth0 master mgmt']);
  await areRedistributed(['192.168.1.0/24']);
});

checks.set('the listeners are in the management VRF, also when that is made anew or late', async () => {
  const { lab } = fabric;
  const spine = lab.node('spine1');
  const areDown = (count) =>
    until(lab, `${count} findings`, async () => {
      const found = (await findingsOf(spine.files.socket)).filter(({ check }) => check === 'listener-down');
      assert.deepEqual(
        found.map(({ problem }) => /there is no VRF mgmt$/.test(problem)),
        Array(count).fill(true),
      );
    });
  await bothListenersAnswer();
  await isClosedToTheFabric();

  await spine.ip(['link delete dev mgmt', ...MANAGEMENT_VRF]);
  await bothListenersAnswer();

  await spine.ip(['link delete dev mgmt']);
  await areDown(2);
  await spine.stop('SIGUSR2');
  spine.start();
  await areDown(2);
  await isClosedToTheFabric();
  await spine.ip(MANAGEMENT_VRF);
  await bothListenersAnswer();
  await areDown(0);
});

export const switchSuite: Suite = { checks, setUp, lab: () => fabric?.lab };
