import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { outcomeOf, ownCommand, startProgram } from '../../src/lab/programs.ts';
import { withOriginHeader, writeEnvelope } from '../../src/rift/wire/envelope.ts';
import { encodePacket } from '../../src/rift/wire/packet.ts';
import { printable } from '../../src/text/printable.ts';
import { hex, ipv4, pcap, udp, writer } from '../capture/builders.ts';
import { needs, shared, sharedPath } from '../support/needs.ts';
import { prefixList } from '../support/puppet.ts';
import { scratchFolder } from './riftlab-command.ts';

const KEYS = [
  '1:hmac-sha-256:example-outer-key-1',
  '200:HMAC-SHA256:example-outer-key-200',
  `0x010203:sha256:hex:${Buffer.from('example-origin-key-66051').toString('hex')}`,
];

const start = (...words) => startProgram([process.execPath, ownCommand('riftctl'), 'decode', ...words]);
const decode = (input, ...words) => outcomeOf(start('-', ...words), input);
const linesOf = (text) => text.split('\n').slice(0, -1);
const keyFlags = (keys) => keys.flatMap((key) => ['--key', key]);

function recorded(context, name) {
  needs(context, shared(`rift/captures/${name}`));
  return readFileSync(sharedPath('rift/captures', name));
}

function fileOf(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

function payloadOf(content) {
  const body = encodePacket({
    header: { major_version: 8, minor_version: 0, sender: 2n ** 64n - 1n },
    content,
  });
  const fields = { packetNumber: 1, localNonce: 2, remoteNonce: 3, remainingLifetime: content.tie && 60 };
  return Buffer.from(writeEnvelope(fields, content.tie ? withOriginHeader(body) : body));
}

const lieOf = (name) => {
  const lie = {
    name,
    local_id: 4,
    flood_port: 9,
    holdtime: 3,
    node_capabilities: { protocol_minor_version: 0 },
  };
  return payloadOf({ lie });
};
const frameOf = (payload) => ipv4(udp(payload));

test.for(['two-node', 'two-node-ipv6-only', 'ztp', 'hmac-sha-256', 'negative-disaggregation'])(
  'the JSON of %s has what Apache Thrift read in it',
  async (name, context) => {
    const { status, stdout, stderr } = await decode(recorded(context, `${name}.pcap`), '--json');
    expect([status, stderr]).toEqual([0, '']);
    const parse = (line) =>
      JSON.parse(line, (key, value) => (/^(auto_|text$)/.test(key) ? undefined : value));
    const records = linesOf(stdout).map(parse);
    for (const { envelope, packet } of linesOf(String(recorded(context, `${name}.jsonl`))).map(parse)) {
      const { packet_number: number, nonce_local: nonce, outer_fingerprint: fingerprint } = envelope;
      const alike = records.filter(
        ({ envelope: e }) => e.packet_number === number && e.nonce_local === nonce,
      );
      const found = alike.map((record) => [record.kind, record.envelope.outer.fingerprint, record.packet]);
      expect(found).toContainEqual([Object.keys(packet.content)[0].toUpperCase(), fingerprint, packet]);
    }
  },
);

test('each RIFT packet gets a line, whatever its port and condition', async () => {
  const header = { tieid: { direction: 2, originator: 7n, tietype: 3, tie_nr: 1 }, seq_nr: 5n };
  const prefixes = prefixList(['10.0.0.0/8', '2001:db8::/32', '10.1.0.0/16', '10.2.0.0/16']);
  const frames = [
    lieOf('leaf'),
    Buffer.from('something else'),
    payloadOf({ tie: { header, element: { prefixes } } }),
    payloadOf({ tide: { start_range: header.tieid, end_range: header.tieid, headers: [] } }),
    payloadOf({ tire: { headers: [{ header, remaining_lifetime: 0 }] } }),
    lieOf('leaf').subarray(0, 30),
  ].map(frameOf);
  const { status, stdout } = await outcomeOf(
    start(fileOf('a.pcap', pcap([...frames, frames[0].subarray(0, 40)]))),
  );
  const line = (frame, rest) =>
    `${frame} 1970-01-01T00:00:0${frame}.000005Z 192.0.2.1:1000 > 192.0.2.2:2000 ${rest}`;
  const from = 'from ffff.ffff.ffff.ffff level undefined';
  const tie = 'north/0000.0000.0000.0007/prefix/1 seq 5';
  expect(linesOf(stdout)).toEqual([
    line(1, `LIE ${from} name "leaf" link 4 holdtime 3 hears nobody`),
    line(3, `TIE ${from} ${tie} lifetime 60 prefixes 4 (10.0.0.0/8, 2001:db8::/32, 10.1.0.0/16, ...)`),
    line(4, `TIDE ${from} headers 0`),
    line(5, `TIRE ${from} headers 1 (request ${tie})`),
    line(6, 'malformed (the packet is cut short at byte 28)'),
    line(7, `incomplete (only 40 of an IP packet's ${frames[0].length} bytes were captured)`),
  ]);
  expect(status).toBe(0);
});

test('the names of neighbors and interfaces stay text', async () => {
  const name = 'a" \x1b[2J\n\u009b\u202e';
  const w = writer('LE');
  const capture = Buffer.concat([
    w.section(),
    w.interface(101, w.option(2, Buffer.from(name))),
    w.packet(frameOf(lieOf(name))),
  ]);
  const [text, json] = await Promise.all([decode(capture), decode(capture, '--json')]);
  for (const { stdout } of [text, json]) expect(stdout).toBe(`${printable(stdout.slice(0, -1))}\n`);
  expect(text.stdout).toContain(String.raw`name "a\" \u{1b}[2J\u{a}\u{9b}\u{202e}" link`);
  expect(JSON.parse(json.stdout)).toMatchObject({ interface: name, packet: { content: { lie: { name } } } });
});

test('a packet is printed while the input is open, and a cut is told at the end', async () => {
  const capture = pcap([lieOf('one'), lieOf('two')].map(frameOf));
  const child = start('-');
  child.stdin.write(capture.subarray(0, -3));
  expect(String(await once(child.stdout, 'data'))).toMatch(/^1 .* name "one" .*\n$/);
  const stderr = expect.stringContaining(
    `standard input: cut short at byte ${capture.length - 3}, after frame 1,`,
  );
  expect(await outcomeOf(child)).toEqual({ status: 1, stdout: '', stderr });
});

test('it says why there is nothing to print', async () => {
  const outcomes = await Promise.all([
    decode(pcap([frameOf(hex('00'))])),
    decode(pcap([hex('00')], 105)),
    outcomeOf(start(join(scratchFolder(), 'absent.pcap'))),
  ]);
  expect(outcomes.map(({ status, stdout, stderr }) => `${status} ${stdout}${stderr}`)).toEqual([
    '0 riftctl: standard input: no routing packet in 1 frame\n',
    expect.stringMatching(
      /^2 riftctl: standard input: 1 frame of link type 105 passed over; only Ethernet.*\n$/,
    ),
    expect.stringMatching(/^2 riftctl: .*absent.pcap: cannot be read: no such file or directory\n$/),
  ]);
});

describe('keys', () => {
  async function check(capture, ...flags) {
    const { status, stdout, stderr } = await decode(capture, ...flags);
    expect(stdout + stderr).not.toContain('example-');
    return { status, stderr, verdicts: [...new Set(stdout.match(/\w+-key \d+ [\w-]+/g))].sort() };
  }
  const verdicts = (origin, first, second) => [
    `origin-key 66051 ${origin}`,
    `outer-key 1 ${first}`,
    `outer-key 200 ${second}`,
  ];

  test('come from flags or a file, and an ID may have several', async (context) => {
    const capture = recorded(context, 'hmac-sha-256.pcap');
    const file = fileOf(
      'keys',
      ['\ufeff# The lab', '1:hmac-sha-1:of another link', '', ...KEYS].join('\r\n'),
    );
    for (const flags of [keyFlags(KEYS), ['--key-file', file]]) {
      expect(await check(capture, ...flags)).toEqual({
        status: 0,
        stderr: '',
        verdicts: verdicts('valid', 'valid', 'valid'),
      });
    }
  });

  test("come from a daemon's configuration, each for its own envelope", async (context) => {
    const chain = (name, kind, ids) => {
      const secret = (id) => ({ keystring: `example-${kind}-key-${id}` });
      return {
        name,
        key: ids.map((id) => ({
          'key-id': `${id}`,
          'crypto-algorithm': 'hmac-sha-256',
          'key-string': secret(id),
        })),
      };
    };
    const instance = {
      name: 'rift',
      global: { 'tie-security': [{ 'security-type': 'private', 'key-chain': 'ties' }] },
      'riftd:interface-pattern': [{ pattern: 'swp*', security: { 'key-chain': 'links' } }],
    };
    const protocol = { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [instance] };
    const tree = {
      'ietf-key-chain:key-chains': {
        'key-chain': [chain('links', 'outer', [1]), chain('ties', 'origin', [200, 66051])],
      },
      'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } },
    };
    const outcome = await check(
      recorded(context, 'hmac-sha-256.pcap'),
      '--config',
      fileOf('riftd.json', JSON.stringify(tree)),
    );
    expect(outcome).toMatchObject({ status: 0, verdicts: verdicts('valid', 'valid', 'unknown-key') });
  });

  test('a wrong one is a finding, and a missing one a note', async (context) => {
    const capture = recorded(context, 'hmac-sha-256.pcap');
    expect(await check(capture, '--key', KEYS[0])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/lack of the key/),
    });
    expect(await check(capture, ...keyFlags([KEYS[0], `${KEYS[2]}ff`]))).toEqual({
      status: 1,
      stderr: expect.stringMatching(/\d+ fingerprints wrong, first in frame \d+\n$/),
      verdicts: verdicts('wrong', 'valid', 'unknown-key'),
    });
  });

  test('find the one packet that was changed', async (context) => {
    const capture = recorded(context, 'hmac-sha-256.pcap');
    capture.write('L', capture.indexOf('leaf:to-spine'));
    const { status, stdout } = await decode(capture, ...keyFlags(KEYS));
    expect(linesOf(stdout).filter((line) => line.includes('wrong'))).toEqual([
      expect.stringContaining('"Leaf:'),
    ]);
    expect(status).toBe(1);
  });

  test.for([
    ['hunter2', 'a key is written ID:ALGORITHM:SECRET'],
    ['hunter2:hmac-sha-1:1', 'the key ID must be'],
    ['1:hunter2:hmac-sha-1', 'the algorithm must be'],
    ['1:hmac-sha-1:hex:hunter2', '"hex:" must be followed'],
  ])('%s is refused by its line, and not repeated', async ([key, words]) => {
    const { status, stderr } = await decode('', '--key-file', fileOf('keys', `\n${key}`));
    expect([status, stderr]).toEqual([2, expect.stringContaining(`keys:2: ${words}`)]);
    expect(stderr).not.toContain('hunter2');
  });
});
