/** A spine and a leaf, over every kind of link. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { waitForDaemons } from '../../src/cli/lab/survey.ts';
import type { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { converged, expectPings, startLab, topologyOf } from './labs.ts';

const SOON = { timeout: 20_000, interval: 10 };

function pair(links = 1, families = [4, 6]) {
  const prefixes = (n: number) =>
    families.map((family) => (family === 4 ? `10.${n}.0.0/24` : `fd00:${n}::/64`));
  return topologyOf(
    JSON.stringify({
      nodes: [
        { name: 'spine', level: 1, prefixes: prefixes(1) },
        { name: 'leaf', prefixes: prefixes(2) },
      ],
      links: Array(links).fill(['spine', 'leaf']),
    }),
  );
}

async function nextHops(lab: Lab, node: string, prefix: string) {
  return (await lab.node(node).kernelRoutes()).find((route) => route.prefix === prefix)?.nextHops ?? [];
}

function interfacesBecome(lab: Lab, node: string, prefix: string, expected: string[]) {
  const interfaces = async () => (await nextHops(lab, node, prefix)).map((hop) => hop.interface).sort();
  return expect.poll(interfaces, { timeout: 60_000 }).toEqual(expected);
}

test.for([
  { addressing: 'ipv4', families: [4], ipv4Gateway: /^198\.18\.0\.1$/ },
  { addressing: 'ipv6', families: [4, 6], ipv4Gateway: /^fe80::/ },
  { addressing: 'dual-stack', families: [4, 6], ipv4Gateway: /^198\.18\.0\.1$/ },
] as const)('a link with $addressing addresses', async ({ addressing, families, ipv4Gateway }, context) => {
  const topology = pair(1, [...families]);
  const lab = await startLab(context, topology, { link: () => ({ addressing }) });
  await converged(lab, topology);
  const gateway = async () => (await nextHops(lab, 'spine', '10.2.0.0/24'))[0]?.gateway;
  await expect.poll(gateway, { timeout: 60_000 }).toMatch(ipv4Gateway);
  await expectPings(lab, topology, 2 * families.length);
});

test('LIEs to all IPv6 routers form an adjacency where broadcasts are accepted', async (context) => {
  const rift = ({ name }) => ({
    global: { 'tx-lie-multicast-addr': { ipv6: 'ff02::2' } },
    interfaces: [{ name: name === 'leaf' ? 'spine' : 'leaf', 'broadcast-capable': true }],
  });
  await converged(await startLab(context, pair(), { node: (node) => ({ rift: rift(node) }) }), pair());
});

test('IPv6 routes keep off a link that has only IPv4', async (context) => {
  const lab = await startLab(context, pair(2), {
    link: (_, index) => ({ addressing: index ? 'ipv4' : 'ipv6' }),
  });
  await interfacesBecome(lab, 'spine', '10.2.0.0/24', ['leaf', 'leaf.2']);
  await interfacesBecome(lab, 'spine', 'fd00:2::/64', ['leaf']);
  await interfacesBecome(lab, 'leaf', '0.0.0.0/0', ['spine', 'spine.2']);
  await interfacesBecome(lab, 'leaf', '::/0', ['spine']);
  await expectPings(lab, pair(), 4);
});

test('parallel links share the traffic, and fail one by one', async (context) => {
  const lab = await startLab(context, pair(3));
  const expectLinks = async (...suffixes: string[]) => {
    const [down, up] = ['leaf', 'spine'].map((name) => suffixes.map((suffix) => name + suffix));
    for (const prefix of ['10.2.0.0/24', 'fd00:2::/64']) await interfacesBecome(lab, 'spine', prefix, down);
    for (const prefix of ['0.0.0.0/0', '::/0']) await interfacesBecome(lab, 'leaf', prefix, up);
    await expectPings(lab, pair(), 4);
  };
  await expectLinks('', '.2', '.3');
  await lab.cut('spine', 'leaf');
  await expectLinks('.2', '.3');
  await lab.cut('leaf', 'spine');
  await expectLinks('.3');
  await lab.restore('spine', 'leaf');
  await expectLinks('', '.3');
});

/** The links on which the node has joined RIFT's IPv6 group. */
function joinedLinks(node: LabNode) {
  const memberships = readFileSync(`/proc/${node.pids[0]}/net/igmp6`, 'latin1');
  return memberships.match(/\S+(?= +ff020+a1f7 )/g) ?? [];
}

/** The kernel takes as long to delete one link as a whole group, so they come and go in crowds. */
async function churnLinks(node: LabNode, rounds: number, crowd: number) {
  const names = Array.from({ length: crowd }, (_, index) => `churn${index}`);
  const descriptors = () => node.pids.flatMap((pid) => readdirSync(`/proc/${pid}/fd`)).length;
  const before = descriptors();
  for (let round = 0; round < rounds; round++) {
    await node.ip(
      names.flatMap((name) => [
        `link add ${name} group 7 type veth peer name far-${name}`,
        `address add fe80::1/64 dev ${name} nodad`,
        `link set dev far-${name} up`,
        `link set dev ${name} up`,
      ]),
    );
    await expect.poll(() => joinedLinks(node).sort(), SOON).toEqual(names.toSorted());
    await node.ip(['link delete group 7']);
  }
  await expect.poll(descriptors, SOON).toBeLessThanOrEqual(before);
}

async function expectHostAddressesFollowed(lab: Lab) {
  const leaf = lab.node('leaf');
  const learned = (expected: string[]) => {
    const hosts = async () =>
      Object.keys(await lab.node('spine').routes()).filter((to) => /^(10\.7\.|fd07:)/.test(to));
    return expect.poll(hosts, SOON).toEqual(expected);
  };
  const hosts = ['10.7.0.1/32', 'fd07::1/128'];
  // A bridge without ports stands for a dummy, which not every kernel has.
  for (const name of ['host0', 'host1'])
    await leaf.ip([
      `link add ${name} up type bridge`,
      ...hosts.map((each) => `address add ${each} dev ${name}`),
    ]);
  await learned(hosts);
  // The last line's route shows that the deletion has been dealt with.
  await leaf.ip(['link delete host0', 'address add 10.7.0.2/32 dev host1']);
  await learned([hosts[0], '10.7.0.2/32', hosts[1]]);
  await leaf.ip(hosts.map((each) => `address delete ${each} dev host1`));
  await learned(['10.7.0.2/32']);
  await leaf.ip(['link delete host1']);
  await learned([]);
}

test('a link may appear after the start, be renamed, appear again after 1,000 others, and bring host addresses', async (context) => {
  const rift = {
    'riftd:interface-pattern': [{ pattern: 'churn*' }],
    'riftd:redistribute': [{ source: 'connected' }],
  };
  const lab = await startLab(context, pair(), {
    link: () => ({ late: true }),
    node: ({ name }) => (name === 'leaf' ? { rift } : {}),
  });
  const plug = async () => {
    await interfacesBecome(lab, 'spine', '10.2.0.0/24', []);
    await lab.plug(lab.links[0]);
    await converged(lab, pair());
    await expectPings(lab, pair(), 4);
  };
  await waitForDaemons(lab);
  await plug();
  const leaf = lab.node('leaf');
  await leaf.ip(['link set dev spine down', 'link set dev spine name other', 'link set dev other up']);
  await interfacesBecome(lab, 'leaf', '0.0.0.0/0', []);
  await leaf.ip(['link delete dev other']);
  await churnLinks(leaf, 20, 50);
  await plug();
  await expectHostAddressesFollowed(lab);
});
