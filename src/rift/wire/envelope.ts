// The security envelope around every packet (RFC 9692 section 6.9.3):
//
//   magic:2 packet-number:2 reserved:1 major-version:1 key-id:1 words:1 fingerprint
//   local-nonce:2 remote-nonce:2 remaining-lifetime:4
//   origin-key-id:3 words:1 fingerprint        (TIEs only)
//   body
//
// Each fingerprint covers all the bytes after it.
import { MalformedPacket } from './malformed.ts';
import { PROTOCOL_MAJOR_VERSION, UNDEFINED_SECURITYKEY_ID } from './schema.generated.ts';

export interface Signer {
  keyId: number;
  /** In bytes. The envelope pads it to whole words. */
  fingerprintSize: number;
  sign(covered: Uint8Array): Uint8Array;
}

export interface Fingerprint {
  keyId: number;
  value: Uint8Array;
  covered: Uint8Array;
}

/** What a sender chooses anew for each packet. */
export interface EnvelopeFields {
  packetNumber: number;
  localNonce: number;
  remoteNonce: number;
  /** Undefined unless the packet is a TIE. */
  remainingLifetime: number | undefined;
}

export interface Envelope extends EnvelopeFields {
  majorVersion: number;
  outer: Fingerprint;
  origin: Fingerprint | undefined;
  /** The origin header, if any, and the body: what a TIE is stored and reflooded as. */
  content: Uint8Array;
  body: Uint8Array;
}

const MAGIC = 0xa1f7;
const NOT_A_TIE = 0xffffffff;
const WORD = 4;
const OUTER_HEADER_SIZE = 8;
const NONCES_AND_LIFETIME_SIZE = 8;
const ORIGIN_HEADER_SIZE = 4;
const SHA_512_SIZE = 64;
const NO_FINGERPRINT = new Uint8Array(0);

/** The room to leave for both headers with the longest fingerprints that we send. */
export const MAX_ENVELOPE_SIZE =
  OUTER_HEADER_SIZE + NONCES_AND_LIFETIME_SIZE + ORIGIN_HEADER_SIZE + 2 * SHA_512_SIZE;

function u16(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 8) | bytes[at + 1]!;
}

function u32(bytes: Uint8Array, at: number): number {
  return u16(bytes, at) * 0x10000 + u16(bytes, at + 2);
}

function need(payload: Uint8Array, size: number): void {
  if (payload.length < size) throw new MalformedPacket('the envelope is cut short', payload.length);
}

/** Both headers end in the length of the fingerprint that follows them. */
function readFingerprint(payload: Uint8Array, headerEnd: number, keyId: number): Fingerprint {
  const end = headerEnd + WORD * payload[headerEnd - 1]!;
  need(payload, end);
  const value = end === headerEnd ? NO_FINGERPRINT : payload.subarray(headerEnd, end);
  return { keyId, value, covered: payload.subarray(end) };
}

function readOrigin(payload: Uint8Array, start: number): Fingerprint {
  need(payload, start + ORIGIN_HEADER_SIZE);
  return readFingerprint(payload, start + ORIGIN_HEADER_SIZE, u32(payload, start) >>> 8);
}

export function hasMagic(payload: Uint8Array): boolean {
  return payload.length >= 2 && u16(payload, 0) === MAGIC;
}

/** Returns views of `payload`, and checks no fingerprint. Throws MalformedPacket. */
export function readEnvelope(payload: Uint8Array): Envelope {
  need(payload, OUTER_HEADER_SIZE);
  if (!hasMagic(payload)) throw new MalformedPacket('the RIFT magic number is missing', 0);
  const majorVersion = payload[5]!;
  if (majorVersion !== PROTOCOL_MAJOR_VERSION) {
    throw new MalformedPacket(`major version ${majorVersion} instead of ${PROTOCOL_MAJOR_VERSION}`, 5);
  }
  const outer = readFingerprint(payload, OUTER_HEADER_SIZE, payload[6]!);
  const noncesStart = OUTER_HEADER_SIZE + outer.value.length;
  const contentStart = noncesStart + NONCES_AND_LIFETIME_SIZE;
  need(payload, contentStart);
  const lifetime = u32(payload, noncesStart + 4);
  const origin = lifetime === NOT_A_TIE ? undefined : readOrigin(payload, contentStart);
  const content = payload.subarray(contentStart);
  return {
    packetNumber: u16(payload, 2),
    majorVersion,
    outer,
    localNonce: u16(payload, noncesStart),
    remoteNonce: u16(payload, noncesStart + 2),
    remainingLifetime: origin ? lifetime : undefined,
    origin,
    content,
    body: origin ? origin.covered : content,
  };
}

function fingerprintWords(signer: Signer | undefined): number {
  return signer ? Math.ceil(signer.fingerprintSize / WORD) : 0;
}

/** Fills in the fingerprint after a header, and its length, once all that it covers is in place. */
function writeFingerprint(bytes: Uint8Array, headerEnd: number, signer: Signer | undefined): void {
  const words = fingerprintWords(signer);
  bytes[headerEnd - 1] = words;
  if (!signer) return;
  const end = headerEnd + WORD * words;
  const fingerprint = signer.sign(bytes.subarray(end));
  bytes.subarray(headerEnd, end).fill(0).set(fingerprint);
}

let outgoing = new DataView(new ArrayBuffer(2048));

/**
 * Makes a UDP payload, which is valid only until the next call. `content` is a body, or for a TIE
 * what `withOriginHeader` or `Envelope.content` gave.
 */
export function writeEnvelope(fields: EnvelopeFields, content: Uint8Array, signer?: Signer): Uint8Array {
  const noncesStart = OUTER_HEADER_SIZE + WORD * fingerprintWords(signer);
  const contentStart = noncesStart + NONCES_AND_LIFETIME_SIZE;
  const size = contentStart + content.length;
  if (size > outgoing.byteLength) outgoing = new DataView(new ArrayBuffer(2 * size));
  const payload = new Uint8Array(outgoing.buffer, 0, size);
  payload.set(content, contentStart);
  outgoing.setUint16(0, MAGIC);
  outgoing.setUint16(2, fields.packetNumber);
  outgoing.setUint8(5, PROTOCOL_MAJOR_VERSION);
  outgoing.setUint8(6, signer?.keyId ?? UNDEFINED_SECURITYKEY_ID);
  outgoing.setUint16(noncesStart, fields.localNonce);
  outgoing.setUint16(noncesStart + 2, fields.remoteNonce);
  // A TIE whose lifetime were all ones would be taken for a packet without an origin header.
  const lifetime = fields.remainingLifetime;
  outgoing.setUint32(noncesStart + 4, lifetime === undefined ? NOT_A_TIE : Math.min(lifetime, NOT_A_TIE - 1));
  writeFingerprint(payload, OUTER_HEADER_SIZE, signer);
  return payload;
}

/** Makes the content of a TIE that we originate, in memory of its own. */
export function withOriginHeader(body: Uint8Array, signer?: Signer): Uint8Array {
  const bodyStart = ORIGIN_HEADER_SIZE + WORD * fingerprintWords(signer);
  const content = new Uint8Array(bodyStart + body.length);
  const keyId = signer?.keyId ?? UNDEFINED_SECURITYKEY_ID;
  content.set([keyId >> 16, keyId >> 8, keyId]);
  content.set(body, bodyStart);
  writeFingerprint(content, ORIGIN_HEADER_SIZE, signer);
  return content;
}

/** A view of what follows the origin header. */
export function bodyOfTie(content: Uint8Array): Uint8Array {
  return readOrigin(content, 0).covered;
}
