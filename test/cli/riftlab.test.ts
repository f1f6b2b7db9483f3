import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTopology } from '../../src/topology/read.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import { differences, readScenario, scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';
import { riftlabIn, scratchFolder } from './riftlab-command.ts';

test.for(['clos-intact', 'clos-spine-leaf-cut', 'clos-tof-pod-cut'])(
  'sim --json gives the forwarding of %s',
  async (name, context) => {
    needs(context, shared('rift/scenarios'));
    const { status, stdout } = await riftlabIn(scratchFolder())('sim', scenarioPath(name), '--json');
    expect(status).toBe(0);
    expect(differences(readScenario(name), JSON.parse(stdout).routes)).toEqual([]);
  },
);

test.for([
  ['fabric.yaml', '--pods 3 --leaves-per-pod 3 --prefixes-per-leaf 2', 17],
  ['fabric.json', '--planes 2 --tops 4 --json', 12],
] as const)('sim runs the %s of generate %s', async ([file, flags, nodes]) => {
  const folder = scratchFolder();
  const riftlab = riftlabIn(folder);
  writeFileSync(join(folder, file), (await riftlab('generate', ...flags.split(' '))).stdout);
  const { routes } = JSON.parse((await riftlab('sim', file, '--json')).stdout);
  expect(Object.keys(routes)).toHaveLength(nodes);
  expect(shortestPathFaults(readTopology(join(folder, file)), routes)).toEqual([]);
});

test('sim prints a table, in which a name stays text', async () => {
  const folder = scratchFolder();
  const nodes = [
    { name: 'top', level: 1 },
    { name: 'a\x1b[2J', prefixes: ['10.0.0.0/8'] },
  ];
  writeFileSync(join(folder, 'two.json'), JSON.stringify({ nodes, links: [nodes.map(({ name }) => name)] }));
  const { stdout } = await riftlabIn(folder)('sim', 'two.json');
  expect(stdout).toMatch(/^NODE +PREFIX +NEXT HOPS\ntop +10\.0\.0\.0\/8 +a.+\[2J\n/);
  expect(stdout).not.toContain('\x1b');
});

test.for([
  ['sim bad.yaml', 2, 'bad.yaml:3: unknown node "c"'],
  ['up bad.yaml', 2, 'bad.yaml:3: unknown node "c"'],
  ['sim absent.yaml', 2, 'absent.yaml: cannot be read: no such file or directory'],
  ['generate --pods 0', 2, 'It must be a whole number of at least 1.'],
  ['generate --planes 3', 2, '2 top nodes do not divide evenly into 3 planes'],
  ['generate --colour', 2, "unknown option '--colour'"],
  ['--lab ../x status', 2, '"../x" cannot name a lab'],
  ['down', 1, 'no lab "default" is up; start one with riftlab up'],
] as const)('%s gets one line and status %i', async ([words, status, message]) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'bad.yaml'), 'nodes: [name: left]\nlinks:\n- [left, c]\n');
  const outcome = await riftlabIn(folder)(...words.split(' '));
  expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringMatching(/^riftlab: .*\n$/) });
  expect(outcome.stderr).toContain(message);
  expect(readdirSync(folder)).toEqual(['bad.yaml']);
});

test('the record of a lab is not believed in a folder that others can reach', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, `riftlab-${process.geteuid()}-default`));
  chmodSync(join(folder, `riftlab-${process.geteuid()}-default`), 0o777);
  const { status, stderr } = await riftlabIn(folder)('down');
  expect([status, stderr]).toEqual([1, expect.stringContaining('is not a private folder of this user')]);
});
