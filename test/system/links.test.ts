/** A spine and a leaf, over every kind of link. */
import { expect, test } from 'vitest';
import { waitForDaemons } from '../../src/cli/lab/survey.ts';
import type { Lab } from '../../src/lab/lab.ts';
import { converged, expectPings, startLab, topologyOf } from './labs.ts';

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

test('a link may appear after the start, be renamed, be deleted, and appear again', async (context) => {
  const lab = await startLab(context, pair(), { link: () => ({ late: true }) });
  await waitForDaemons(lab);
  for (let round = 0; round < 2; round++) {
    await interfacesBecome(lab, 'spine', '10.2.0.0/24', []);
    await lab.plug(lab.links[0]);
    await converged(lab, pair());
    await expectPings(lab, pair(), 4);
    await lab
      .node('leaf')
      .ip(['link set dev spine down', 'link set dev spine name other', 'link set dev other up']);
    await interfacesBecome(lab, 'leaf', '0.0.0.0/0', []);
    await lab.node('leaf').ip(['link delete dev other']);
  }
});
