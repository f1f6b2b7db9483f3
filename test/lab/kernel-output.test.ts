import { expect, test } from 'vitest';
import { parseEvents } from '../../src/lab/change-watch.ts';
import { parseKernelRoutes } from '../../src/lab/kernel-routes.ts';

test("a kernel's routes are those of daemons, without dead next hops or shadowed routes", () => {
  const listing = [
    {
      dst: 'default',
      protocol: '201',
      nexthops: [
        { via: { host: 'fe80::1' }, dev: 'a', weight: 2, flags: [] },
        { gateway: '198.18.0.1', dev: 'b', weight: 1, flags: ['dead', 'linkdown'] },
      ],
    },
    { dst: 'default', protocol: 'bgp', gateway: '198.18.0.3', dev: 'c' },
    { dst: '10.0.0.0/24', protocol: 'kernel', dev: '_hosts' },
    { dst: '10.0.1.0/24', dev: 'by-hand' },
    { dst: '10.0.2.1', type: 'blackhole', protocol: '201', dev: 'lo' },
  ];
  expect(parseKernelRoutes(JSON.stringify(listing), 4)).toEqual([
    { prefix: '0.0.0.0/0', nextHops: [{ interface: 'a', gateway: 'fe80::1', weight: 2 }] },
    { prefix: '10.0.2.1/32', nextHops: [] },
  ]);
});

test("events carry node and time, and leave out the hub's and the kernel's own routes", () => {
  const output = `\
[1970-01-01T00:00:01.000001] [nsid current][LINK]100: node1@if2: <BROADCAST,UP>
[1970-01-01T00:00:01.000002] [nsid 3][LINK]104: spine11@if105: <BROADCAST>
[1970-01-01T00:00:01.000003] [nsid 3][ROUTE]Deleted fe80::/64 dev if104 proto kernel metric 256
[1970-01-01T00:00:02.000004] [nsid 0][NEXTHOP]id 5 group 2 proto 201
`;
  const nodes = new Map([
    [0, 'tof1'],
    [3, 'leaf11'],
  ]);
  expect(parseEvents(output, nodes)).toMatchObject([
    { microseconds: 1_000_002, node: 'leaf11', kind: 'link' },
    { microseconds: 2_000_004, node: 'tof1', kind: 'change' },
  ]);
});
