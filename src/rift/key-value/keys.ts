/** Keys and key targets (RFC 9992). */
import type { SystemId } from '../../net/system-id.ts';
import type { PublishedKey } from '../config.ts';
import {
  KEYVALUETARGET_ALL_SOUTH_LEAVES,
  KEYVALUETARGET_DEFAULT,
  KVTypes,
} from '../wire/schema.generated.ts';

/** Sections 2 and 2.1: no part of a key is zero. */
export function isLegalKey(key: number): boolean {
  const type = key >>> 24;
  if (type === KVTypes.Experimental || type === KVTypes.WellKnown)
    return (key & 0xff0000) > 0 && (key & 0xffff) > 0;
  return type > 0 && (key & 0xffffff) > 0;
}

const THRIFT = { stop: 0, i8: 3, i64: 10 };

/** A SystemIdentifierKV in Thrift's binary protocol (section 3.1.1.1). */
export function tieBreakValue(systemId: SystemId, level: number): Uint8Array {
  const id = Array.from({ length: 8 }, (_, byte) =>
    Number(BigInt.asUintN(8, systemId >> BigInt(56 - 8 * byte))),
  );
  return Uint8Array.of(THRIFT.i64, 0, 1, ...id, THRIFT.i8, 0, 2, level, THRIFT.stop);
}

const SEEDS = [67_438_371_571n, 37_087_353_685n, 88_675_895_388n];

/** The Bloom filter of figure 9. It leaves the byte order to the machine, and we take the little-endian one. */
export function targetBits(systemId: SystemId): bigint {
  let bits = 0n;
  SEEDS.forEach((seed, turn) => {
    const mixed = systemId ^ seed;
    const rotated = BigInt.asUintN(64, (mixed << BigInt(turn)) | (mixed >> BigInt(64 - turn)));
    let hash = 0;
    for (let byte = 0n; byte < 8n; byte++) {
      hash = (((hash >> 4) | (hash << 4)) & 0xff) ^ Number((rotated >> (8n * byte)) & 0xffn);
    }
    bits |= 1n << BigInt(hash % 64);
  });
  return bits;
}

export function targetsOf({ targets }: PublishedKey): bigint {
  if (targets === 'leaves') return KEYVALUETARGET_ALL_SOUTH_LEAVES;
  const bits = targets?.reduce((all, systemId) => all | targetBits(systemId), 0n) ?? KEYVALUETARGET_DEFAULT;
  // A full filter lets every node through, but its value is reserved for the leaves.
  return bits === KEYVALUETARGET_ALL_SOUTH_LEAVES ? KEYVALUETARGET_DEFAULT : bits;
}

export function isTargeted(targets: bigint, systemId: SystemId, isLeaf: boolean): boolean {
  if (targets === KEYVALUETARGET_DEFAULT) return true;
  if (targets === KEYVALUETARGET_ALL_SOUTH_LEAVES) return isLeaf;
  const bits = targetBits(systemId);
  return (targets & bits) === bits;
}
