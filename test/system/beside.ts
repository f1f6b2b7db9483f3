/** Other daemons beside a lab's riftd, and questions to any riftd. The QEMU guest uses this too, so it needs no vitest. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { frrCommand } from '../../bench/peers/frr.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { descendantsOf, identify, isAlive, signalProcess } from '../../src/lab/processes.ts';
import type { CommandLine } from '../../src/lab/programs.ts';
import { waitUntil } from '../../src/lab/wait.ts';
import { restconfInvoke, restconfRequest } from '../../src/management/client.ts';
import type { Finding } from '../../src/protocol/monitoring.ts';
import { parseDocument } from '../../src/text/document.ts';
import { topologyFrom } from '../../src/topology/read.ts';

export function topologyWith(members: object) {
  return topologyFrom(parseDocument(JSON.stringify(members), 'lab.json'), 'lab.json');
}

/** It ends with the lab at the latest. */
export function startBeside(node: LabNode, command: CommandLine) {
  const child = node.spawn(command, { stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(child, 'exit');
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (more) => (printed += more));
  return {
    printed: () => printed,
    async kill() {
      const processes = descendantsOf(identify(child.pid));
      for (const each of processes) signalProcess(each, 'SIGKILL');
      await ended;
      await waitUntil(`${command[0]} to end`, () =>
        processes.filter(isAlive).map(({ pid }) => `${pid} runs`),
      );
    },
  };
}

export function startFrr(node: LabNode, daemons: Record<string, readonly string[]>) {
  // Those of a killed run would pass for the sign that a daemon is ready.
  for (const socket of ['zserv', ...Object.keys(daemons).map((daemon) => `${daemon}.vty`)])
    rmSync(join(node.files.directory, socket), { force: true });
  return startBeside(node, frrCommand(node.files, daemons));
}

/** Takes a test's own `expect`, as concurrent tests must. */
export function pollingWith(expect, seconds: number) {
  return (read) => expect.poll(read, { timeout: 1000 * seconds, interval: 200 });
}

/** Runs a `show ... json` command over a daemon's own socket, which costs far less than starting vtysh. */
export async function showFrr(node: LabNode, daemon: string, what: string) {
  const socket = connect(join(node.files.directory, `${daemon}.vty`)).setEncoding('utf8');
  const pieces = socket[Symbol.asyncIterator]();
  /** Three zeros and a status end each answer. */
  async function run(command: string) {
    socket.write(`${command}\0`);
    let answer = '';
    while (answer.slice(-4, -1) !== '\0\0\0')
      answer += (await pieces.next()).value ?? assert.fail(`${daemon} ended`);
    return answer.slice(0, -4);
  }
  try {
    await run('enable');
    return JSON.parse(await run(`show ${what} json`));
  } finally {
    socket.destroy();
  }
}

/** What `riftctl doctor` would print. */
export async function findingsOf(socket: string): Promise<Finding[]> {
  const output = await restconfInvoke(
    socket,
    '/restconf/operations/riftd-monitoring:diagnose',
    'riftd-monitoring',
  );
  return (output as { finding?: Finding[] })?.finding ?? [];
}

/** The sum over all labels. */
export async function metricOf(socket: string, name: string) {
  const lines = await text(await restconfRequest(socket, '/metrics'));
  const samples = [...lines.matchAll(new RegExp(`^riftd_${name}(?:{.*})? (\\S+)$`, 'gm'))];
  assert(lines.includes(`# TYPE riftd_${name} `), `there is no metric ${name}`);
  return samples.reduce((sum, [, value]) => sum + Number(value), 0);
}
