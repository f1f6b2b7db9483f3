/** All single failures of a fabric, by `riftlab check`. The method is in docs/performance.md. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../../src/check/report.ts';
import { outcomeOf, outputOf, ownCommand, startProgram } from '../../src/lab/programs.ts';
import { Failure } from '../../src/text/failure.ts';
import { closTopology } from '../../src/topology/clos.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { inTurns, seriesOf, type Suite } from '../suite.ts';

const FABRIC = closTopology({
  pods: 8,
  leavesPerPod: 20,
  spinesPerPod: 4,
  tops: 8,
  planes: 4,
  prefixesPerLeaf: 1,
});
const WAYS = [
  { name: 'riftd', flags: [] },
  { name: 'without symmetry', flags: ['--no-symmetry'] },
];

async function timeCheck(file: string, flags: readonly string[]): Promise<number> {
  const start = performance.now();
  const run = startProgram([process.execPath, ownCommand('riftlab'), 'check', file, '--json', ...flags]);
  const { combinations }: Report = JSON.parse(outputOf(await outcomeOf(run), 'check the fabric'));
  if (combinations.covered !== 1 + FABRIC.nodes.length + FABRIC.links.length)
    throw new Failure(`the check covered ${combinations.covered} combinations`);
  return (performance.now() - start) / 1000;
}

export const check: Suite = async ({ starts }) => {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-bench-'));
  try {
    const file = join(folder, 'fabric.json');
    writeFileSync(file, formatTopology(FABRIC, 'json'));
    const all = await inTurns(WAYS, starts, ({ flags }) => timeCheck(file, flags));
    const title = `All single failures of ${FABRIC.nodes.length} switches and ${FABRIC.links.length} links`;
    return [{ id: 'check', title, unit: 's', series: seriesOf(all, Number), targets: [{ limit: 60 }] }];
  } finally {
    rmSync(folder, { recursive: true });
  }
};
