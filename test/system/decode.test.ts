/** Captures that tcpdump and Wireshark's tools make of real daemons, with tshark as the judge. */
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outputOf, startProgram } from '../../src/lab/programs.ts';
import { needs, tool } from '../support/needs.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  NAMESPACES,
  RIFTCTL,
  run,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

/** A LIE with a name of 4000 bytes, to ports of no standard, which the kernel sends in fragments. */
const SENDER = `
  const lie = Buffer.concat([
    'a1f7000100080000 00010000ffffffff 0c0001 03000108 0600020000 0a00030000000000000009 00',
    '0c0002 0c0001 0b000100000fa0' + '78'.repeat(4000) + '08000200000001 0600030393 0c000a060001000000 06000c0003 000000',
  ].map((hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex')));
  for (const [type, to] of [['udp4', '10.1.0.0'], ['udp6', '2001:db8:1::1']]) {
    const socket = dgram.createSocket(type);
    socket.send(lie, 20004, to, () => socket.close());
  }`;

const CAPTURERS = {
  'ethernet.pcap': ['tcpdump', '-i', 'eth0'],
  'cooked-1.pcap': ['tcpdump', '-i', 'any', '-y', 'LINUX_SLL', '--time-stamp-precision=nano'],
  'cooked-2.pcap': ['tcpdump', '-i', 'any', '-y', 'LINUX_SLL2'],
};

const output = async (command) => outputOf(await run(command), command.join(' '));
const linesOf = (text) => text.split('\n').slice(0, -1);

/** A file that is still being written may be cut short. */
async function decoded(path) {
  const { stdout, status } = await run([...RIFTCTL, 'decode', '--json', path]);
  return { status, records: linesOf(stdout).map((line) => JSON.parse(line)) };
}

async function capture(machine, path, command) {
  // With the default snapshot length, the kernel's ring holds so few frames that a burst overruns it.
  const flags = ['-Z', 'root', '-s', '2000', '--immediate-mode', '-U', '-w', path];
  const child = startProgram([...machine.enter, ...command, ...flags], { detached: false });
  const ended = once(child, 'close');
  const stop = () => (child.kill(), ended);
  onTestFinished(stop);
  let printed = '';
  child.stderr.on('data', (text) => (printed += text));
  await eventually(() => expect(printed).toContain('listening on'));
  return stop;
}

async function expectAsTshark(path) {
  const fields = ['frame.number', 'frame.time_epoch', '_ws.col.Source', 'udp.srcport', 'udp.dstport'];
  const filter = ['-Y', 'udp.payload[0:2] == a1:f7 && !icmp && !icmpv6'];
  const expected = await output([
    'tshark',
    '-nr',
    path,
    ...filter,
    '-T',
    'fields',
    ...fields.flatMap((field) => ['-e', field]),
  ]);
  const { status, records } = await decoded(path);
  const found = records.map(({ frame, time, source, source_port: from, destination_port: to }) => {
    const epoch = `${Date.parse(`${time.slice(0, 19)}Z`) / 1000}${time.slice(19, -1)}`;
    return [frame, epoch, source, from, to].join('\t');
  });
  expect([status, found], path).toEqual([0, linesOf(expected)]);
  expect(new Set(records.map(({ kind }) => kind)), path).toEqual(new Set(['LIE', 'TIE', 'TIDE', 'TIRE']));
}

test('decode finds the packets that tshark finds, in every format', async (context) => {
  const root = { what: 'root, without which tcpdump cannot set its groups', present: process.getuid() === 0 };
  needs(context, ...NAMESPACES, root, ...['tcpdump', 'tshark', 'editcap', 'mergecap'].map(tool));
  const { spine, leaf } = await twoMachines();
  await spine.ip('address add 10.1.0.0/31 dev eth0', 'address add 2001:db8:1::1/64 dev eth0');
  await leaf.ip('address add 10.1.0.1/31 dev eth0', 'address add 2001:db8:1::2/64 dev eth0');
  const pathOf = (name) => join(spine.directory, name);
  const captured = Object.keys(CAPTURERS).map(pathOf);
  const stoppers = await Promise.all(
    Object.values(CAPTURERS).map((command, i) => capture(spine, captured[i], command)),
  );
  await Promise.all([spine.start(SPINE_FLAGS), leaf.start(LEAF_FLAGS)]);
  await converged({ spine, leaf });
  await leaf.output([process.execPath, '-e', SENDER]);
  for (const path of captured) {
    await eventually(async () => {
      const fragmented = (await decoded(path)).records.filter(({ fragments }) => fragments === 3);
      const names = fragmented.map(({ packet }) => packet.content.lie.name);
      expect(names, path).toEqual(Array(2).fill('x'.repeat(4000)));
    });
  }
  await Promise.all(stoppers.map((stop) => stop()));

  const [raw, merged] = ['raw.pcapng', 'merged.pcapng'].map(pathOf);
  await output(['editcap', '-C', '14', '-T', 'rawip', captured[0], raw]);
  await output(['mergecap', '-a', '-w', merged, ...captured, raw]);
  for (const path of captured) await expectAsTshark(path);
  // Of several copies of the same fragments, tshark puts each together too.
  await expectAsTshark(merged);
});
