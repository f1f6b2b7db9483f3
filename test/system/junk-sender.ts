// Floods a link with junk until its input ends: junk-sender.ts OWN-ADDRESS NEIGHBOR-ADDRESS
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { writeEnvelope } from '../../src/rift/wire/envelope.ts';
import { encodePacket } from '../../src/rift/wire/packet.ts';
import { fitted, mutateBytes } from '../fuzz/byte-mutations.ts';
import { Dice } from '../fuzz/dice.ts';
import { struct, Values } from '../fuzz/values.ts';

const [own, neighbor] = process.argv.slice(2);
const dice = new Dice(9692);
// A valid LIE from a higher level may rightly end adjacencies (RFC 9692 section 6.2), so these are from a leaf.
const header = { major_version: 8, minor_version: 0, sender: 99n, level: 0 };
const values = new Values(dice, {});
const seal = (content) =>
  Buffer.from(
    writeEnvelope({ packetNumber: 0, localNonce: 1, remoteNonce: 0 }, encodePacket({ header, content })),
  );

const tieid = { direction: 1, originator: 1n, tietype: 2, tie_nr: 1 };
/** The most work for a decoder: 60 kB that turn out malformed at the very end. */
const costly = seal({
  tire: { headers: Array(1000).fill({ header: { tieid, seq_nr: 1n }, remaining_lifetime: 1 }) },
}).subarray(0, -1);
const junk = Array.from({ length: 500 }, () => seal(values.make(struct('PacketContent')))).flatMap((packet) =>
  [
    packet,
    mutateBytes(dice, packet),
    Buffer.from(dice.bytes(dice.below(1400))),
    dice.chance(0.2) ? costly : packet,
  ].map(fitted),
);

const socket = createSocket('udp4').bind(0, own);
await once(socket, 'listening');
socket.setMulticastInterface(own);
socket.setMulticastLoopback(false);
socket.setTTL(1);
process.stdin.on('end', () => process.exit()).resume();
for (;;) {
  for (const payload of junk) {
    socket.send(payload, 914, '224.0.0.121');
    socket.send(payload, 915, neighbor);
  }
  await nextTurn();
}
