import { expect, test } from 'vitest';
import { Campaign } from '../../fuzz/campaign.ts';
import { needs } from '../../support/needs.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { fabricOf } from '../../support/sim.ts';
import { listen, notificationTexts, riftStateOf, stateText } from '../../support/state.ts';
import { complaints, YANGLINT } from '../../yang/yanglint.ts';

const inBothFormats = (fabric, name) => [stateText(fabric, name), stateText(fabric, name, 'xml')];

test('state and notifications stay valid under the largest values, repeats and unprintable text', (context) => {
  needs(context, ...YANGLINT);
  const [u8, u16, u32, u64] = [255, 65_535, 2 ** 32 - 1, 2n ** 64n - 1n];
  const name = '\0\u001b[2J<a b="&">]]>\ufffe\u{10ffff}';
  const fabric = fabricOf({ node: { level: 1 } }).start();
  const events = listen(fabric, 'node');
  const puppet = new Puppet(fabric, 'node', 0, u64);
  puppet.connect({ name, local_id: u32, flood_port: 0, pod: 0, label: u32, link_bandwidth: u32 });
  new Puppet(fabric, 'node', u8, 0n).lie({ name });

  const pair = {
    local_id: u32,
    remote_id: u32,
    platform_interface_name: name,
    address_families: [2, 2, u32],
  };
  const neighbor = [0n, { level: u8, cost: u32, bandwidth: u32, link_ids: [pair, pair] }];
  puppet.describe('North', u64, {
    ...{ level: u8, name, pod: u32, fabric_id: u16, startup_time: u64, neighbors: [neighbor, neighbor] },
    ...{ miscabled_links: [u32, u32], same_plane_tofs: [0n, 0n] },
    capabilities: { protocol_minor_version: u16, hierarchy_indications: u32 },
  });
  const clock = { timestamp: { AS_sec: u64 }, transactionid: u8 };
  const texts = ['10.0.0.0/8', '10.0.0.0/8', '::ffff:1.2.3.4/128', '::1.2.3.4/128', '::/0'];
  const { prefixes } = prefixList(texts, { metric: u32, tags: [u64, u64], monotonic_clock: clock });
  prefixes.push(
    ...[8, u8].map((prefixlen) => [{ ipv4prefix: { address: 0x0a000001, prefixlen } }, { metric: 0 }]),
  );
  puppet.tie(puppet.id('North', 'Prefix', u64, u32), u64, { prefixes: { prefixes } }, u32 - 1);
  const entry = [u32, { value: new Uint8Array(), targets: u64 }];
  puppet.tie(puppet.id('North', 'KeyValue'), 0n, { keyvalues: { keyvalues: [entry, entry] } });
  for (const type of ['10', '11', String(u32)]) puppet.tie(puppet.id('North', type), 0n, {});
  puppet.tie({ direction: u32, originator: 0n, tietype: u32, tie_nr: 0 }, 0n, {});

  const theirs = riftStateOf(fabric, 'node').database.ties.filter(({ originator }) =>
    /^ffff/i.test(originator),
  );
  expect(theirs.map((tie) => tie['tie-type'])).toEqual(['node', 'prefix', 'key-value', 'max-tie-type']);
  expect(events).toHaveLength(2);
  expect(complaints('data', inBothFormats(fabric, 'node'))).toBe('');
  expect(complaints('notif', events.flatMap(notificationTexts))).toBe('');
});

test('state and notifications stay valid under fuzzing', (context) => {
  needs(context, ...YANGLINT);
  const campaign = new Campaign(9719);
  const { fabric } = campaign.target;
  const names = [...fabric.nodes.keys()];
  const heard = names.map((name) => listen(fabric, name));
  campaign.runUntil(2000);
  expect(heard.flat().length).toBeGreaterThan(20);
  expect(
    complaints(
      'data',
      names.flatMap((name) => inBothFormats(fabric, name)),
    ),
  ).toBe('');
  expect(complaints('notif', heard.flat().flatMap(notificationTexts))).toBe('');
});
