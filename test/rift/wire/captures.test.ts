import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bodyOfTie, readEnvelope, withOriginHeader, writeEnvelope } from '../../../src/rift/wire/envelope.ts';
import { decodePacket, encodePacket } from '../../../src/rift/wire/packet.ts';
import { needs, shared, sharedPath } from '../../support/needs.ts';

const CAPTURES = ['two-node', 'two-node-ipv6-only', 'ztp', 'hmac-sha-256', 'negative-disaggregation'];
const EXTENSION_FIELDS = ['auto_evpn_support', 'auto_flood_reflection_support', 'auto_evpn_model'];
const SECRETS = { 1: 'example-outer-key-1', 200: 'example-outer-key-200', 66051: 'example-origin-key-66051' };

const hex = (bytes) => bytes && Buffer.from(bytes).toString('hex');

function packetsOf(context, name) {
  const path = `rift/captures/${name}.jsonl`;
  needs(context, shared(path));
  const lines = readFileSync(sharedPath(path), 'utf8').trim().split('\n');
  expect(lines.length).toBeGreaterThan(5);
  return lines.map((line) => {
    const record = JSON.parse(line, (key, value) => (EXTENSION_FIELDS.includes(key) ? undefined : value));
    const extended = EXTENSION_FIELDS.some((field) => line.includes(field));
    return { ...record, extended, payload: Uint8Array.from(Buffer.from(record.hex, 'hex')) };
  });
}

function asRecorded(packet) {
  const plain = (_, value) =>
    typeof value === 'bigint' ? String(value) : value instanceof Uint8Array ? hex(value) : value;
  return JSON.parse(JSON.stringify(packet, plain));
}

function signerFor({ keyId }) {
  const sign = (covered) => createHmac('sha256', SECRETS[keyId]).update(covered).digest();
  return keyId === 0 ? undefined : { keyId, fingerprintSize: 32, sign };
}

describe.for(CAPTURES)('%s', (name) => {
  test('every packet decodes to the values beside it', (context) => {
    for (const { payload, envelope, packet } of packetsOf(context, name)) {
      const read = readEnvelope(payload);
      expect({
        magic: 0xa1f7,
        reserved: 0,
        packet_number: read.packetNumber,
        major_version: read.majorVersion,
        outer_key_id: read.outer.keyId,
        outer_fingerprint: hex(read.outer.value),
        nonce_local: read.localNonce,
        nonce_remote: read.remoteNonce,
        remaining_lifetime: read.remainingLifetime ?? 0xffffffff,
        origin_key_id: read.origin?.keyId,
        origin_fingerprint: hex(read.origin?.value),
      }).toEqual(envelope);
      expect(asRecorded(decodePacket(read.body))).toEqual(packet);
    }
  });

  test('we write the same bytes, and a TIE keeps its unknown fields when reflooded', (context) => {
    for (const { payload, extended } of packetsOf(context, name)) {
      const read = readEnvelope(payload);
      if (!extended) expect(hex(encodePacket(decodePacket(read.body)))).toBe(hex(read.body));
      expect(hex(writeEnvelope(read, read.content, signerFor(read.outer)))).toBe(hex(payload));
      if (!read.origin) continue;
      expect(hex(withOriginHeader(read.body, signerFor(read.origin)))).toBe(hex(read.content));
      expect(hex(bodyOfTie(read.content))).toBe(hex(read.body));
    }
  });
});

test('the fingerprints of the keyed capture are those of the covered bytes', (context) => {
  const envelopes = packetsOf(context, 'hmac-sha-256').map(({ payload }) => readEnvelope(payload));
  const fingerprints = envelopes.flatMap(({ outer, origin }) => (origin ? [outer, origin] : [outer]));
  expect(new Set(fingerprints.map(({ keyId }) => keyId))).toEqual(new Set([1, 200, 66051]));
  for (const each of fingerprints) expect(hex(signerFor(each).sign(each.covered))).toBe(hex(each.value));
});
