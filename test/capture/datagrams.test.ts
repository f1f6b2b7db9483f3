import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DatagramFinder } from '../../src/capture/datagrams.ts';
import { MAX_UNFINISHED } from '../../src/capture/reassembly.ts';
import { holds } from '../support/property.ts';
import { fragmentHeader, hex, ipv4, ipv6, udp } from './builders.ts';

const PAYLOAD = Buffer.from('a payload that takes five units');
const WHOLE = udp(PAYLOAD);
const MACS = '00'.repeat(12);
const piece = (offset, end?, id = 1) =>
  ipv4(WHOLE.subarray(offset, end), { offset, more: end !== undefined, id });

function find(frames: Buffer[], describe = () => ({})) {
  const found = [];
  const finder = new DatagramFinder((datagram) => found.push(datagram));
  frames.forEach((bytes, i) => finder.add({ bytes, linkType: 101, time: 0n, ...describe(i) }, i + 1));
  finder.end();
  return found;
}

const outcomes = (...parameters) => find(...parameters).map(({ payload, loss }) => loss ?? String(payload));

test.for([
  [1, `${MACS} 0800`, { vlans: [] }],
  [1, `${MACS} 88a8 e064 8100 0007 0800`, { vlans: [100, 7] }],
  [113, '0004 0001 0006 0000000000000000 8100 0007 0800', { direction: 'out', vlans: [7] }],
  [276, '0800 0000 0000000c 0001 02 06 0000000000000000', { interface: 'if12', direction: 'in', vlans: [] }],
  [228, '', { vlans: [] }],
])('link type %i with the header %s, IP options and a trailer', ([linkType, header, place]) => {
  const frame = Buffer.concat([hex(header), ipv4(WHOLE, { options: hex('94040000') }), hex('deadbeef')]);
  const [datagram] = find([frame], () => ({ linkType }));
  expect(datagram).toMatchObject({ payload: PAYLOAD, sourcePort: 1000, destinationPort: 2000, hopLimit: 1 });
  expect(datagram.place).toEqual(place);
});

test('IPv6 has extension headers before and after the fragment header', () => {
  const [hopByHop, routing] = [hex('2b00 010400000000'), hex(`2c01 ${'00'.repeat(14)}`)];
  const rest = Buffer.concat([hex('3300 010400000000'), hex(`1102 ${'00'.repeat(14)}`), WHOLE]);
  const frames = [
    ipv6(0, hopByHop, routing, fragmentHeader(60, 0, true), rest.subarray(0, 40)),
    ipv6(44, fragmentHeader(17, 0, false), WHOLE),
    ipv6(0, hopByHop, routing, fragmentHeader(59, 40, false), rest.subarray(40)),
  ];
  expect(find(frames)).toMatchObject([
    { frame: 2, payload: PAYLOAD, loss: undefined },
    { frame: 3, payload: PAYLOAD, loss: undefined, fragments: 2 },
  ]);
});

test('the fragments of two packets may come mixed and in any order', () => {
  const pieces = [1, 2].flatMap((id) => [piece(0, 16, id), piece(16, 24, id), piece(24, undefined, id)]);
  const orders = fc.shuffledSubarray(pieces, { minLength: pieces.length });
  holds(fc.property(orders, (frames) => void expect(outcomes(frames)).toEqual([`${PAYLOAD}`, `${PAYLOAD}`])));
});

test('a fragment may be repeated, and those of different links stay apart', () => {
  const frames = [piece(0, 16), piece(0, 16), piece(16), piece(16)];
  expect(outcomes(frames.slice(0, 3))).toEqual([`${PAYLOAD}`]);
  expect(outcomes(frames, (i) => ({ interface: `${i % 2}` }))).toEqual([`${PAYLOAD}`, `${PAYLOAD}`]);
});

test.for([
  ['a fragment is missing', [piece(0, 16), piece(24)]],
  ['overlapping fragments differ', [piece(0, 16), ipv4(Buffer.alloc(24), { offset: 8 })]],
  ['the fragments disagree on the size', [piece(0, 16), piece(24), ipv4(Buffer.alloc(8), { offset: 48 })]],
  ['a fragment ends beyond 65535 bytes', [piece(0, 16), ipv4(Buffer.alloc(8), { offset: 65_528 })]],
  ["only 40 of an IP packet's 59 bytes were captured", [ipv4(WHOLE).subarray(0, 40)]],
  ["only 40 of an IP packet's 43 bytes were captured", [piece(0, 16), piece(16).subarray(0, 40)]],
  ['UDP announces 39 bytes, and IP carries 20', [ipv4(WHOLE.subarray(0, 20))]],
])('the start of a datagram is handed on when %s', ([loss, frames]) => {
  expect(outcomes(frames)).toEqual([loss]);
});

test('fragments wait for a minute, and only so many of them', () => {
  const after = (seconds) =>
    outcomes([piece(0, 16), piece(16)], (i) => ({ time: BigInt(i * seconds * 1e9) }));
  expect([after(60), after(61)]).toEqual([[`${PAYLOAD}`], ['a fragment is missing']]);
  const [first, second] = outcomes(Array.from({ length: MAX_UNFINISHED + 1 }, (_, id) => piece(0, 16, id)));
  expect([first, second]).toEqual([expect.stringMatching(/limit of 1024/), 'a fragment is missing']);
});

test('a frame that is changed or cut yields at most one datagram, and no error', () => {
  const originals = fc.constantFrom(ipv4(WHOLE), piece(0, 16), ipv6(44, fragmentHeader(17, 0, true), WHOLE));
  const changed = fc
    .tuple(originals, fc.nat(50), fc.nat(255), fc.nat(120))
    .map(([frame, at, value, size]) =>
      Buffer.from(frame.map((byte, i) => (i === at ? value : byte))).subarray(0, size),
    );
  const property = fc.property(
    fc.array(changed),
    fc.constantFrom(1, 101, 101, 113, 276),
    (frames, linkType) => {
      return find(frames, () => ({ linkType })).length <= frames.length;
    },
  );
  holds(property, 1000);
});
