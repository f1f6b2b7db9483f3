import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SERVED } from '../../scripts/yang/served.ts';
import { setChecksum } from '../../src/isis/wire/checksum.ts';
import { kindOf, LAYOUTS, LSP_FIELD } from '../../src/isis/wire/pdu.ts';
import { formatPrefix } from '../../src/net/prefix.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { everyTlv, lsp } from '../coverage/isis-incidents.ts';
import { needs } from '../support/needs.ts';
import { listen, notificationTexts, stateText } from '../support/state.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';
import { Network, P2P } from './network.ts';

const [ROUNDS, PDUS_PER_ROUND] = [3, 1200];
const LIMIT = 65536;
const EDGES = [0, 1, 2, 0x20, 0x3f, 0x40, 0x7f, 0x80, 0xfe, 0xff];
/** PDUs of another implementation, beside the published modules. */
const FOREIGN = SERVED.folders
  .map((folder) => join(folder, '../isis/pdus.jsonl'))
  .filter((path) => existsSync(path))
  .flatMap((path) => readFileSync(path, 'utf8').trim().split('\n'))
  .map((line) => Buffer.from(JSON.parse(line).hex, 'hex'));

function mutated(original: Buffer, below: (bound: number) => number) {
  let pdu = Buffer.from(original);
  const isLsp = kindOf(pdu)?.kind === 'lsp';
  if (isLsp) pdu.writeUInt32BE(below(2 ** 20), LSP_FIELD.sequence);
  if (isLsp && below(4) === 0) pdu[LSP_FIELD.id + 7] = below(256);
  for (let count = 1 + below(3); count > 0; count--) {
    // Padding would take most of the changes.
    const at = below(isLsp ? pdu.length : Math.min(pdu.length, 100));
    const kind = below(10);
    if (kind === 0) pdu = pdu.subarray(0, at + 1);
    else if (kind === 1) pdu = Buffer.concat([pdu, pdu.subarray(pdu[1])]).subarray(0, 1497);
    else if (kind < 5) pdu[at] = EDGES[below(EDGES.length)];
    else if (kind < 8) pdu[at] ^= 1 << below(8);
    else pdu[at] = below(256);
  }
  const { kind } = kindOf(pdu) ?? {};
  if (!kind || pdu.length < LAYOUTS[kind].size) return pdu;
  if (below(20) > 0) pdu.writeUInt16BE(pdu.length, LAYOUTS[kind].lengthAt);
  if (kind === 'lsp') setChecksum(pdu);
  return pdu;
}

function readEverything(net: Network, name: string) {
  const instance = net.instance(name);
  const prefixes = [...instance.decision.table.offers.keys()].map((each) => ({ prefix: formatPrefix(each) }));
  for (const input of [{ interface: 'eth1' }, { interface: 'eth2' }, ...prefixes])
    net.node(name).router.invoke({ path: [{ member: 'riftd-explain:explain' }], input });
  return JSON.stringify([[...instance.findings()], instance.metrics()]);
}

test.for([
  ['broadcast', {}, 1],
  ['point-to-point', P2P, 2],
] as const)('mutated PDUs on a %s link harm neither a router nor its data', ([, type, seed], context) => {
  needs(context, ...YANGLINT);
  const random = seededRandom(seed);
  const below = (bound: number) => Math.floor(random() * bound);
  const spec = {
    isis: { 'riftd-isis:database-limit': LIMIT, 'poi-tlv': true, 'node-tags': { 'node-tag': [{ tag: 1 }] } },
    each: { ...type, tag: [1], 'hello-interval': { value: 1 }, 'fast-reroute': { lfa: { enabled: true } } },
  };
  const net = new Network({ a: spec, b: spec, c: spec }, 'a-b a-c b-c');
  const own: Buffer[] = [];
  net.link(1).medium = ({ payload }, from) => {
    if (from === net.port('b', 1) && own.length < 100) own.push(Buffer.from(payload));
    return [0.1];
  };
  net.run(30);
  const lsps = own.filter((pdu) => kindOf(pdu).kind === 'lsp');
  const rich = ['0000000000020001', '0000000000ff0000'].map((id) => lsp(id, everyTlv()));
  const all = [[...own], lsps, rich, FOREIGN];
  const isHello = (pdu: Buffer) => kindOf(pdu)?.kind.endsWith('hello');
  const flooding = all.map((corpus) => corpus.filter((pdu) => !isHello(pdu)));
  const events = listen(net.fabric, 'a');
  const states = [];
  let largest = 0;

  for (let round = 0; round < ROUNDS; round++) {
    // Bad hellos end the adjacency, without which no LSP gets in.
    const corpora = (round % 3 === 0 ? all : flooding).filter(({ length }) => length > 0);
    net.run(5);
    for (let count = 0; count < PDUS_PER_ROUND; count++) {
      const corpus = corpora[below(corpora.length)];
      net.inject('b', 1, mutated(corpus[below(corpus.length)], below));
      for (const { database } of Object.values(net.instance('a').updates))
        largest = Math.max(largest, database.size);
    }
    readEverything(net, 'a');
    states.push(stateText(net.fabric, 'a', round % 2 ? 'xml' : 'json'));
  }

  expect(largest).toBeGreaterThan(0.95 * LIMIT);
  expect(largest).toBeLessThanOrEqual(LIMIT);
  expect(complaints('data', states)).toBe('');
  expect(complaints('notif', [...new Set(events.flatMap(notificationTexts))])).toBe('');
});
