/** What RIP makes of a link's addresses, and of a kernel that does not forward. */
import { expect, test } from 'vitest';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { Network } from './network.ts';

const portOf = (net: Network, link: number, end: number) => net.fabric.cables[link - 1].ends[end].port;
const findings = (net: Network, name: string) => [...net.node(name).router.others[0].findings()];
const own = (text: string, prefixLength: number, subnet?: string) => ({
  address: address(text),
  prefixLength,
  subnet: subnet && prefix(subnet),
});

test.for([
  ['ripv2', 4, '10.4.0.0/24'],
  ['ripng', 6, 'fd00:4::/64'],
] as const)(
  '%s draws no transit to a link from which the kernel does not forward',
  ([version, family, far]) => {
    const net = new Network({ a: {}, b: {}, c: {}, d: { has: [far] } }, 'a-b b-d a-c c-d', version).run(60);
    const gateways = (seconds: number) => net.run(seconds).route('a', far).replace(/^\d+ /, '');
    net.link(3).setUp(false);
    expect(gateways(10)).toBe('b');
    net.link(3).setUp(true);
    portOf(net, 1, 1).change({ unforwarded: [family] });
    expect([gateways(40), findings(net, 'b')]).toMatchObject([
      'c',
      [{ check: 'family-missing', interface: 'eth1' }],
    ]);
    portOf(net, 1, 1).change({ unforwarded: undefined });
    net.link(3).setUp(false);
    expect(gateways(10)).toBe('b');
  },
);

test('RIP hears a peer, speaks from no service address, and advertises no subnet that the kernel lacks', () => {
  const net = new Network({ a: { has: ['10.1.0.0/24'] }, b: {}, c: {} }, 'a-b a-c');
  portOf(net, 1, 0).change({
    addresses: [own('198.51.100.1', 32, '198.51.100.1/32'), own('172.16.0.1', 32, '172.17.0.1/32')],
  });
  portOf(net, 2, 0).change({ addresses: [...portOf(net, 2, 0).link.addresses, own('203.0.113.7', 24)] });
  portOf(net, 1, 1).change({ addresses: [own('172.17.0.1', 32, '172.16.0.1/32')] });
  net.run(300);
  expect([net.route('b', '10.1.0.0/24'), findings(net, 'b')]).toEqual(['2 172.16.0.1', []]);
  expect(net.route('c', '172.17.0.1/32')).toBe('2 a');
  expect(['203.0.113.7/32', '203.0.113.0/24'].map((text) => net.route('b', text))).toEqual([
    '2 172.16.0.1',
    undefined,
  ]);
});

test('RIPng names a failed duplicate address detection', () => {
  const net = new Network({ a: {}, b: {} }, 'a-b', 'ripng').run(1);
  portOf(net, 1, 0).change({ addresses: [], duplicateAddresses: [address('fe80::1')] });
  expect(findings(net.run(1), 'a')).toMatchObject([
    { check: 'link-unusable', problem: 'the link-local address fe80::1 failed duplicate address detection' },
  ]);
});
