/** A RIPv2 neighbor that sends each of its routes once. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { formatAddress } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { RESPONSE, withHeader } from '../../src/rip/wire/message.ts';
import { RIPV2 } from '../../src/rip/wire/ripv2.ts';
import { bulkPrefixes } from '../kernel.ts';
import { obey } from './orders.ts';

/** For the daemon to finish starting after its first packet. */
const REST_MS = 2000;
const PER_PACKET = 25;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

const entries = bulkPrefixes(Number(process.argv[2])).map((text) => ({
  prefix: prefix(text),
  metric: 1,
  tag: 0,
}));
const packets = Array.from({ length: Math.ceil(entries.length / PER_PACKET) }, (_, index) =>
  withHeader(
    RESPONSE,
    RIPV2.version,
    RIPV2.write(entries.slice(index * PER_PACKET, (index + 1) * PER_PACKET)),
  ),
);
const group = formatAddress(RIPV2.group);
const own = networkInterfaces().measured!.find(({ family }) => family === 'IPv4')!.address;
const socket = createSocket('udp4');
await once(socket.bind(RIPV2.port), 'listening');
socket.addMembership(group, own);
socket.setMulticastInterface(own);
socket.setMulticastLoopback(false);
const heard = once(socket, 'message');

obey({
  listen: () => heard.then(() => pause(REST_MS)),
  /** Gives the time of the first packet, on the clock of route-counter. */
  async feed(gapMicroseconds) {
    const sentAt = Number(process.hrtime.bigint()) / 1e6;
    for (const packet of packets) {
      await new Promise((sent) => socket.send(packet, RIPV2.port, group, sent));
      // A timer cannot wait for less than a millisecond.
      Atomics.wait(NEVER_SET, 0, 0, gapMicroseconds / 1000);
    }
    return sentAt;
  },
});
