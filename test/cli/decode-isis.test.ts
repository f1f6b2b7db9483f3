import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeHello, writeLsp, writeSnp } from '../../src/isis/wire/write-pdu.ts';
import {
  areasTlv,
  hostnameTlv,
  lanNeighborsTlv,
  purgeOriginatorTlv,
  restartTlv,
  threeWayTlv,
} from '../../src/isis/wire/write-tlvs.ts';
import { outcomeOf, ownCommand, startProgram } from '../../src/lab/programs.ts';
import { ALWAYS } from '../../src/protocol/keys.ts';
import { hex, pcap, writer } from '../capture/builders.ts';
import { needs, shared, sharedPath } from '../support/needs.ts';
import { scratchFolder } from './riftlab-command.ts';

const { u16 } = writer('BE');
const LLC = hex('fefe03');
const [ONE, TWO] = ['000000000001', '000000000002'];
const HELLO = { circuitType: 3, source: ONE, holdSeconds: 30 };
const VERSION = { id: `${ONE}0000`, lifetime: 1200, sequence: 7 };

const keyOf = (id, hash, secret) => ({ id, hash, secret: Buffer.from(secret), send: ALWAYS, accept: ALWAYS });
const envelope = (level, key?) => ({ level, maximumAreas: 3, key });
const lspOf = (tlvs = [], key?) => writeLsp(envelope(2, key), VERSION, 3, tlvs);
const changed = (pdu, at, value) => Buffer.from(pdu).fill(value, at, at + 1);

function ethernet(pdu, type = u16(pdu.length + 3)) {
  const frame = Buffer.concat([hex('0180c2000015 020000000001'), type, LLC, pdu]);
  return Buffer.concat([frame, Buffer.alloc(Math.max(0, 60 - frame.length))]);
}
const captureOf = (...pdus) =>
  pcap(
    pdus.map((pdu) => ethernet(pdu)),
    1,
  );

async function decode(input, ...words) {
  const outcome = await outcomeOf(
    startProgram([process.execPath, ownCommand('riftctl'), 'decode', '-', ...words]),
    input,
  );
  const lines = outcome.stdout.split('\n').slice(0, -1);
  const after = (count) => lines.map((line) => line.split(' ').slice(count).join(' '));
  return {
    ...outcome,
    fromEnds: after(2),
    fromKind: after(5),
    records: () => lines.map((line) => JSON.parse(line)),
  };
}

function fileOf(content) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

const FULL_LSP = lspOf([
  ...hostnameTlv('one'),
  ...hex(`160b ${TWO}00 00000a 00  870d 00000014 48 0a 06 0104 00000009  fa02 abcd`),
]);

test('each kind of PDU gets a line', async () => {
  const handshake = threeWayTlv({ state: 'up', circuitId: 1, neighbor: TWO, neighborCircuitId: 2 });
  const purge = writeLsp(envelope(1), { ...VERSION, lifetime: 0 }, 0x0d, purgeOriginatorTlv([TWO])).fill(
    0,
    24,
    26,
  );
  const { status, stderr, fromKind } = await decode(
    captureOf(
      writeHello(
        envelope(1),
        HELLO,
        [...areasTlv(['490001']), ...handshake, ...restartTlv({ flags: 5 })],
        1497,
      ),
      writeHello(
        envelope(2),
        { ...HELLO, priority: 64, lanId: `${TWO}01` },
        lanNeighborsTlv(['02:00:00:00:00:02']),
      ),
      FULL_LSP,
      changed(lspOf(), 23, 8),
      purge,
      writeSnp(envelope(1), { source: `${ONE}00`, range: [VERSION.id, VERSION.id] }, []),
      writeSnp(envelope(2), { source: `${ONE}00` }, [{ ...VERSION, checksum: 1 }]),
      // ES-IS
      hex('8209010002001e0000'),
    ),
  );
  expect(fromKind.map((line) => line.replace(/0x(?!0000)\w{4}/, 'SUM'))).toEqual([
    'P2P-IIH from 0000.0000.0001 level 1-2 area 49.0001 holdtime 30 length 1497 state up hears 0000.0000.0002 restart RR,SA',
    'L2-LAN-IIH from 0000.0000.0001 level 1-2 holdtime 30 length 35 priority 64 lan 0000.0000.0002.01 hears 02:00:00:00:00:02',
    'L2-LSP 0000.0000.0001.00-00 seq 7 lifetime 1200 checksum SUM valid name "one" neighbors 1 (0000.0000.0002.00) prefixes 1 (10.0.0.0/8) unread-tlvs 250',
    'L2-LSP 0000.0000.0001.00-00 seq 8 lifetime 1200 checksum SUM wrong',
    'L1-LSP 0000.0000.0001.00-00 seq 7 lifetime 0 checksum 0x0000 absent attached overload purged by 0000.0000.0002',
    'L1-CSNP from 0000.0000.0001.00 entries 0',
    'L2-PSNP from 0000.0000.0001.00 entries 1 (0000.0000.0001.00-00 seq 7)',
  ]);
  expect([status, stderr]).toEqual([0, '']);
});

test('--json has the header and the TLVs', async () => {
  expect((await decode(captureOf(FULL_LSP), '--json')).records()).toEqual([
    {
      frame: 1,
      time: '1970-01-01T00:00:01.000005000Z',
      source: '02:00:00:00:00:01',
      destination: '01:80:c2:00:00:15',
      protocol: 'isis',
      kind: 'L2-LSP',
      level: 2,
      length: FULL_LSP.length,
      maximum_areas: 3,
      lsp_id: '0000.0000.0001.00-00',
      sequence: 7,
      remaining_lifetime: 1200,
      checksum: FULL_LSP.readUInt16BE(24),
      checksum_verdict: 'valid',
      flags: 3,
      overload: false,
      attached: false,
      tlvs: {
        hostname: 'one',
        neighbors: [{ tlv: 22, topology: 0, neighbor: '0000.0000.0002.00', metric: 10 }],
        prefixes: [
          {
            tlv: 135,
            topology: 0,
            prefix: '10.0.0.0/8',
            metric: 20,
            down: false,
            external: false,
            tags: [9],
          },
        ],
        unknown: [{ type: 250, value: 'abcd' }],
      },
    },
  ]);
});

const PSNP = writeSnp(envelope(1), { source: `${ONE}00` }, []);
const cooked = (header) => Buffer.concat([hex(header), LLC, PSNP]);

test.for([
  ['802.3', 1, ethernet(PSNP), '01:80:c2:00:00:15', ''],
  ['a VLAN', 1, ethernet(PSNP, u16(0x8100, 5, 20)), '01:80:c2:00:00:15', ' vlan 5'],
  ['EtherType 0x8870', 1, ethernet(PSNP, u16(0x8870)), '01:80:c2:00:00:15', ''],
  ['a cooked frame', 113, cooked('0002 0001 0006 0200000000010000 0004'), '-', ' in'],
  ['a cooked frame with a length', 113, cooked('0004 0001 0006 0200000000010000 0014'), '-', ' out'],
  [
    'a cooked frame of version 2',
    276,
    cooked('0004 0000 00000003 0001 04 06 0200000000010000'),
    '-',
    ' on if3 out',
  ],
] as const)('a PDU is found in %s', async ([, linkType, frame, destination, place]) => {
  expect((await decode(pcap([frame], linkType))).fromEnds).toEqual([
    `02:00:00:00:00:01 > ${destination} L1-PSNP from 0000.0000.0001.00 entries 0${place}`,
  ]);
});

test('a damaged PDU is named with the cause and the offset', async () => {
  const pdus = [
    changed(lspOf(), 2, 2),
    changed(lspOf(), 4, 9),
    changed(lspOf(), 9, 30),
    lspOf([137, 9, 65]),
    lspOf([132, 1, 0]),
  ];
  const frames = [...pdus.map((pdu) => ethernet(pdu)), ethernet(FULL_LSP).subarray(0, 40)];
  const { status, fromKind } = await decode(pcap(frames, 1));
  expect(fromKind).toEqual([
    'malformed (its version is 2, not 1, at byte 2)',
    'malformed (its type, 9, is unknown, at byte 4)',
    'malformed (it announces 30 bytes, and has 27, at byte 8)',
    'malformed (TLV 137 runs past its end, at byte 27)',
    expect.stringMatching(
      /^L2-LSP .* valid unread-tlvs 132 malformed \(TLV 132: it is cut short, at byte 27\)$/,
    ),
    `incomplete (only 26 of an LLC frame's ${FULL_LSP.length + 3} bytes were captured)`,
  ]);
  expect(status).toBe(0);
  const { records } = await decode(pcap(frames, 1), '--json');
  expect(records().map(({ offset }) => offset)).toEqual([2, 4, 8, 27, 27, undefined]);
});

test('no change of one byte stops the command', async () => {
  const hello = writeHello(envelope(1, keyOf(1, 'sha1', 'a')), HELLO, [
    ...threeWayTlv({ state: 'down' }),
    ...restartTlv({ flags: 1 }),
  ]);
  const pdus = [FULL_LSP, hello, PSNP].flatMap((pdu) =>
    [...pdu.keys()].slice(1).flatMap((at) => [0, 1, 10, 13, 255].map((value) => changed(pdu, at, value))),
  );
  for (const form of [[], ['--json']])
    expect((await decode(captureOf(...pdus), '--key', '1:sha1:a', ...form)).fromKind).toHaveLength(
      pdus.length,
    );
});

test("a neighbor's name stays text", async () => {
  const name = 'a" \x1b[2J\n\u009b\u202e';
  const capture = captureOf(lspOf([...hostnameTlv(name)]));
  const [text, json] = await Promise.all([decode(capture), decode(capture, '--json')]);
  for (const { stdout } of [text, json]) expect(stdout).toMatch(/^[ -~]+\n$/);
  expect(json.records()[0].tlvs.hostname).toBe(name);
});

test("Holo's PDUs are all well formed", async (context) => {
  needs(context, shared('isis/pdus.jsonl'));
  const lines = readFileSync(sharedPath('isis/pdus.jsonl'), 'utf8').trim().split('\n');
  const records = (
    await decode(captureOf(...lines.map((line) => hex(JSON.parse(line).hex))), '--json')
  ).records();
  expect(records).toHaveLength(lines.length);
  expect(
    records.filter((each) => each.error || each.tlvs.unknown || each.checksum_verdict === 'wrong'),
  ).toEqual([]);
});

describe('authentication', () => {
  const keys = [keyOf(1, 'cleartext', 'open-sesame'), keyOf(1, 'md5', 'second'), keyOf(7, 'sha256', 'third')];
  const capture = captureOf(...keys.map((key) => lspOf([], key)));
  const verdictsOf = ({ fromKind }) => fromKind.map((line) => line.replace(/.*checksum \w+ valid /, ''));
  const all = (verdict) => [`password ${verdict}`, `hmac-md5 ${verdict}`, `hmac-sha key 7 ${verdict}`];

  test('is unchecked without keys, and no password is printed', async () => {
    expect(verdictsOf(await decode(capture))).toEqual(all('unchecked'));
    const sealed = lspOf([], keys[0]);
    for (const form of [[], ['--json']]) {
      const { stdout } = await decode(
        captureOf(sealed, changed(sealed, 28, 99), changed(sealed, 29, 2)),
        ...form,
      );
      expect(stdout).not.toMatch(new RegExp(`sesame|${Buffer.from('sesame').toString('hex')}`));
    }
  });

  test('is valid with the keys, of which only HMAC-SHA needs its ID', async () => {
    const file = fileOf('5:md5:another\n6:hmac-md5:second\n7:hmac-sha-256:third\n');
    const outcome = await decode(capture, '--key', '9:cleartext:open-sesame', '--key-file', file);
    expect([verdictsOf(outcome), outcome.status, outcome.stderr]).toEqual([all('valid'), 0, '']);
  });

  test('may have the key ID 0', async () => {
    const outcome = await decode(captureOf(lspOf([], keyOf(0, 'sha256', 'x'))), '--key', '0:sha256:x');
    expect(verdictsOf(outcome)).toEqual(['hmac-sha key 0 valid']);
  });

  test('fails the command if it is wrong, and not for lack of the key', async () => {
    const wrong = await decode(capture, '--key-file', fileOf('1:cleartext:x\n1:md5:x\n7:sha256:x\n'));
    expect([verdictsOf(wrong), wrong.status]).toEqual([all('wrong'), 1]);
    expect(wrong.stderr).toContain('3 IS-IS authentications wrong, first in frame 1');
    const lacking = await decode(capture, '--key', '8:sha256:third');
    expect([verdictsOf(lacking), lacking.status]).toEqual([all('unknown-key'), 0]);
  });

  test("takes the keys of a configuration's levels and interfaces", async () => {
    const password = (key, algorithm) => ({ key, 'crypto-algorithm': `ietf-key-chain:${algorithm}` });
    const isis = {
      'system-id': '0000.0000.0001',
      'area-address': ['49.0001'],
      authentication: {
        'level-1': password('open-sesame', 'cleartext'),
        'level-2': password('second', 'md5'),
      },
      interfaces: {
        interface: [
          {
            name: 'eth0',
            'hello-authentication': { ...password('third', 'hmac-sha-256'), 'riftd-isis:key-id': 7 },
          },
        ],
      },
    };
    const config = {
      'ietf-interfaces:interfaces': { interface: [{ name: 'eth0', type: 'iana-if-type:ethernetCsmacd' }] },
      'ietf-routing:routing': {
        'control-plane-protocols': {
          'control-plane-protocol': [{ type: 'ietf-isis:isis', name: 'a', 'ietf-isis:isis': isis }],
        },
      },
    };
    const outcome = await decode(capture, '--config', fileOf(JSON.stringify(config)));
    expect([outcome.stderr, verdictsOf(outcome)]).toEqual(['', all('valid')]);
  });
});
