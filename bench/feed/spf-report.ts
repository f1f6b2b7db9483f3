/** `riftlab bench spf`, as users run it. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { outcomeOf, outputOf, ownCommand, startProgram } from '../../src/lab/programs.ts';
import type { SpfReport, WorkResult } from '../../src/sim/spf-bench/bench.ts';
import { Failure } from '../../src/text/failure.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { type FedSize, fedTopology, MEASURED } from './fabric.ts';

/** The full computation, for the node that the daemons play. */
export async function timeFullSpf(size: FedSize, rounds: number): Promise<WorkResult> {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-bench-'));
  try {
    const file = join(folder, 'fabric.json');
    writeFileSync(file, formatTopology(fedTopology(size), 'json'));
    const flags = ['--node', MEASURED, '--rounds', String(rounds), '--no-all', '--json'];
    const riftlab = startProgram([process.execPath, ownCommand('riftlab'), 'bench', 'spf', file, ...flags]);
    const report: SpfReport = JSON.parse(outputOf(await outcomeOf(riftlab), 'run riftlab bench spf'));
    const full = report.results.find(({ work }) => work === 'full')!;
    // The two defaults discard.
    const expected = report.fabric.prefixes + 2;
    if (full.samples.some(({ routes }) => routes !== expected))
      throw new Failure(`SPF did not give ${expected} routes`);
    return full;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
