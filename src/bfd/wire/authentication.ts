/** The authentication section for Keyed MD5 and Keyed SHA1 (RFC 5880 sections 4.3 and 4.4). */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Key } from '../../protocol/keys.ts';
import { FLAG, SIZE } from './packet.ts';

/** By Auth Type, as iana-bfd-types names them. */
export const AUTHENTICATION_NAMES: Readonly<Record<number, string>> = {
  2: 'keyed-md5',
  3: 'meticulous-keyed-md5',
  4: 'keyed-sha1',
  5: 'meticulous-keyed-sha1',
};

const AT = {
  flags: 1,
  packetLength: 3,
  type: SIZE,
  length: SIZE + 1,
  keyId: SIZE + 2,
  sequence: SIZE + 4,
  digest: SIZE + 8,
};

const typeOf = ({ hash }: Key, meticulous: boolean): number => (hash === 'md5' ? 2 : 4) + Number(meticulous);
const packetSizeOf = ({ hash }: Key): number => AT.digest + (hash === 'md5' ? 16 : 20);

/** It covers the packet with the padded secret in the digest's place. */
function digestOf(packet: Uint8Array, key: Key): Buffer {
  const padding = new Uint8Array(packetSizeOf(key) - AT.digest - key.secret.length);
  return createHash(key.hash)
    .update(packet.subarray(0, AT.digest))
    .update(key.secret)
    .update(padding)
    .digest();
}

export function withAuthentication(
  plain: Uint8Array,
  key: Key,
  meticulous: boolean,
  sequence: number,
): Uint8Array {
  const packet = Buffer.alloc(packetSizeOf(key));
  packet.set(plain);
  packet[AT.flags]! |= FLAG.authenticated;
  packet[AT.packetLength] = packet.length;
  packet[AT.type] = typeOf(key, meticulous);
  packet[AT.length] = packet.length - SIZE;
  packet[AT.keyId] = key.id;
  packet.writeUInt32BE(sequence, AT.sequence);
  packet.set(digestOf(packet, key), AT.digest);
  return packet;
}

/** Of a packet that was decoded and has the A bit. */
export function keyIdOf(packet: Uint8Array): number | undefined {
  return packet[AT.packetLength]! > AT.keyId ? packet[AT.keyId] : undefined;
}

/** Gives `undefined` unless the section has the type and the length that go with the key. */
export function readSection(
  packet: Uint8Array,
  key: Key,
  meticulous: boolean,
): { type: number; sequence: number } | undefined {
  const [type, size] = [typeOf(key, meticulous), packetSizeOf(key)];
  if (packet[AT.type] !== type || packet[AT.packetLength] !== size || packet[AT.length] !== size - SIZE)
    return undefined;
  return { type, sequence: new DataView(packet.buffer, packet.byteOffset).getUint32(AT.sequence) };
}

/** Of a packet whose section was read. */
export function hasRightDigest(packet: Uint8Array, key: Key): boolean {
  return timingSafeEqual(packet.subarray(AT.digest, packetSizeOf(key)), digestOf(packet, key));
}
