/** The entries of RFC 2453 section 4. */
import { address, formatAddress, readAddress, writeAddress } from '../../net/address.ts';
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

function readEntry(entry: Buffer, subnets: readonly LinkAddress[]): Entry | BadEntry {
  const family = entry.readUInt16BE(AT.family);
  if (family !== AF_INET) return { fault: `it has the address family ${family}` };
  const [bits, mask] = [entry.readUInt32BE(AT.address), entry.readUInt32BE(AT.mask)];
  const length = mask === 0 ? impliedLength(bits, subnets) : Math.clz32(~mask);
  if (mask !== 0 && (mask !== maskOf(length) || (bits & ~mask) !== 0)) {
    const text = (at: number): string => formatAddress(readAddress(entry, at, 4));
    return { fault: `${text(AT.address)} with the mask ${text(AT.mask)} is no prefix` };
  }
  const prefix = ipv4Prefix(bits, length);
  if (!isRoutable(prefix)) return { fault: `${formatPrefix(prefix)} is no unicast destination` };
  const nextHop = entry.readUInt32BE(AT.nextHop) === 0 ? undefined : readAddress(entry, AT.nextHop, 4);
  return { prefix, metric: entry.readUInt32BE(AT.metric), tag: entry.readUInt16BE(AT.tag), nextHop };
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
  read: (body, subnets) => entriesOf(body).map((entry) => readEntry(entry, subnets)),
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
    for (const entry of entriesOf(copy)) {
      const read = readEntry(entry, subnets);
      entry.writeUInt32BE('fault' in read ? INFINITY : metricOf(read.prefix), AT.metric);
    }
    return copy;
  },
};
