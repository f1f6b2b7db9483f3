/** Links that pass hellos and not all else, under real filters and sysctls. */
import { expect, test } from 'vitest';
import type { Lab } from '../../src/lab/lab.ts';
import { restconfInvoke } from '../../src/management/client.ts';
import { needs, tool } from '../support/needs.ts';
import { eventually } from './daemon-fixture.ts';
import { expectPings, startLab, topologyOf } from './labs.ts';

const TOPOLOGY = topologyOf(`
  nodes:
    - { name: spine1, level: 1 }
    - { name: spine2, level: 1 }
    - { name: leaf1, level: 0, prefixes: [10.1.0.0/24, 'fd00:1::/64'] }
    - { name: leaf2, level: 0, prefixes: [10.2.0.0/24, 'fd00:2::/64'] }
  links: [[spine1, leaf1], [spine1, leaf2], [spine2, leaf1], [spine2, leaf2]]`);

async function findings(lab: Lab, name: string) {
  const path = '/restconf/operations/riftd-monitoring:diagnose';
  const { finding = [] } =
    (await restconfInvoke(lab.node(name).files.socket, path, 'riftd-monitoring')) ?? {};
  return finding.map((each) => `${each.check} ${each.interface}: ${each.problem}`).join('\n');
}

/** Waits until the kernels send traffic from and to leaf1 through these spines, and then pings. */
async function expectSpines(lab: Lab, ipv4: string, ipv6: string) {
  await eventually(async () => {
    const { leaf1, leaf2 } = await lab.routes();
    const sets = [
      leaf1['0.0.0.0/0'],
      leaf2['10.1.0.0/24'] ?? leaf2['0.0.0.0/0'],
      leaf1['::/0'],
      leaf2['fd00:1::/64'] ?? leaf2['::/0'],
    ];
    expect(sets.map((hops) => [hops].flat().sort().join(' '))).toEqual([ipv4, ipv4, ipv6, ipv6]);
  });
  await expectPings(lab, TOPOLOGY, 4);
}

test('traffic avoids a link that drops flooding, and a family one that lacks it, until each is mended', async (context) => {
  needs(context, tool('nft'));
  const lab = await startLab(context, TOPOLOGY, {
    node: () => ({ rift: { global: { 'tide-generation-interval': 1 } } }),
    link: () => ({ addressing: 'dual-stack' }),
  });
  const [spine, both] = [lab.node('spine1'), 'spine1 spine2'];
  const sysctl = (name: string, value: number) =>
    spine.output(['sh', '-c', `echo ${value} > /proc/sys/net/${name}`]);
  const named = (words: string) =>
    eventually(async () => {
      expect(await findings(lab, 'spine1')).toMatch(new RegExp(words.replace('LINK', 'leaf1')));
      expect(await findings(lab, 'leaf1')).toMatch(new RegExp(words.replace('LINK', 'spine1')));
    });
  await expectSpines(lab, both, both);

  const rule = 'chain in { type filter hook input priority 0; iifname "leaf1" udp dport 915 drop; }';
  await spine.output(['nft', '-f', '-'], `table inet wall { ${rule}; }\n`);
  await named('^flooding-blocked LINK: .*UDP port 915');
  await expectSpines(lab, 'spine2', 'spine2');
  await spine.output(['nft', 'delete table inet wall']);
  await expectSpines(lab, both, both);

  await sysctl('ipv4/conf/leaf1/forwarding', 0);
  await expectSpines(lab, 'spine2', both);
  await named('family-missing LINK: the link carries no IPv4');
  await sysctl('ipv4/conf/leaf1/forwarding', 1);
  await sysctl('ipv6/conf/all/forwarding', 0);
  await expectSpines(lab, both, 'spine2');
  await sysctl('ipv6/conf/all/forwarding', 1);
  await expectSpines(lab, both, both);
  expect([await findings(lab, 'spine1'), await findings(lab, 'leaf1')]).toEqual(['', '']);
});
