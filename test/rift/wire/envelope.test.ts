import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  bodyOfTie,
  MAX_ENVELOPE_SIZE,
  readEnvelope,
  withOriginHeader,
  writeEnvelope,
} from '../../../src/rift/wire/envelope.ts';
import { MalformedPacket } from '../../../src/rift/wire/malformed.ts';
import { holds } from '../../support/property.ts';

const TIE = { packetNumber: 1, localNonce: 2, remoteNonce: 3, remainingLifetime: 4 };
const EMPTY = new Uint8Array(0);

function signer(keyId, fingerprintSize) {
  const sign = (covered) => createHash('sha512').update(covered).digest().subarray(0, fingerprintSize);
  return { keyId, fingerprintSize, sign };
}

function signers(largestId) {
  const any = fc.tuple(fc.integer({ min: 1, max: largestId }), fc.integer({ min: 1, max: 64 }));
  return fc.option(
    any.map(([keyId, size]) => signer(keyId, size)),
    { nil: undefined },
  );
}

function expectSignedBy({ keyId, value, covered }, by) {
  const padded = new Uint8Array(4 * Math.ceil((by?.fingerprintSize ?? 0) / 4));
  padded.set(by?.sign(covered) ?? []);
  expect({ keyId, value }).toEqual({ keyId: by?.keyId ?? 0, value: padded });
}

test('what is written is read back, with fingerprints padded to whole words', () => {
  const envelopeFields = fc.record({
    packetNumber: fc.nat(0xffff),
    localNonce: fc.nat(0xffff),
    remoteNonce: fc.nat(0xffff),
    remainingLifetime: fc.option(fc.integer({ min: 0, max: 0xfffffffe }), { nil: undefined, freq: 2 }),
  });
  holds(
    fc.property(
      envelopeFields,
      fc.uint8Array(),
      signers(0xff),
      signers(0xffffff),
      (fields, body, outer, origin) => {
        const isTie = fields.remainingLifetime !== undefined;
        const content = isTie ? withOriginHeader(body, origin) : body;
        const read = readEnvelope(writeEnvelope(fields, content, outer));
        expect(read).toMatchObject({ ...fields, content, body });
        expectSignedBy(read.outer, outer);
        if (isTie) expectSignedBy(read.origin, origin);
        else expect(read.origin).toBeUndefined();
      },
    ),
  );
});

test('the largest envelope is MAX_ENVELOPE_SIZE, around a body of any size', () => {
  const body = new Uint8Array(65_000).fill(7);
  const payload = writeEnvelope(TIE, withOriginHeader(body, signer(1, 64)), signer(1, 64));
  expect(payload.length).toBe(MAX_ENVELOPE_SIZE + body.length);
  expect(Buffer.compare(readEnvelope(payload).body, body)).toBe(0);
});

test('a TIE stays a TIE at the greatest lifetime', () => {
  const payload = writeEnvelope({ ...TIE, remainingLifetime: 0xffffffff }, withOriginHeader(EMPTY));
  expect(readEnvelope(payload).remainingLifetime).toBe(0xfffffffe);
});

test('every truncation of the headers is refused', () => {
  const content = withOriginHeader(EMPTY, signer(1, 20));
  const payload = writeEnvelope(TIE, content, signer(1, 32));
  payload.forEach((_, length) =>
    expect(() => readEnvelope(payload.subarray(0, length))).toThrow(MalformedPacket),
  );
  content.forEach((_, length) =>
    expect(() => bodyOfTie(content.subarray(0, length))).toThrow(MalformedPacket),
  );
});

test('another magic number or major version is refused, and the reserved byte is ignored', () => {
  const payload = writeEnvelope(TIE, withOriginHeader(EMPTY));
  expect(() => readEnvelope(payload.with(1, 0))).toThrow('magic number is missing at byte 0');
  expect(() => readEnvelope(payload.with(5, 7))).toThrow('major version 7 instead of 8 at byte 5');
  expect(readEnvelope(payload.with(4, 0xff))).toMatchObject(TIE);
});
