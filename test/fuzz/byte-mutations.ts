/** Mutations that know no more of a packet than Thrift's type codes. */
import { WireType } from '../../src/rift/wire/wire-type.ts';
import type { Dice } from './dice.ts';

const TYPES = Object.values(WireType);
const COUNTED = { [WireType.string]: 3, [WireType.list]: 4, [WireType.set]: 4, [WireType.map]: 5 };
const LARGEST_DATAGRAM = 65_507;

const spliced = (bytes: Buffer, at: number, removed: number, added: Uint8Array) =>
  Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);

function word(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** The next place that looks like the start of a field, or else `from`. */
function nextField(bytes: Buffer, from: number, isWanted = (type) => TYPES.includes(type)) {
  for (let at = from; at < bytes.length; at++) if (isWanted(bytes[at]) && bytes[at + 1] === 0) return at;
  return from;
}

const MUTATIONS: Record<string, (dice: Dice, bytes: Buffer, at: number) => Buffer> = {
  flipBit: (dice, bytes, at) => spliced(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << dice.below(8)))),
  setByte: (dice, bytes, at) => spliced(bytes, at, 1, Buffer.of(dice.integer(8))),
  setWord: (dice, bytes, at) => spliced(bytes, at, 4, word(dice.integer(32))),
  truncate: (_, bytes, at) => bytes.subarray(0, at),
  remove: (dice, bytes, at) => spliced(bytes, at, dice.few(64), Buffer.of()),
  insert: (dice, bytes, at) => spliced(bytes, at, 0, dice.bytes(dice.few(2000))),
  repeat: (dice, bytes, at) => spliced(bytes, at, 0, bytes.subarray(dice.below(at), at)),
  changeType: (dice, bytes, at) => spliced(bytes, nextField(bytes, at), 1, Buffer.of(dice.pick(TYPES))),
  changeFieldNumber: (dice, bytes, at) =>
    spliced(bytes, nextField(bytes, at) + 2, 1, Buffer.of(dice.below(40))),
  lieAboutCount(dice, bytes, at) {
    const field = nextField(bytes, at, (type) => type in COUNTED);
    return spliced(bytes, field + (COUNTED[bytes[field]] ?? 0), 4, word(dice.integer(32)));
  },
  nestUnknownField(dice, bytes, at) {
    const depth = dice.pick([2, 63, 64, 65, dice.few(16_000)]);
    const nested = [Buffer.alloc(3 * depth, Buffer.of(WireType.struct, 0, 99)), Buffer.alloc(depth)];
    return spliced(bytes, nextField(bytes, at), 0, Buffer.concat(nested));
  },
};
const ALL = Object.values(MUTATIONS);

export function mutateBytes(dice: Dice, payload: Buffer) {
  let bytes = payload;
  for (let left = dice.few(8); left > 0; left--)
    bytes = dice.pick(ALL)(dice, bytes, dice.below(bytes.length));
  return bytes;
}

export const fitted = (payload: Buffer) => payload.subarray(0, LARGEST_DATAGRAM);
