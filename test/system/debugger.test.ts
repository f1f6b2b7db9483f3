/** No signal may open Node's debugger. Each program runs in a namespace, where any TCP listener is its own. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { NO_DEBUGGER_FLAG, ownCommand, searchPath, startProgram } from '../../src/lab/programs.ts';
import { needs } from '../support/needs.ts';
import { eventually, Machine, NAMESPACES } from './daemon-fixture.ts';

/** Runs before any code of ours, signals its own process, and waits until Node has tried to open the debugger. */
const EARLY_SIGNAL = `
if (require('node:worker_threads').isMainThread) {
  process.kill(process.pid, 'SIGUSR1');
  const deadline = Date.now() + 300;
  while (!require('node:inspector').url() && Date.now() < deadline);
}`;

async function startWithEarlySignal(machine: Machine, command: string[]) {
  const preload = join(machine.directory, 'early-signal.cjs');
  writeFileSync(preload, EARLY_SIGNAL);
  const env = { NODE_OPTIONS: `--require=${preload}`, PATH: `${dirname(process.execPath)}:${searchPath()}` };
  const child = startProgram([...machine.enter, ...command], { env, detached: false });
  const ended = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  child.stderr.on('data', (text) => (printed += text));
  child.stdout.resume();
  return { child, ended, printed: () => printed };
}

const listeners = (machine: Machine) => machine.output(['ss', '--no-header', '--listening', '--tcp']);

test.for(['riftd', 'riftctl', 'riftlab'] as const)(
  '%s opens no debugger for a signal that comes before its first line',
  async (name, context) => {
    needs(context, ...NAMESPACES);
    const machine = await Machine.make();
    await machine.output(['sh', '-c', 'echo 1 > /proc/sys/net/ipv6/ip_nonlocal_bind']);
    const { ended, printed } = await startWithEarlySignal(machine, [ownCommand(name), '--version']);
    expect(await ended).toEqual([0, null]);
    expect(printed()).not.toContain('Debugger listening');
  },
);

test.for([
  { how: 'as a command', node: [], opensBriefly: false },
  { how: 'as riftlab starts it', node: [process.execPath, NO_DEBUGGER_FLAG], opensBriefly: false },
  { how: 'by a bare node', node: [process.execPath], opensBriefly: true },
])('a daemon started $how has no debugger, and outlives SIGUSR1', async ({ node, opensBriefly }, context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  const command = [...node, ownCommand('riftd'), ...machine.places, '--interfaces', 'eth*'];
  const { child, ended, printed } = await startWithEarlySignal(machine, command);
  await eventually(() => expect(printed()).toContain('"started"'));
  expect(await listeners(machine)).toBe('');

  child.kill('SIGUSR1');
  expect(await machine.riftctl('show', 'node')).toMatchObject({ status: 0 });
  expect(await listeners(machine)).toBe('');
  child.kill('SIGTERM');
  expect(await ended).toEqual([0, null]);
  expect(printed().includes('Debugger listening')).toBe(opensBriefly);
});
