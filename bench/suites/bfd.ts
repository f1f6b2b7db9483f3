/** Failover for a link that drops packets and keeps its carrier. The method is in docs/performance.md. */
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import type { Lab } from '../../src/lab/lab.ts';
import { outcomeOf, outputOf, requirePrograms } from '../../src/lab/programs.ts';
import { END_SILENCE, silenceRules } from '../../src/lab/silence.ts';
import { Failure } from '../../src/text/failure.ts';
import { RIFTD } from '../peers/contender.ts';
import { FRR_BGP } from '../peers/frr-bgp.ts';
import { inLab, inTurns, present, type Suite } from '../suite.ts';
import { everyPath, FABRIC, failureMeasurements, faultsAfterCut, UPLINK } from './ten-switches.ts';

/** Long enough for a session that has just come up to leave its slow rate. */
const SETTLE_MS = 3000;
const QUIET_MS = 1000;

async function timeSilence(lab: Lab): Promise<number> {
  const [near] = UPLINK;
  const { ends } = await lab.findLink(...UPLINK, 'working');
  const watch = await ChangeWatch.start(lab);
  // Started early: it acts when its input ends.
  const nft = lab.node(near).spawn(['nft', '-f', '-']);
  await watch.quiet(SETTLE_MS);
  watch.take();
  const silencedAt = Date.now();
  outputOf(
    await outcomeOf(nft, silenceRules(ends.find(({ node }) => node === near)!.interface)),
    'silence a link',
  );
  await lab.waitUntil('the routes to avoid the silent link', async () => {
    await watch.quiet(QUIET_MS);
    return faultsAfterCut(await lab.routes());
  });
  const last = watch.take().findLast(({ kind }) => kind === 'change');
  if (!last) throw new Failure('the kernels reported no change after the link fell silent');
  watch.stop();
  await lab.node(near).output(['nft', '-f', '-'], END_SILENCE);
  return last.microseconds / 1000 - silencedAt;
}

export const bfd: Suite = async (options) => {
  requirePrograms('nft');
  const all = await inTurns(present([RIFTD, FRR_BGP], options), options.starts, (contender) =>
    inLab(FABRIC, contender.labOptions(FABRIC, { bfdIntervalMs: 50 }), async (lab) => {
      for (const node of lab.nodes) node.start();
      const failures: number[] = [];
      while (failures.length <= options.rounds) {
        await everyPath(lab);
        failures.push(await timeSilence(lab));
      }
      return { failures };
    }),
  );
  return failureMeasurements('silent-link', 'falls silent under BFD', all, [{ limit: 200 }]);
};
