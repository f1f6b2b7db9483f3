/** What a daemon is given by systemd, and faults to put into its workers. */
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { startProgram } from '../../src/lab/programs.ts';
import { REPOSITORY } from '../support/needs.ts';
import { eventually } from './daemon-fixture.ts';

export const UNIT = join(REPOSITORY, 'systemd/riftd.service');

export function unitSetting(name) {
  return new RegExp(`^${name}=(.*)$`, 'm').exec(readFileSync(UNIT, 'utf8'))[1];
}

/** Node has no Unix datagram sockets. */
const RECEIVER = `
import socket, sys
receiver = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
receiver.bind(sys.argv[1])
print(flush=True)
while True: print(receiver.recv(4096).decode(), flush=True)`;

/** `told` collects the daemon's assignments. */
export async function notifySocket(directory) {
  const path = join(directory, 'notify');
  const receiver = startProgram(['python3', '-c', RECEIVER, path], { detached: false });
  onTestFinished(() => void receiver.kill());
  const told = [];
  const lines = createInterface(receiver.stdout);
  await once(lines, 'line');
  lines.on('line', (line) => told.push(line));
  return { told, variables: [`NOTIFY_SOCKET=${path}`, 'WATCHDOG_USEC=1000000'] };
}

export const DIE = 'throw new Error("out of luck")';
export const BLOCK = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';
export const spin = (ms) => `for (const end = performance.now() + ${ms}; performance.now() < end; );`;

export function workerFaults(directory) {
  const plant = (worker, code) => {
    writeFileSync(join(directory, 'fault'), code);
    renameSync(join(directory, 'fault'), join(directory, worker));
  };
  return {
    variables: [
      `FAULTS=${directory}`,
      `NODE_OPTIONS=--require=${join(import.meta.dirname, 'worker-faults.cjs')}`,
    ],
    plant,
    async strike(worker, code) {
      plant(worker, code);
      await eventually(() => expect(existsSync(join(directory, worker))).toBe(false));
    },
  };
}
