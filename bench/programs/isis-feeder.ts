/** An IS-IS router that floods a whole fabric to its one neighbor. Its last argument is the compiled llc-relay. */
import { spawn } from 'node:child_process';
import { networkInterfaces } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { waitUntil } from '../../src/lab/wait.ts';
import { neighborsOver } from '../../src/topology/levels.ts';
import type { TopologyNode } from '../../src/topology/topology.ts';
import { FEEDER, MEASURED, topologyToFeed, victim } from '../feed/fabric.ts';
import { acknowledgedVersions, answerHello, isFlooding, lspsOf, versionOf } from '../feed/isis-pdus.ts';
import { millisecondsSince1970, obey } from './orders.ts';

const LLC = Buffer.from([0xfe, 0xfe, 0x03]);
const RECORD_SIZE = 1502;
const BURST = { lsps: 20, intervalMs: 10 };
/** Longer than FRR holds back its acknowledgements. */
const RETRANSMISSION_MS = 2500;

const topology = topologyToFeed();
const idOf = new Map(topology.nodes.map(({ name, systemId }) => [name, systemId]));
const neighbors = neighborsOver(topology.nodes, topology.links);
const ownAddresses = networkInterfaces()[MEASURED]!;
const address = ownAddresses
  .find(({ family }) => family === 'IPv4')!
  .address.split('.')
  .map(Number);
const relay = spawn(process.argv.at(-1)!, [MEASURED], { stdio: ['pipe', 'pipe', 'inherit'] });
const unacknowledged = new Map<string, Buffer>();
let isAdjacent = false;
let sequence = 1;

function send(pdu: Buffer): void {
  const record = Buffer.concat([Buffer.alloc(2), LLC, pdu], RECORD_SIZE);
  record.writeUInt16BE(LLC.length + pdu.length);
  relay.stdin.write(record);
}

relay.stdout.on('readable', () => {
  for (let record: Buffer | null; (record = relay.stdout.read(RECORD_SIZE));) {
    const pdu = record.subarray(2 + LLC.length, 2 + record.readUInt16BE());
    const hello = answerHello(pdu, idOf.get(FEEDER)!, address);
    if (hello) send(hello);
    isAdjacent ||= isFlooding(pdu);
    for (const version of acknowledgedVersions(pdu)) unacknowledged.delete(version);
  }
});

function lspsFor({ name, systemId, prefixes }: TopologyNode, isLinked: boolean): Buffer[] {
  const linked = isLinked ? neighbors.get(name)!.map((each) => idOf.get(each)!) : [];
  // FRR does not check that a link is confirmed from both ends, so a lost leaf drops its prefixes too.
  return lspsOf(systemId, linked, isLinked ? prefixes : [], sequence);
}

function describeLeaf(round: number, isLinked: boolean): number {
  sequence++;
  const lsps = lspsFor(victim(topology, round), isLinked);
  const sentAt = millisecondsSince1970();
  lsps.forEach(send);
  return sentAt;
}

obey({
  async feed() {
    await waitUntil('an adjacency', () => (isAdjacent ? [] : ['there is none']), { seconds: 60 });
    const sentAt = millisecondsSince1970();
    for (const node of topology.nodes.filter(({ name }) => name !== MEASURED))
      for (const lsp of lspsFor(node, true)) unacknowledged.set(versionOf(lsp), lsp);
    for (let sent = 0; unacknowledged.size > 0; await pause(RETRANSMISSION_MS)) {
      for (const lsp of unacknowledged.values()) {
        send(lsp);
        if (++sent % BURST.lsps === 0) await pause(BURST.intervalMs);
      }
    }
    return sentAt;
  },
  lose: (round) => describeLeaf(round, false),
  restore: (round) => describeLeaf(round, true),
});
