/** The entries of RFC 2080 section 2.1. */
import {
  type Address,
  address,
  isLinkLocal,
  isLoopback,
  isMulticast,
  readAddress,
  UNSPECIFIED,
  writeAddress,
} from '../../net/address.ts';
import {
  formatPrefix,
  type Prefix,
  prefixAddress,
  prefixLength,
  readPrefix,
  writePrefixAddress,
} from '../../net/prefix.ts';
import {
  type BadEntry,
  type Dialect,
  entriesOf,
  type Entry,
  ENTRY_SIZE,
  HEADER_SIZE,
  INFINITY,
} from './message.ts';

const AT = { tag: 16, length: 18, metric: 19 };
const NEXT_HOP = 0xff;
const IP_AND_UDP_HEADERS = 40 + 8;
const [LEAST_MTU, MOST_MTU] = [1280, 65_535];

/** Section 2.4.2. */
function isRoutable(prefix: Prefix): boolean {
  const first = prefixAddress(prefix);
  const isUnspecified = first === UNSPECIFIED[6] && prefixLength(prefix) === 128;
  return !isMulticast(first) && !isLinkLocal(first) && !isLoopback(first) && !isUnspecified;
}

function readEntry(entry: Buffer, nextHop?: Address): Entry | BadEntry {
  const length = entry[AT.length]!;
  if (length > 128) return { fault: `it has the prefix length ${length}` };
  const prefix = readPrefix(entry, 0, 6, length);
  if (!isRoutable(prefix)) return { fault: `${formatPrefix(prefix)} is no global unicast destination` };
  return { prefix, metric: entry[AT.metric]!, tag: entry.readUInt16BE(AT.tag), nextHop };
}

const room: Dialect['room'] = (entry, previous) => (entry.nextHop === previous?.nextHop ? 1 : 2);

export const RIPNG: Dialect = {
  family: 6,
  port: 521,
  group: address('ff02::9'),
  version: 1,
  hopLimit: 255,
  isRoutable,
  wholeTableRequest: new Uint8Array(ENTRY_SIZE).fill(INFINITY, AT.metric),
  asksForWholeTable: (body) =>
    body.length === ENTRY_SIZE &&
    readAddress(body, 0, 6) === UNSPECIFIED[6] &&
    body[AT.length] === 0 &&
    body[AT.metric] === INFINITY,
  capacity: (mtu) =>
    Math.floor(
      (Math.min(Math.max(mtu, LEAST_MTU), MOST_MTU) - IP_AND_UDP_HEADERS - HEADER_SIZE) / ENTRY_SIZE,
    ),
  read(body) {
    let nextHop: Address | undefined;
    return entriesOf(body).flatMap((entry) => {
      if (entry[AT.metric] !== NEXT_HOP) return readEntry(entry, nextHop);
      // Section 2.1.1: any but a link-local one stands for the sender.
      const named = readAddress(entry, 0, 6);
      nextHop = isLinkLocal(named) ? named : undefined;
      return [];
    });
  },
  room,
  write(entries) {
    const body = Buffer.alloc(2 * entries.length * ENTRY_SIZE);
    let at = 0;
    entries.forEach((entry, index) => {
      if (room(entry, entries[index - 1]) > 1) {
        writeAddress(entry.nextHop ?? UNSPECIFIED[6], body, at);
        body[at + AT.metric] = NEXT_HOP;
        at += ENTRY_SIZE;
      }
      writePrefixAddress(entry.prefix, body, at);
      body.writeUInt16BE(entry.tag, at + AT.tag);
      body[at + AT.length] = prefixLength(entry.prefix);
      body[at + AT.metric] = entry.metric;
      at += ENTRY_SIZE;
    });
    return body.subarray(0, at);
  },
  answer(body, _, metricOf) {
    const copy = new Uint8Array(body);
    for (const entry of entriesOf(copy).filter((each) => each[AT.metric] !== NEXT_HOP)) {
      const read = readEntry(entry);
      entry[AT.metric] = 'fault' in read ? INFINITY : metricOf(read.prefix);
    }
    return copy;
  },
};
