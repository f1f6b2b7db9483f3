/** The checker, explanations and pictures beside real daemons. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { sampledCases } from '../../src/check/combinations.ts';
import { kernelTables } from '../../src/check/kernels.ts';
import { Simulation } from '../../src/check/simulation.ts';
import { Lab } from '../../src/lab/lab.ts';
import { outcomeOf, startProgram } from '../../src/lab/programs.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { clos, designOf, TWO_PLANES } from '../check/fabrics.ts';
import { RIFTLAB, riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { needsLabs, PATIENCE } from './labs.ts';

describe('a fabric of two planes', () => {
  const { links, ...rest } = clos(TWO_PLANES);
  // The parallel link makes weights unequal.
  const design = designOf({ ...rest, links: [...links, ['spine11', 'leaf11']] });
  const simulation = new Simulation(design);
  let lab: Lab;
  afterAll(() => lab?.down());

  /** Compares every route of every switch, with its links and their shares. */
  async function kernelsFollow(failed: readonly number[]) {
    const { tables } = simulation.under(failed);
    const damage = design.damage(failed);
    lab ??= await Lab.up(design.topology);
    await lab.setLinks(
      lab.links.filter((_, link) => damage.links[link]),
      'down',
    );
    await lab.setLinks(
      lab.links.filter((_, link) => !damage.links[link]),
      'up',
    );
    const differing = async () => {
      const found = await kernelTables(lab, design);
      return design.names.filter((_, node) => !isDeepStrictEqual(found[node], tables[node]));
    };
    await lab.waitUntil(JSON.stringify(design.describe(failed)), differing, { ...PATIENCE, intervalMs: 50 });
    return tables;
  }

  const riftctl = (node: string, ...words: string[]) => lab.node(node).output(['riftctl', ...words]);

  test('in 20 seeded cases the kernels forward as the checker says', async (context) => {
    needsLabs(context);
    const [whole, ...cases] = sampledCases(design, 3, 20, 9692);
    expect(cases).toHaveLength(20);
    const start = await kernelsFollow(whole.failed);
    for (const { failed } of cases) expect(await kernelsFollow(failed)).not.toEqual(start);
  });

  test('a daemon explains as the simulator does, and its topology can be checked', async (context) => {
    needsLabs(context);
    await kernelsFollow([design.topology.links.findIndex((link) => link.join() === 'spine22,leaf22')]);
    const folder = scratchFolder();
    const riftlab = riftlabIn(folder);
    for (const top of ['tof1', 'tof4'])
      writeFileSync(join(folder, top), await riftctl(top, 'show', 'topology', '--json'));

    const plain = (json: string) => JSON.parse(json.replace(/sequence \d+/g, ''));
    const real = plain(await riftctl('leaf21', 'explain', '10.2.2.1', '--json'));
    const simulated = plain(
      (await riftlab('explain', 'tof1', 'leaf21', '10.2.2.1', '--merge', 'tof4', '--json')).stdout,
    );
    expect(real).toMatchObject({
      route: { installed: true },
      'missing-link': [{ upper: 'spine22', lower: '0000.0000.0000.000c' }],
    });
    expect({ ...simulated, kernel: { agrees: true } }).toEqual(real);

    const tonight = async (node: string) =>
      JSON.parse(
        (await riftlab('check', 'tof1', 'tof4', '--drain', node, '--failures', '0', '--json')).stdout,
      );
    expect(await tonight('tof2')).toMatchObject({ passed: true, partitions: [], fabric: { switches: 12 } });
    expect((await tonight('spine21')).partitions).toMatchObject([{ leaves: [{ leaf: 'leaf22', count: 3 }] }]);

    await riftctl('tof1', 'show', 'topology', '--html', join(folder, 'live.html'));
    expect(readFileSync(join(folder, 'live.html'), 'utf8')).toContain('<h1>The fabric as tof1 sees it</h1>');
  });

  test("an explanation tells of another program's default that wins", async (context) => {
    needsLabs(context);
    await kernelsFollow([]);
    await lab.node('leaf11').ip(['route add blackhole default metric 1']);
    const lacking = async () =>
      (await riftctl('leaf11', 'explain', '192.0.2.1')).includes("wins over riftd's")
        ? []
        : ['no word of it'];
    await lab.waitUntil('the rival', lacking);
    expect(await riftctl('leaf11', 'explain', '2001:db8::1')).not.toContain('wins over');
  });
});

test("a finding's command replays it on real daemons", async (context) => {
  needsLabs(context);
  const folder = scratchFolder();
  const { links, ...rest } = clos({ tops: 2, planes: 2, leavesPerPod: 1 });
  writeFileSync(join(folder, 'my fabric'), formatTopology({ ...rest, links: links.slice(1) }, 'yaml'));
  const { findings } = JSON.parse((await riftlabIn(folder)('check', 'my fabric', '--json')).stdout);
  const { at, path, cause, replay } = findings.find(({ failures }) => failures.switches.length > 0);
  const script = `riftlab() { "$NODE" "$RIFTLAB" "$@"; }; ${replay} --json`;
  const env = { NODE: process.execPath, RIFTLAB, TMPDIR: folder };
  const { status, stdout } = await outcomeOf(startProgram(['sh', '-c', script], { cwd: folder, env }));
  expect([status, JSON.parse(stdout).findings]).toEqual([1, [expect.objectContaining({ at, path, cause })]]);
});
