/** The entries of RFC 2453 section 4. */
import { type Address, address, formatAddress, readAddress, writeAddress } from '../../net/address.ts';
import {
  formatPrefix,
  ipv4Prefix,
  type Prefix,
  prefixLength,
  prefixOf,
  writePrefixAddress,
} from '../../net/prefix.ts';
import type { LinkAddress } from '../../protocol/host.ts';
import { type BadEntry, type Dialect, entriesOf, type Entry, ENTRY_SIZE, INFINITY } from './message.ts';

const AT = { family: 0, tag: 2, address: 4, mask: 8, nextHop: 12, metric: 16 };
const AF_INET = 2;
const MOST_ENTRIES = 25;

const maskOf = (length: number): number => (length === 0 ? 0 : (-1 << (32 - length)) >>> 0);

/** Sections 4.3 and 3.7: the link's mask within the link's own network, and otherwise that of the class. */
function impliedLength(bits: number, subnets: readonly LinkAddress[]): number {
  if (bits === 0) return 0;
  const natural = bits >>> 31 === 0 ? 8 : bits >>> 30 === 2 ? 16 : 24;
  if ((bits & ~maskOf(natural)) === 0) return natural;
  const subnet = subnets.find((each) => prefixOf(each.address, natural) === ipv4Prefix(bits, natural));
  return subnet && (bits & ~maskOf(subnet.prefixLength)) === 0 ? subnet.prefixLength : 32;
}

/** Section 3.9.2: unicast, and not net 0 or 127. */
function isRoutable(prefix: Prefix): boolean {
  const first = prefix.charCodeAt(0);
  return prefixLength(prefix) < 8 ? first < 224 : first !== 0 && first !== 127 && first < 224;
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const addressAt = (body: DataView, at: number): Address =>
  readAddress(new Uint8Array(body.buffer), body.byteOffset + at, 4);

function readEntry(body: DataView, at: number, subnets: readonly LinkAddress[]): Entry | BadEntry {
  const family = body.getUint16(at + AT.family);
  if (family !== AF_INET) return { fault: `it has the address family ${family}` };
  const bits = body.getUint32(at + AT.address);
  const mask = body.getUint32(at + AT.mask);
  const length = mask === 0 ? impliedLength(bits, subnets) : Math.clz32(~mask);
  if (mask !== 0 && (mask !== maskOf(length) || (bits & ~mask) !== 0)) {
    const text = (field: number): string => formatAddress(addressAt(body, at + field));
    return { fault: `${text(AT.address)} with the mask ${text(AT.mask)} is no prefix` };
  }
  const prefix = ipv4Prefix(bits, length);
  if (!isRoutable(prefix)) return { fault: `${formatPrefix(prefix)} is no unicast destination` };
  const nextHop = body.getUint32(at + AT.nextHop) === 0 ? undefined : addressAt(body, at + AT.nextHop);
  return { prefix, metric: body.getUint32(at + AT.metric), tag: body.getUint16(at + AT.tag), nextHop };
}

function read(body: Uint8Array, subnets: readonly LinkAddress[]): (Entry | BadEntry)[] {
  const view = viewOf(body);
  const entries = [];
  for (let at = 0; at < body.length; at += ENTRY_SIZE) entries.push(readEntry(view, at, subnets));
  return entries;
}

export const RIPV2: Dialect = {
  family: 4,
  port: 520,
  group: address('224.0.0.9'),
  version: 2,
  hopLimit: 1,
  isRoutable,
  wholeTableRequest: new Uint8Array(ENTRY_SIZE).fill(INFINITY, ENTRY_SIZE - 1),
  asksForWholeTable(body) {
    const [entry, more] = entriesOf(body);
    return !more && entry?.readUInt16BE(AT.family) === 0 && entry.readUInt32BE(AT.metric) === INFINITY;
  },
  capacity: () => MOST_ENTRIES,
  read,
  room: () => 1,
  write(entries) {
    const body = Buffer.alloc(entries.length * ENTRY_SIZE);
    entries.forEach(({ prefix, metric, tag, nextHop }, index) => {
      const at = index * ENTRY_SIZE;
      body.writeUInt16BE(AF_INET, at + AT.family);
      body.writeUInt16BE(tag, at + AT.tag);
      writePrefixAddress(prefix, body, at + AT.address);
      body.writeUInt32BE(maskOf(prefixLength(prefix)), at + AT.mask);
      if (nextHop) writeAddress(nextHop, body, at + AT.nextHop);
      body.writeUInt32BE(metric, at + AT.metric);
    });
    return body;
  },
  answer(body, subnets, metricOf) {
    const copy = new Uint8Array(body);
    const view = viewOf(copy);
    read(body, subnets).forEach((entry, index) =>
      view.setUint32(index * ENTRY_SIZE + AT.metric, 'fault' in entry ? INFINITY : metricOf(entry.prefix)),
    );
    return copy;
  },
};
