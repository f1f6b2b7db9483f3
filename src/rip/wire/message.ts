/** What RIPv2 and RIPng messages have in common: a header of 4 bytes, and entries of 20. */
import type { Address, Family } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import type { LinkAddress } from '../../protocol/host.ts';

export const INFINITY = 16;
export const [REQUEST, RESPONSE] = [1, 2];
export const [HEADER_SIZE, ENTRY_SIZE] = [4, 20];

export interface Entry {
  readonly prefix: Prefix;
  readonly metric: number;
  readonly tag: number;
  /** If absent, the sender. */
  readonly nextHop?: Address;
}

/** An entry that cannot be used, and why. */
export interface BadEntry {
  readonly fault: string;
}

export type DropReason = 'malformed' | 'version' | 'source' | 'authentication' | 'replay' | 'limit';

/** A whole message is discarded. The text never holds a secret. */
export class Refusal extends Error {
  constructor(
    readonly reason: DropReason,
    detail: string,
  ) {
    super(detail);
  }
}

/** Where the two versions differ. A `body` is whole entries, without header and authentication. */
export interface Dialect {
  readonly family: Family;
  readonly port: number;
  readonly group: Address;
  readonly version: number;
  readonly hopLimit: number;
  readonly wholeTableRequest: Uint8Array;
  isRoutable(prefix: Prefix): boolean;
  asksForWholeTable(body: Uint8Array): boolean;
  /** Entries in a message, before authentication takes its share. */
  capacity(mtu: number): number;
  /** `subnets` are those of the link, for an entry without a mask. Metrics are not judged. */
  read(body: Uint8Array, subnets: readonly LinkAddress[]): (Entry | BadEntry)[];
  /** How many entries' room this one takes after another. */
  room(entry: Entry, previous: Entry | undefined): number;
  write(entries: readonly Entry[]): Uint8Array;
  /** The body of a specific request, with the metric of each entry replaced. */
  answer(body: Uint8Array, subnets: readonly LinkAddress[], metricOf: (prefix: Prefix) => number): Uint8Array;
}

export function withHeader(command: number, version: number, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([Uint8Array.of(command, version, 0, 0), ...parts]);
}

/** Gives the command. */
export function checkHeader(message: Uint8Array, { version, family }: Dialect): number {
  if (message.length < HEADER_SIZE) throw new Refusal('malformed', `it has only ${message.length} bytes`);
  // RFC 2453 section 5 has later versions read as this one. Version 1 is neither sent nor believed (section 5.1).
  if (family === 4 ? message[1]! < version : message[1] !== version)
    throw new Refusal('version', `it has version ${message[1]}`);
  const command = message[0]!;
  if (command !== REQUEST && command !== RESPONSE)
    throw new Refusal('malformed', `it has the unknown command ${command}`);
  return command;
}

export function checkBody(body: Uint8Array): Uint8Array {
  if (body.length % ENTRY_SIZE === 0) return body;
  throw new Refusal('malformed', `it ends ${body.length % ENTRY_SIZE} bytes into an entry`);
}

export function entriesOf(body: Uint8Array): Buffer[] {
  const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
  return Array.from({ length: body.length / ENTRY_SIZE }, (_, index) =>
    bytes.subarray(index * ENTRY_SIZE, (index + 1) * ENTRY_SIZE),
  );
}
