/** What makes a router send each notification of ietf-isis, and an LSP with every TLV. */
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { TLV } from '../../src/isis/wire/tlvs.ts';
import { writeHello, writeLsp } from '../../src/isis/wire/write-pdu.ts';
import {
  addressBytes,
  addressesTlv,
  areasTlv,
  type Bytes,
  hex,
  hostnameTlv,
  number,
  padding,
  prefixEntry,
  purgeOriginatorTlv,
  tlv,
  topologiesTlv,
} from '../../src/isis/wire/write-tlvs.ts';
import { listen } from '../support/state.ts';
import { Network, P2P } from '../isis/network.ts';

export const ENVELOPE = { level: 1, maximumAreas: 3 } as const;
export const OWN_LSP = '0000000000010000';
/** Beyond the decimal digits, to which the model limits it. */
export const STRANGE_LSP = '0000000000ff0a0b';

export const password = (key: string) => ({ key, 'crypto-algorithm': 'ietf-key-chain:cleartext' });
export const passwordTlv = (text: string) => tlv(TLV.authentication, [1, ...Buffer.from(text)]);

export function lsp(id: string, tlvs: Bytes = [], { sequence = 1000, lifetime = 1200, flags = 3 } = {}) {
  return writeLsp(ENVELOPE, { id, sequence, lifetime }, flags, tlvs);
}

/** Router 2's, at level 1 alone. */
export function hello(tlvs: Bytes = []) {
  return writeHello(ENVELOPE, { circuitType: 1, source: '000000000002', holdSeconds: 30 }, tlvs);
}

export function withByte(pdu: Buffer, at: number, value: number) {
  return Buffer.from(pdu).fill(value, at, at + 1);
}

export function everyTlv(): Bytes {
  const [ipv4, ipv6] = [address('10.0.0.255'), address('fd00::ff')];
  const unknown = tlv(200, [1, 2]);
  const neighbor = [...hex('0000000000fe0a'), ...number(10, 3), unknown.length, ...unknown];
  const attributes = [
    ...tlv(1, number(7, 4)),
    ...tlv(2, hex('ffffffffffffffff')),
    ...tlv(4, [0xe0]),
    ...tlv(11, addressBytes(ipv4)),
    ...tlv(12, addressBytes(ipv6)),
    ...unknown,
  ];
  const wide = (control: Bytes) => [...number(2 ** 31, 4), ...control, attributes.length, ...attributes];
  const [wide4, wide6] = [wide([0x40 | 8, 11]), wide([0x20, 8, 0xfc])];
  const flags = { isDown: false, isExternal: false, hasExternalMetric: false };
  const narrow = (type: number) =>
    tlv(
      type,
      prefixEntry({ tlv: type, topology: 0, prefix: prefix('12.0.0.0/8'), metric: 1, ...flags }).bytes,
    );
  return [
    ...areasTlv(['490001']),
    ...tlv(TLV.protocols, [0xcc, 0x8e]),
    ...hostnameTlv('stranger'),
    ...addressesTlv([ipv4, ipv6]),
    ...tlv(TLV.ipv4RouterId, addressBytes(ipv4)),
    ...tlv(TLV.ipv6RouterId, addressBytes(ipv6)),
    ...tlv(TLV.bufferSize, number(1492, 2)),
    ...purgeOriginatorTlv(['0000000000ff']),
    ...topologiesTlv([{ id: 0 }, { id: 2, isOverloaded: true, isAttached: true }]),
    ...tlv(TLV.capability, [...addressBytes(ipv4), 3, ...tlv(21, number(7, 4)), ...unknown]),
    ...tlv(TLV.narrowNeighbors, [0, 10, 1, 2, 0x80, ...hex('0000000000fe0a')]),
    ...tlv(TLV.wideNeighbors, [...neighbor, ...neighbor]),
    ...tlv(TLV.mtNeighbors, [0, 2, ...neighbor]),
    ...narrow(TLV.internalPrefixes),
    ...narrow(TLV.externalPrefixes),
    ...tlv(TLV.ipv4Prefixes, wide4),
    ...tlv(TLV.mtIpv4Prefixes, [0, 3, ...wide4]),
    ...tlv(TLV.ipv6Prefixes, wide6),
    ...tlv(TLV.mtIpv6Prefixes, [0, 2, ...wide6]),
    ...unknown,
  ];
}

/** The routers b, a and c in a row, at rest, with the notifications of a from now on. */
export function scene() {
  const isis = { 'level-type': 'level-1', 'riftd-isis:database-limit': 65536 };
  const net = new Network(
    { a: { isis, each: P2P }, b: { isis, each: P2P }, c: { isis, each: P2P } },
    'a-b a-c',
  );
  return { net: net.run(20), events: listen(net.fabric, 'a') };
}

const fromB = (pdu: Buffer) => (net: Network) => net.inject('b', 1, pdu);
const withHelloKey = (pdu: Buffer) => (net: Network) =>
  fromB(pdu)(net.configure('a', { on: { eth1: { 'hello-authentication': password('right') } } }));
const time = (net: Network) => Math.floor(net.fabric.clock.now());
const news = (net: Network, id: string, tlvs: Bytes) =>
  net.inject('b', 1, lsp(id, tlvs, { sequence: time(net) }));
const above = (net: Network) => net.instance('a').updates[1].database.lsps.get(OWN_LSP).sequence + 10;
const outbid = (net: Network) => net.inject('b', 1, lsp(OWN_LSP, [], { sequence: above(net) })).run(0.6);

function flap(net: Network) {
  for (const isUp of [false, true]) {
    net.link(1).setUp(isUp);
    net.run(0.5);
  }
}

/** By the notification that each provokes in a `scene`. */
export const INCIDENTS: Record<string, (net: Network) => unknown> = {
  'adjacency-state-change': flap,
  'area-mismatch': fromB(hello(areasTlv(['490002']))),
  'attempt-to-exceed-max-sequence': fromB(lsp(OWN_LSP, [], { sequence: 0xffffffff })),
  'authentication-failure': withHelloKey(hello(passwordTlv('wrong'))),
  'authentication-type-failure': withHelloKey(hello()),
  'corrupted-lsp-detected'(net) {
    // Shortly before the database is checked, and after the neighbor's refresh could have mended it.
    net.run(899.9 - (((net.fabric.clock.now() - net.instance('a').startedAt) / 1000) % 900));
    net.instance('a').updates[1].database.lsps.get('0000000000020000').bytes[30] ^= 1;
    net.run(0.2);
  },
  'database-overload'(net) {
    for (let n = 10; n < 60; n++) net.inject('b', 1, lsp(`00000000ff${n}0000`, padding(1400)));
  },
  'id-len-mismatch': fromB(withByte(hello(), 3, 8)),
  'if-state-change': flap,
  'lsp-error-detected': fromB(lsp(STRANGE_LSP, [TLV.hostname, 9, 0])),
  'lsp-generation': outbid,
  'lsp-received': fromB(lsp(STRANGE_LSP)),
  'lsp-too-large'(net) {
    for (const name of ['a', 'b']) Object.assign(net.port(name, 1).link, { mtu: 9000 });
    news(net, STRANGE_LSP, padding(2000)).run(0.1);
  },
  'max-area-addresses-mismatch': fromB(withByte(hello(), 7, 5)),
  'own-lsp-purge': (net) =>
    net.inject('b', 1, lsp(OWN_LSP, [], { sequence: above(net), lifetime: 0 })).run(0.6),
  'protocols-supported-mismatch': (net) =>
    news(net, '0000000000ff0000', [...tlv(TLV.protocols, [0x81]), ...hostnameTlv(`at-${time(net)}`)]),
  'rejected-adjacency': fromB(withByte(hello(), 8, 2)),
  'sequence-number-skipped': outbid,
  'version-skew': fromB(withByte(hello(), 2, 2)),
};
