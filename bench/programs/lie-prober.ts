/**
 * Appears as a new neighbor on each of the links in its arguments in turn, which riftd answers with a LIE at once.
 * Prints the time of each probe and the milliseconds that its answer took, until its input ends.
 */
import { createSocket } from 'node:dgram';
import { writeEnvelope } from '../../src/rift/wire/envelope.ts';
import { encodePacket } from '../../src/rift/wire/packet.ts';

const GROUP = 'ff02::a1f7';
const PORT = 914;
/** Slower than riftd's limit on the LIEs of one link. */
const CYCLE_MS = 250;
const MTU = 1500;

function lieWith(mtu: number): Uint8Array {
  const lie = {
    local_id: 1,
    flood_port: 915,
    link_mtu_size: mtu,
    holdtime: 3,
    node_capabilities: { protocol_minor_version: 0 },
  };
  const header = { major_version: 8, minor_version: 0, sender: 0xffffn, level: 0 };
  const body = encodePacket({ header, content: { lie } });
  return Buffer.from(
    writeEnvelope({ packetNumber: 0, localNonce: 1, remoteNonce: 0, remainingLifetime: undefined }, body),
  );
}

/** The wrong MTU makes riftd forget the neighbor. */
const [APPEAR, VANISH] = [lieWith(MTU), lieWith(MTU - 1)];
const links = process.argv.slice(2);
const probedAt = new Map<string, number>();
const now = (): number => performance.timeOrigin + performance.now();

const socket = createSocket('udp6').on('message', (_, { address }) => {
  const link = address.split('%')[1]!;
  const time = probedAt.get(link);
  if (time === undefined) return;
  console.log(`${time} ${now() - time}`);
  probedAt.delete(link);
  socket.send(VANISH, PORT, `${GROUP}%${link}`);
});

socket.bind(PORT, () => {
  socket.setMulticastLoopback(false);
  for (const link of links) socket.addMembership(GROUP, `::%${link}`);
  let turn = 0;
  setInterval(() => {
    const link = links[turn++ % links.length]!;
    if (probedAt.has(link)) return;
    probedAt.set(link, now());
    socket.send(APPEAR, PORT, `${GROUP}%${link}`);
  }, CYCLE_MS / links.length);
});
process.stdin.resume().on('end', () => process.exit());
