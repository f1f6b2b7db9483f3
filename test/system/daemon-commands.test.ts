import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDirectory } from '../management/fixture.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import {
  converged,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  refusal,
  RIFTCTL,
  RIFTD,
  run,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

test.for([[RIFTD], [RIFTCTL]])('--version is that of the package (%#)', async ([command]) => {
  const { version } = JSON.parse(readFileSync(join(REPOSITORY, 'package.json'), 'utf8'));
  expect(await run([...command, '--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

test('--check prints a configuration that stands for its file and flags, and writes nothing', async () => {
  const directory = scratchDirectory();
  const check = [...RIFTD, '--check', '--socket', `${directory}/socket`, '--state-dir', `${directory}/state`];
  const first = await run([...check, '--config', join(REPOSITORY, 'examples/leaf.yaml'), '--name', 'other']);
  expect(first).toEqual({ status: 0, stdout: expect.stringContaining('node-name": "other"'), stderr: '' });
  expect(readdirSync(directory)).toEqual([]);

  writeFileSync(`${directory}/again.json`, first.stdout);
  const second = await run([...check, '--config', `${directory}/again.json`]);
  expect(JSON.parse(second.stdout)).toEqual(JSON.parse(first.stdout));
});

test.for([
  ['--interface eth0', /unknown option '--interface'.*--interfaces/],
  ['--interfaces eth0 --level 25', /--level: expected 0\.\.24/],
  ['--interfaces eth0 --log-level loud', /debug, info, warn, error/],
  ['--interfaces eth0 eth1', /too many arguments/],
  ['--config absent.yaml', /absent\.yaml: cannot be read/],
  ['--level leaf', /no interface to run RIFT on/],
])('riftd %s is wrong usage', async ([flags, words], context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  expect(await machine.run([...RIFTD, ...machine.places, ...flags.split(' ')])).toEqual(refusal(2, words));
  expect(readdirSync(machine.directory)).toEqual([]);
});

test.for(['NET_ADMIN', 'NET_BIND_SERVICE'])(
  'riftd says that it lacks CAP_%s',
  async (capability, context) => {
    needs(context, ...NAMESPACES, tool('setpriv'));
    const machine = await Machine.make();
    const without = ['setpriv', `--bounding-set=-${capability.toLowerCase()}`, '--inh-caps=-all'];
    const outcome = await machine.run([
      'timeout',
      '20',
      ...without,
      ...RIFTD,
      ...machine.places,
      ...LEAF_FLAGS,
    ]);
    expect(outcome).toEqual(refusal(1, new RegExp(`CAP_${capability}`)));
    expect(existsSync(machine.socket)).toBe(false);
  },
);

test('a second riftd leaves the socket and the routes to the first', async (context) => {
  needs(context, ...NAMESPACES);
  const { spine, leaf } = await twoMachines();
  await Promise.all([spine.start(SPINE_FLAGS), leaf.start(LEAF_FLAGS)]);
  await converged({ spine, leaf });
  const second = (...flags) =>
    leaf.run(['timeout', '20', ...RIFTD, ...leaf.places, '--interfaces', 'eth1', ...flags]);
  expect(await second()).toEqual(refusal(1, /riftd\.sock is in use/));
  const otherSocket = ['--socket', `${leaf.socket}2`];
  expect(await second(...otherSocket)).toEqual(refusal(1, /state is in use/));
  const elsewhere = [...otherSocket, '--state-dir', `${leaf.stateDirectory}2`];
  expect(await second(...elsewhere)).toEqual(refusal(1, /UDP port 914 is in use/));
  expect(await leaf.show('neighbors')).toMatch(/^spine .* three-way/m);
  expect(await leaf.kernelRoutes()).toEqual(['default', 'default']);
});

test('riftctl names the socket that it tried, and prefers its flag to RIFTD_SOCKET', async () => {
  const directory = scratchDirectory();
  const riftctl = (...words) => run([...RIFTCTL, ...words], { env: { RIFTD_SOCKET: `${directory}/a` } });
  expect(await riftctl('show', 'node')).toEqual(refusal(1, /no riftd listens on \S+\/a;/));
  expect(await riftctl('--socket', `${directory}/b`, 'show', 'node')).toEqual(refusal(1, /\/b;/));
  expect(await riftctl('show', 'neighbours')).toEqual(refusal(2, /Did you mean neighbors/));
});
