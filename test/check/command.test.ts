import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatTopology } from '../../src/topology/write.ts';
import { riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { scenarioPath } from '../support/forwarding.ts';
import { needs, shared } from '../support/needs.ts';
import { clos, sketch, SMALL_PLANES } from './fabrics.ts';

function check(file: string | object, ...flags: string[]) {
  const folder = scratchFolder();
  if (typeof file !== 'string') writeFileSync(join(folder, 'f.yaml'), formatTopology(file, 'yaml'));
  return riftlabIn(folder)('check', typeof file === 'string' ? file : 'f.yaml', ...flags);
}

async function reportOf(file: string | object, ...flags: string[]) {
  const { status, stdout } = await check(file, '--json', ...flags);
  return { status, ...JSON.parse(stdout) };
}

describe('the shared scenarios', () => {
  test('planes-intact passes with one failure, and fails without its ring', async (context) => {
    needs(context, shared('rift/scenarios'));
    const path = scenarioPath('planes-intact');
    expect(await reportOf(path)).toMatchObject({
      status: 0,
      passed: true,
      exhaustive: true,
      combinations: { covered: 31 },
      mistakes: [],
    });

    const scenario = JSON.parse(readFileSync(path, 'utf8'));
    const ringless = join(scratchFolder(), 'no ring.json');
    writeFileSync(ringless, JSON.stringify({ ...scenario, links: scenario.links.slice(2) }));
    const { status, findings, mistakes } = await reportOf(ringless);
    expect(status).toBe(1);
    expect(mistakes.map(({ kind }) => kind)).toEqual(['no-ring', 'no-ring']);
    expect(findings[0]).toMatchObject({
      kind: 'drop',
      failures: { links: [['spine1a', 'leaf11']], switches: [] },
      alike: 8,
      path: ['leaf21', 'spine2a', 'tofa1'],
      cause: expect.stringContaining('without a ring'),
      replay: `riftlab replay '${ringless}' --cut spine1a leaf11`,
    });
  });

  test('planes-split-leaves passes with none, and reports its partition', async (context) => {
    needs(context, shared('rift/scenarios'));
    const { status, stdout } = await check(scenarioPath('planes-split-leaves'), '--failures', '0');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Partition: With no further failure: .* leaf11 from leaf12\.$/m);
  });

  test('planes-blind-ring fails with none, and names the black hole', async (context) => {
    needs(context, shared('rift/scenarios'));
    const { status, stdout } = await check(scenarioPath('planes-blind-ring'), '--failures', '0');
    expect(status).toBe(1);
    expect(stdout).toMatch(/Cause: +tofa1 is a black hole.* its ring \(tofb1\) does not reach leaf11/);
    expect(stdout).toMatch(/Path: +leaf21 > spine2a > tofa1,/);
  });
});

test('a finding comes with the fewest failures that cause it', async () => {
  const { findings } = await reportOf(clos(SMALL_PLANES), '--cut', 'tof1', 'tof2', '--failures', '2');
  const sizes = findings.map(({ failures }) => failures.links.length + failures.switches.length);
  expect(sizes[0]).toBe(1);
  const names = findings.map(({ failures }) => [...failures.links.map(String), ...failures.switches]);
  const sameFlow = (a, b) => a.from === b.from && a.prefix === b.prefix;
  for (const [index, finding] of findings.entries()) {
    const isPart = (other, place) =>
      sizes[place] < sizes[index] && names[place].every((name) => names[index].includes(name));
    expect(findings.filter(isPart).filter((other) => sameFlow(other, finding))).toEqual([]);
  }
  expect(findings[0].replay).toMatch(/^riftlab replay f.yaml --cut tof1 tof2 --(cut|fail) /);
});

test('capacity is lost with an uplink, and routes are counted against a limit', async () => {
  const report = await reportOf(clos({ ipv4Only: true }), '--max-routes', '6');
  expect(report).toMatchObject({ status: 0, mostRoutes: { routes: 6, node: 'tof1', limit: 6 } });
  expect(report.worstCapacity.loss).toBe(0.5);
  const { status, stdout } = await check(clos({ ipv4Only: true }), '--max-routes', '5');
  expect([status, stdout.trim().split('\n').at(-1)]).toEqual([1, 'Failed: too many routes.']);
});

test('a drained switch costs capacity, and draining its twin too parts the PoD', async () => {
  const one = await reportOf(clos(), '--drain', 'spine11', '--failures', '0');
  expect(one).toMatchObject({ status: 0, partitions: [], worstCapacity: { loss: 0.5 } });
  const both = await reportOf(clos(), '--drain', 'spine11', 'spine12', '--failures', '0');
  expect(both.partitions).toMatchObject([{ pairs: 5 }]);
});

test('a failed leaf is no partition', async () => {
  expect(await reportOf(clos(), '--fail', 'leaf11', '--failures', '0')).toMatchObject({
    status: 0,
    partitions: [],
  });
});

test('a PoD that ZTP leaves without levels is a finding', async () => {
  const { findings } = await reportOf(clos(), '--fail', 'tof1', 'tof2', '--failures', '0');
  expect(findings[0]).toMatchObject({
    at: 'leaf12',
    to: 'leaf11',
    cause: expect.stringContaining('without a level'),
  });
});

test('too many combinations are refused, and a sample is no proof', async () => {
  const refused = await check(clos(), '--failures', '3', '--limit', '20');
  expect(refused.status).toBe(2);
  expect(refused.stderr).toMatch(/too many to try: about 2,952 combinations .* --sample N/);
  const flags = ['--failures', '2', '--sample', '3'];
  const { stdout } = await check(clos({ pods: 3, tops: 3, spinesPerPod: 3 }), ...flags);
  expect(stdout).toContain('Sampled 4 combinations of up to 2 failures, with seed 1.');
  expect(stdout).toContain('no proof');
  expect(stdout).not.toContain('Passed');
});

test('a sample shrinks what it finds, and repeats with its seed', async () => {
  const flags = ['--cut', 'tof1', 'tof2', '--failures', '3', '--sample', '6', '--seed', '7'];
  const [first, second] = await Promise.all([0, 1].map(() => reportOf(clos(SMALL_PLANES), ...flags)));
  expect(first).toEqual(second);
  expect(first).toMatchObject({ exhaustive: false, seed: 7 });
  const { links, switches } = first.findings[0].failures;
  expect(links.length + switches.length).toBe(1);
});

test('design mistakes fail only a strict check, unless no node has a level', async () => {
  const miscabled = sketch({ top: { level: 3 }, spine: { level: 1 }, leaf: { level: 0 } }, 'top,leaf-spine');
  expect((await check(miscabled)).status).toBe(0);
  expect((await check(miscabled, '--strict')).status).toBe(1);
  const { status, stdout } = await check(sketch({ a: {}, b: {} }, 'a-b'));
  expect([status, stdout]).toEqual([1, expect.stringContaining('ZTP derives no level for a and b')]);
});

test.for([
  ['nodes: [{ name: a }]\nlinks:\n  - [a, b]', 'f.yaml:3: unknown node "b"'],
  ['nodes:\n  - { name: a, systemId: 1 }\n  - { name: b, systemId: 1 }', 'f.yaml:3: duplicate system ID 1'],
  ['nodes: [{ name: a }]\nlinks:\n  - [a, a]', 'f.yaml:3: a link from "a" to itself'],
  ['nodes:\n  - { name: a, overload: maybe }', 'f.yaml:2: "maybe" is neither true nor false'],
])('a bad topology is refused with its line: %j', async ([text, error]) => {
  const file = join(scratchFolder(), 'f.yaml');
  writeFileSync(file, text);
  expect(await check(file)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(error) });
});

test.for([
  [['--drain', 'spine1'], 'unknown node "spine1"; did you mean'],
  [['--cut', 'tof1'], '"tof1" is left over'],
  [['--cut', 'tof1', 'tof2'], 'no working link between "tof1" and "tof2"'],
  [['--seed', '3'], 'needs --sample'],
  [['--json', '--svg', '-'], 'cannot both go to standard output'],
] as const)('bad flags are refused: %j', async ([flags, error]) => {
  expect(await check(clos(), ...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining(error) });
});
