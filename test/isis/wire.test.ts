import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isSealedWith, readSeal, withoutPassword } from '../../src/isis/wire/authentication.ts';
import { hasValidChecksum, setChecksum } from '../../src/isis/wire/checksum.ts';
import { LAYOUTS, LSP_FIELD, readHello, readPdu, readSnp, readVersion } from '../../src/isis/wire/pdu.ts';
import { readTlvs, tlvOffsets } from '../../src/isis/wire/read-tlvs.ts';
import { writeHello, writeLsp, writeSnp } from '../../src/isis/wire/write-pdu.ts';
import {
  hostnameTlv,
  neighborEntry,
  packed,
  padding,
  prefixEntry,
  tlv,
} from '../../src/isis/wire/write-tlvs.ts';
import { address, readAddress } from '../../src/net/address.ts';
import { prefix, readPrefix } from '../../src/net/prefix.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { needs, shared, sharedPath } from '../support/needs.ts';
import { holds } from '../support/property.ts';

const VERSION = { id: '0000000000010000', lifetime: 1200, sequence: 7 };
const envelopeOf = (key?) => ({ level: 2 as const, maximumAreas: 3, key });
const lspOf = (tlvs, key?) => writeLsp(envelopeOf(key), VERSION, 3, tlvs);
const keyOf = (hash, secret) => ({
  id: 0x1234,
  hash,
  secret: Buffer.from(secret),
  send: ALWAYS,
  accept: ALWAYS,
});

function everyKind(key) {
  const hello = { circuitType: 3, source: '000000000001', holdSeconds: 30 };
  const [source, entries] = ['00000000000100', [{ ...VERSION, checksum: 1 }]];
  return [
    writeHello(envelopeOf(key), hello, hostnameTlv('a'), 400),
    writeHello(envelopeOf(key), { ...hello, lanId: '00000000000101' }, [], 400),
    lspOf(hostnameTlv('a'), key),
    writeSnp(envelopeOf(key), { source, range: [VERSION.id, VERSION.id] }, entries),
    writeSnp(envelopeOf(key), { source }, entries),
  ];
}

describe("Holo's PDUs", () => {
  const hex = (...bytes) => Buffer.from(bytes.flat()).toString('hex');
  const idOf = (id) => hex(id.system_id, id.pseudonode, id.fragment ?? []);
  const bitsOf = (text, bits) => text.split(' | ').reduce((sum, name) => sum + (name ? bits[name] : 0), 0);
  const listsOf = (tlvs, convert = (item) => item) => tlvs.flatMap(({ list }) => list.map(convert));
  const TYPES = {
    HelloP2P: ['p2p-hello', 1],
    HelloLanL1: ['lan-hello', 1],
    HelloLanL2: ['lan-hello', 2],
    LspL1: ['lsp', 1],
    LspL2: ['lsp', 2],
    CsnpL1: ['csnp', 1],
    CsnpL2: ['csnp', 2],
    PsnpL1: ['psnp', 1],
    PsnpL2: ['psnp', 2],
  };

  /** Runs `convert`, and fails if there is a member, at any depth, that it did not look at. */
  function readingAll(data, convert) {
    const unread = new Set();
    const watched = (value, path) => {
      if (typeof value !== 'object' || value === null) return value;
      if (Array.isArray(value)) return value.map((item, index) => watched(item, `${path}/${index}`));
      const members = Object.entries(value).map(([name, member]) => {
        unread.add(`${path}/${name}`);
        return [name, watched(member, `${path}/${name}`)];
      });
      return new Proxy(Object.fromEntries(members), {
        get: (target, name) => (unread.delete(`${path}/${String(name)}`), target[name]),
      });
    };
    const result = convert(watched(data, ''));
    if (unread.size > 0) throw new Error(`not compared: ${[...unread].join(', ')}`);
    return result;
  }

  const neighborsOf = (type, tlvs = []) =>
    tlvs.flatMap(({ list, mt_id: topology = 0 }) =>
      list.map((each) => {
        expect(each.sub_tlvs ?? {}).toEqual({});
        return { tlv: type, topology, node: idOf(each.neighbor), metric: each.metric };
      }),
    );

  function attributesOf({ prefix_attr_flags: flags, ipv4_source_rid: ipv4, ipv6_source_rid: ipv6 }) {
    if (!(flags ?? ipv4 ?? ipv6)) return undefined;
    return {
      flags: flags && bitsOf(flags, { X: 0x80, R: 0x40, N: 0x20 }),
      ipv4Source: ipv4 && address(ipv4),
      ipv6Source: ipv6 && address(ipv6),
    };
  }

  const prefixesOf = (type, tlvs = []) =>
    tlvs.flatMap(({ list, mt_id: topology = 0 }) =>
      list.map((each) => ({
        tlv: type,
        topology,
        prefix: prefix(each.prefix),
        metric: each.metric,
        isDown: each.up_down,
        isExternal: each.external ?? false,
        hasExternalMetric: each.ie_bit ?? false,
        attributes: attributesOf(each.sub_tlvs ?? {}),
      })),
    );

  const versionOf = (each) => ({
    id: idOf(each.lsp_id),
    lifetime: each.rem_lifetime,
    sequence: each.seqno,
    checksum: each.cksum,
  });

  function tlvsOf(tlvs) {
    const handshake = tlvs.three_way_adj;
    return {
      areas: listsOf(tlvs.area_addrs ?? [], (area) => hex(area)),
      lanNeighbors: listsOf(tlvs.neighbors ?? [], (mac) => mac.map((byte) => hex(byte)).join(':')),
      lspEntries: listsOf(tlvs.lsp_entries ?? [], versionOf),
      protocols: tlvs.protocols_supported?.list ?? [],
      addresses: listsOf([...(tlvs.ipv4_addrs ?? []), ...(tlvs.ipv6_addrs ?? [])], address),
      topologies: listsOf(tlvs.multi_topology ?? [], ({ mt_id: id, flags }) => {
        const bits = bitsOf(flags, { OL: 2, ATT: 1 });
        return { id, isOverloaded: bits >= 2, isAttached: bits % 2 === 1 };
      }),
      capabilities: [],
      neighbors: [
        ...neighborsOf(2, tlvs.is_reach),
        ...neighborsOf(22, tlvs.ext_is_reach),
        ...neighborsOf(222, tlvs.mt_is_reach),
      ],
      prefixes: [
        ...prefixesOf(128, tlvs.ipv4_internal_reach),
        ...prefixesOf(135, tlvs.ext_ipv4_reach),
        ...prefixesOf(236, tlvs.ipv6_reach),
        ...prefixesOf(237, tlvs.mt_ipv6_reach),
      ],
      unknown: [],
      hostname: tlvs.hostname?.hostname,
      bufferSize: tlvs.lsp_buf_size?.size,
      ipv4RouterId: tlvs.ipv4_router_id && address(tlvs.ipv4_router_id),
      ipv6RouterId: tlvs.ipv6_router_id && address(tlvs.ipv6_router_id),
      threeWay: handshake && {
        state: { Up: 'up', Initializing: 'init', Down: 'down' }[handshake.state],
        circuitId: handshake.local_circuit_id,
        neighbor: handshake.neighbor ? hex(handshake.neighbor[0]) : undefined,
        neighborCircuitId: handshake.neighbor?.[1],
      },
      padding: (tlvs.padding ?? []).reduce((sum, { length }) => sum + 2 + length, 0),
    };
  }

  function headerOf({ Hello, Lsp, Snp }) {
    if (Snp) return { source: idOf(Snp.source), range: Snp.summary?.map(idOf) };
    if (Lsp) {
      expect(Lsp.raw).toEqual([]);
      // Holo's ATT is the bit of the error metric, not that of the default metric (RFC 1142 section 9.8).
      return { ...versionOf(Lsp), flags: bitsOf(Lsp.flags, { IS_TYPE1: 1, IS_TYPE2: 2, OL: 4, ATT: 0x40 }) };
    }
    const { Lan, P2P } = Hello.variant;
    return {
      circuitType: { L1: 1, L2: 2, All: 3 }[Hello.circuit_type],
      source: hex(Hello.source),
      holdSeconds: Hello.holdtime,
      priority: Lan?.priority,
      lanId: Lan && idOf(Lan.lan_id),
      circuitId: P2P?.local_circuit_id,
    };
  }

  function theirs(decoded) {
    const { hdr, tlvs } = decoded.Hello ?? decoded.Lsp ?? decoded.Snp;
    return {
      type: TYPES[hdr.pdu_type],
      maximumAreas: hdr.max_area_addrs || 3,
      header: headerOf(decoded),
      ...tlvsOf(tlvs),
    };
  }

  function ours(pdu) {
    const { kind, level, maximumAreas, bytes } = pdu;
    const { neighbors, prefixes, ...tlvs } = readTlvs(bytes);
    const byTlv = (entries) =>
      entries.map((each) => ({ ...each, narrow: undefined })).sort((a, b) => a.tlv - b.tlv);
    const header =
      kind === 'lsp'
        ? { ...readVersion(bytes), flags: bytes[LSP_FIELD.flags] }
        : kind.endsWith('snp')
          ? readSnp(pdu)
          : readHello(pdu);
    return {
      type: [kind, level],
      maximumAreas,
      header,
      ...tlvs,
      neighbors: byTlv(neighbors),
      prefixes: byTlv(prefixes),
      padding: tlvOffsets(bytes).reduce((sum, at) => sum + (bytes[at] === 8 ? 2 + bytes[at + 1] : 0), 0),
    };
  }

  function recorded(context) {
    needs(context, shared('isis/pdus.jsonl'));
    const lines = readFileSync(sharedPath('isis/pdus.jsonl'), 'utf8').trim().split('\n');
    return lines
      .map((line) => JSON.parse(line))
      .map(({ hex, decoded }) => ({ pdu: readPdu(Buffer.from(hex, 'hex')), decoded }));
  }

  test('all decode to the values beside them', (context) => {
    const records = recorded(context);
    expect(records).toHaveLength(808);
    records.forEach(({ pdu, decoded }, index) =>
      expect(ours(pdu), `line ${index + 1}`).toEqual(readingAll(decoded, theirs)),
    );
  });

  test('the comparison fails on a member that it does not know', (context) => {
    const [{ decoded }] = recorded(context);
    decoded.Hello.tlvs.area_addrs[0].novel = 1;
    expect(() => readingAll(decoded, theirs)).toThrow('not compared: /Hello/tlvs/area_addrs/0/novel');
  });

  test('the checksums are valid, are those that we make, and notice a changed bit', (context) => {
    const lsps = recorded(context).filter(({ pdu }) => pdu.kind === 'lsp');
    expect(lsps.length).toBeGreaterThan(100);
    for (const { pdu } of lsps) {
      expect(hasValidChecksum(pdu.bytes)).toBe(true);
      const copy = Buffer.from(pdu.bytes);
      setChecksum(copy);
      expect(copy).toEqual(pdu.bytes);
      copy[copy.length - 1] ^= 1;
      expect(hasValidChecksum(copy)).toBe(false);
    }
  });
});

describe('entries', () => {
  const upTo = (max, min = 0) => fc.integer({ min, max });
  const bytesOf = (size) => fc.uint8Array({ minLength: size, maxLength: size });
  const some = (item) => fc.array(item, { minLength: 1, maxLength: 5 });
  const topologyIn = (type) => ([222, 235, 237].includes(type) ? upTo(4095, 1) : fc.constant(0));
  const addressIn = (family) => bytesOf(16).map((bytes) => readAddress(bytes, 0, family));
  const attributes = fc.record(
    {
      flags: upTo(255, 1),
      tags: some(upTo(2 ** 32 - 1)),
      tags64: some(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })),
      ipv4Source: addressIn(4),
      ipv6Source: addressIn(6),
    },
    { requiredKeys: [] },
  );

  function roundTrip(type, fields, write, member, complete = (entry) => entry) {
    const entries = fc.array(fc.record(fields), { minLength: 1, maxLength: 40, size: 'max' });
    holds(
      fc.property(topologyIn(type), entries, (topology, drawn) => {
        const given = drawn.map((each) => complete({ tlv: type, topology, ...each }));
        const written = given.map(write);
        const lsp = lspOf(
          packed(
            type,
            written.map(({ bytes }) => bytes),
            written[0].lead,
          ),
        );
        const tlvs = readTlvs(readPdu(lsp).bytes);
        expect(tlvs[member].map((each) => ({ ...each, narrow: undefined }))).toEqual(given);
        expect([tlvs.fault, tlvs.unknown, hasValidChecksum(lsp)]).toEqual([undefined, [], true]);
      }),
      60,
    );
  }

  test.for([2, 22, 222])('neighbors in TLV %i are read as they were written', (type) => {
    const node = bytesOf(7).map((bytes) => Buffer.from(bytes).toString('hex'));
    roundTrip(type, { node, metric: upTo(type === 2 ? 63 : 0xffffff) }, neighborEntry, 'neighbors');
  });

  test.for([128, 130, 135, 235, 236, 237])('prefixes in TLV %i are read as they were written', (type) => {
    const [isNarrow, family] = [type <= 130, type >= 236 ? 6 : 4] as const;
    const fields = {
      prefix: fc
        .tuple(bytesOf(16), upTo(family === 4 ? 32 : 128))
        .map(([bytes, length]) => readPrefix(bytes, 0, family, length)),
      metric: upTo(isNarrow ? 63 : 2 ** 32 - 1),
      isDown: fc.boolean(),
      isExternal: fc.boolean(),
      hasExternalMetric: isNarrow ? fc.boolean() : fc.constant(false),
      attributes: isNarrow
        ? fc.constant(undefined)
        : attributes.map((each) => (Object.keys(each).length > 0 ? each : undefined)),
    };
    // IPv4 has no bit of its own for an external prefix: the TLV or the attribute flags say so.
    const complete = (entry) =>
      family === 6 ? entry : { ...entry, isExternal: type === 130 || entry.attributes?.flags >= 0x80 };
    roundTrip(type, fields, prefixEntry, 'prefixes', complete);
  });

  test.for([
    [222, [0, 0, 0, 0, 0, 2, 0, 0, 0, 10, 0]],
    [235, [0, 0, 0, 10, 8, 10]],
    [237, [0, 0, 0, 10, 0, 8, 0x20]],
  ] as const)('TLV %i is ignored if it names the standard topology', ([type, entry]) => {
    const { neighbors, prefixes, fault } = readTlvs(
      lspOf([...tlv(type, [0, 0, ...entry]), ...tlv(type, [0, 2, ...entry])]),
    );
    expect([...neighbors, ...prefixes].map(({ topology }) => topology)).toEqual([2]);
    expect(fault).toBeUndefined();
  });
});

test('padding has every size but one byte, in whole TLVs of zeros', () => {
  for (let size = -1; size <= 1600; size++) {
    const bytes = padding(size);
    expect(bytes).toHaveLength(size < 2 ? 0 : size);
    let at = 0;
    for (; at < bytes.length; at += 2 + bytes[at + 1]) {
      expect([bytes[at], bytes[at + 1] & 0xff]).toEqual([8, bytes[at + 1]]);
      expect(bytes.slice(at + 2, at + 2 + bytes[at + 1]).some(Boolean)).toBe(false);
    }
    expect(at).toBe(bytes.length);
  }
});

describe('digests', () => {
  const hashOf = (hash, ...parts) => createHash(hash).update(Buffer.concat(parts)).digest();

  /** The two hashes of RFC 2104 section 2 and RFC 5310 section 3.3. */
  function nested(hash, block, key, text) {
    const xored = (pad) => Buffer.from(Array.from({ length: block }, (_, at) => (key[at] ?? 0) ^ pad));
    return hashOf(hash, xored(0x5c), hashOf(hash, xored(0x36), text));
  }

  test.for([
    ['md5', 16, 64],
    ['sha1', 20, 64],
    ['sha224', 28, 64],
    ['sha256', 32, 64],
    ['sha384', 48, 128],
    ['sha512', 64, 128],
  ] as const)('HMAC with %s is that of RFC 5304 or RFC 5310', ([hash, size, block]) => {
    const isMd5 = hash === 'md5';
    const lead = isMd5 ? [10, 17, 54] : [10, size + 3, 3, 0x12, 0x34];
    for (const length of [1, size, size + 1, block, block + 1]) {
      const key = keyOf(
        hash,
        Array.from({ length }, (_, at) => at + 1),
      );
      const prepared = length > (isMd5 ? block : size) ? hashOf(hash, key.secret) : key.secret;
      for (const bytes of everyKind(key)) {
        const at = bytes[1] + lead.length;
        expect([...bytes.subarray(bytes[1], at)]).toEqual(lead);
        const text = Buffer.from(bytes).fill(isMd5 ? '00' : '878fe1f3', at, at + size, 'hex');
        // An LSP's remaining lifetime and checksum.
        if (bytes[4] === 20) text.fill(0, 10, 12).fill(0, 24, 26);
        expect(bytes.subarray(at, at + size)).toEqual(nested(hash, block, prepared, text));

        const passes = (candidate) => isSealedWith(candidate, readPdu(bytes), readSeal(bytes));
        expect([passes(key), passes(keyOf(hash, 'another'))]).toEqual([true, false]);
        bytes[bytes.length - 1] ^= 1;
        expect(passes(key)).toBe(false);
      }
    }
  });
});

describe('withoutPassword', () => {
  const password = Buffer.alloc(20, 0xa5);
  const sealed = () => everyKind(keyOf('cleartext', password));
  const leaks = (pdu) => withoutPassword(pdu).includes(password.subarray(0, 2));

  test('zeroes the password in a copy, and nothing else', () => {
    for (const pdu of sealed()) {
      const at = pdu[1] + 3;
      expect(withoutPassword(pdu)).toEqual(Buffer.from(pdu).fill(0, at, at + password.length));
      expect(pdu.includes(password)).toBe(true);
    }
  });

  test('leaves digests alone', () => {
    for (const pdu of ['md5', 'sha256'].flatMap((hash) => everyKind(keyOf(hash, password))))
      expect(withoutPassword(pdu)).toEqual(pdu);
  });

  test('hides a second password too', () => {
    expect(leaks(lspOf(tlv(10, [1, ...password]), keyOf('md5', 'a')))).toBe(false);
  });

  test('hides it in a PDU that is cut short anywhere', () => {
    for (const pdu of sealed())
      for (let size = 0; size < 70; size++) expect(leaks(pdu.subarray(0, size))).toBe(false);
  });

  test("hides it whatever the header's length or the type says", () => {
    for (const pdu of sealed())
      for (const at of [1, 4])
        for (let value = 0; value < 256; value++)
          expect(leaks(Buffer.from(pdu).fill(value, at, at + 1)), `${value} at ${at}`).toBe(false);
    expect(withoutPassword(lspOf([]).fill(33, 1, 2))).toHaveLength(LAYOUTS.lsp.size);
  });
});
