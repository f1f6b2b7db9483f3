import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CaptureFile } from '../../src/capture/file.ts';
import { Failure } from '../../src/text/failure.ts';
import { holds } from '../support/property.ts';
import { hex, pcap, writer } from './builders.ts';

const FRAMES = ['01', '0203', '0405060708'].map(hex);

function read(bytes: Buffer, pieceSize = Infinity) {
  const frames = [];
  const file = new CaptureFile('f', (frame) => frames.push(frame));
  try {
    for (let at = 0; at < bytes.length; at += pieceSize) file.push(bytes.subarray(at, at + pieceSize));
    file.end();
    return { frames };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { frames, error: `${error.exitStatus} ${error.message}` };
  }
}

describe.for(['LE', 'BE'] as const)('in byte order %s', (order) => {
  const w = writer(order);
  const start = [w.section(), w.interface(1)];
  const pcapng = Buffer.concat([...start, ...FRAMES.map((frame) => w.packet(frame))]);

  test.for([
    [0xa1b2c3d4, 1_000_005_000n],
    [0xa1b23c4d, 1_000_000_005n],
  ])('the magic of pcap sets the unit of time', ([magic, time]) => {
    expect(read(w.pcap([FRAMES[0]], 0x1000_0001, magic))).toEqual({
      frames: [{ time, linkType: 1, bytes: FRAMES[0] }],
    });
  });

  test('pcapng has three kinds of packet block, and sections and interfaces of their own kind', () => {
    const other = writer(order === 'LE' ? 'BE' : 'LE');
    const tenSeconds = order === 'LE' ? w.u32(10, 0) : w.u32(0, 10);
    const blocks = [
      ...start,
      w.interface(113, w.option(2, Buffer.from('swp10')), w.option(9, hex('82')), w.option(14, tenSeconds)),
      w.block(0x0bad, hex('ffff')),
      w.packet(FRAMES[0], 3, 1),
      w.block(3, w.u32(2), FRAMES[1]),
      w.block(2, w.u16(0, 9), w.u32(0, 7, 5, 5), FRAMES[2]),
      other.section(),
      other.interface(101, other.option(9, hex('09'))),
      other.packet(FRAMES[0], 3),
    ];
    expect(read(Buffer.concat(blocks))).toEqual({
      frames: [
        { interface: 'swp10', linkType: 113, time: 10_750_000_000n, bytes: FRAMES[0] },
        { interface: '0', linkType: 1, time: undefined, bytes: FRAMES[1] },
        { interface: '0', linkType: 1, time: 7000n, bytes: FRAMES[2] },
        { interface: '0', linkType: 101, time: 3n, bytes: FRAMES[0] },
      ],
    });
  });

  test.for([
    { name: 'pcap', bytes: w.pcap(FRAMES), headerEnds: [24], frameEnds: [41, 59, 80] },
    { name: 'pcapng', bytes: pcapng, headerEnds: [28, 48], frameEnds: [84, 120, 160] },
  ])(
    '$name that is cut anywhere gives its whole frames, and the place',
    ({ bytes, headerEnds, frameEnds }) => {
      for (let size = 4; size <= bytes.length; size++) {
        const { frames, error } = read(bytes.subarray(0, size), 1 + (size % 7));
        expect(frames.map((frame) => frame.bytes)).toEqual(FRAMES.filter((_, i) => frameEnds[i] <= size));
        const last = [0, ...headerEnds, ...frameEnds].findLast((end) => end <= size);
        if (last === size) expect(error).toBeUndefined();
        else expect(error).toMatch(new RegExp(`^1 f: cut short at byte ${size}, .* starts at byte ${last}$`));
      }
    },
  );

  test.for([
    [w.u32(6, 0, 0), 'no block can have 0 bytes'],
    [w.u32(6, 2 ** 31, 0), 'a record of 2147483648 bytes is over the limit of 16 MiB'],
    [w.u32(6, 12, 16), 'the two sizes of a block differ'],
    [w.block(6, w.u32(0, 0, 0, 99, 99)), 'a block is too small for what it holds'],
    [w.packet(FRAMES[0], 0, 4), 'a frame is from interface 4, which is not described'],
  ])('damage is refused with its place: %$', ([damage, words]) => {
    const { frames, error } = read(Buffer.concat([pcapng, damage]));
    expect([frames.length, error]).toEqual([3, `2 f: damaged at byte 160, after frame 3: ${words}`]);
  });

  test('no change to a file causes any error but ours', () => {
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(fc.constantFrom(pcapng, w.pcap(FRAMES)), changes, (original, changed) => {
      const bytes = Buffer.from(original);
      for (const [at, value] of changed) bytes[at % bytes.length] = value;
      expect(read(bytes, 5)).toEqual(read(bytes));
    });
    holds(property, 1000);
  });
});

test('what is no capture is named', () => {
  expect(read(hex('')).error).toMatch(/^2 f: empty/);
  expect(read(Buffer.from('12:00:00 IP 192.0.2.1')).error).toMatch(/^2 f: neither pcap nor pcapng/);
  expect(read(gzipSync(pcap(FRAMES))).error).toMatch(/^2 f: compressed with gzip/);
});
