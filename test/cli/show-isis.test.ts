import { expect, test } from 'vitest';
import { isisTables } from '../../src/cli/show/isis.ts';
import { hostnameTlv } from '../../src/isis/wire/write-tlvs.ts';
import { everyTlv, lsp, scene } from '../coverage/isis-incidents.ts';
import { Network } from '../isis/network.ts';

const linesOf = (net: Network, part, isDetailed = false) =>
  isisTables(net.state('a'), part, isDetailed)
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '));

function databaseWith(...contents) {
  const { net } = scene();
  contents.forEach((tlvs, index) => net.inject('b', 1, lsp(`0000000000f${index}0000`, tlvs)));
  return linesOf(net, 'database', true);
}

test('the tables name routers, and give each next hop a line', () => {
  const lines = linesOf(new Network({ a: {}, b: {}, c: {} }, 'a-b a-c b-c').run(40), undefined);
  expect(lines).toEqual(
    expect.arrayContaining([
      'eth1 up broadcast 2 L1 b.01, L2 b.01 -',
      expect.stringMatching(/^c 0000\.0000\.0003 eth2 2 up \d+s 64 02:00:00:00:00:07$/),
      expect.stringMatching(/^2 c\.02-00 0x0000000\d 0x\w{4} 19m\d+s -$/),
      '192.0.3.0/24 1 20 - 192.0.1.2 eth1',
      '192.0.2.2 eth2',
      '1 1 full 0s 0ms 0ms a.00-00',
    ]),
  );
});

test('--detail prints every kind of TLV', () => {
  const attributes = 'readvertised node tags 7, 18446744073709551615 source 10.0.0.255, fd00::ff';
  expect(databaseWith(everyTlv())).toEqual(
    expect.arrayContaining([
      'hostname stranger',
      'areas 49.0001',
      'protocols IPv4, IPv6',
      'router ID 10.0.0.255, fd00::ff',
      'topology 2 overload attached',
      'capability flooding down node tags 7',
      'neighbor 0000.0000.00fe.0a metric 10 narrow',
      'neighbor 0000.0000.00fe.0a metric 10 topology 2',
      'prefix 12.0.0.0/8 metric 1 narrow external',
      `prefix 11.0.0.0/8 metric 2147483648 external ${attributes}`,
      `prefix fc00::/8 metric 2147483648 topology 2 ${attributes}`,
      'sub-TLV 200 length 2 value 01:02',
      'TLV 200 length 2 value 01:02',
    ]),
  );
});

test("a neighbor's name stays text", () => {
  expect(databaseWith(hostnameTlv('\x1b[2J'))).toContain('hostname \\u{1b}[2J');
});

test('a name that two routers bear stands for neither', () => {
  const ids = databaseWith(hostnameTlv('b')).flatMap((line) => /^1 (\S+)\.00-00/.exec(line)?.[1] ?? []);
  expect(ids).toEqual(['a', '0000.0000.0002', 'c', '0000.0000.00f0']);
});
