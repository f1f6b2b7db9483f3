/** The failover benchmark, for a link that drops packets and keeps its carrier. The method is in docs/performance.md. */
import { ChangeWatch } from '../src/lab/change-watch.ts';
import { outcomeOf, outputOf, requirePrograms } from '../src/lab/programs.ts';
import { END_SILENCE, silenceRules } from '../src/lab/silence.ts';
import { Failure } from '../src/text/failure.ts';
import { type Contender, RIFTD } from './contender.ts';
import { type BenchOptions, compare, type Fault } from './failover.ts';
import { frrBgp } from './frr-bgp.ts';

const INTERVAL_MS = 50;
const BFD = {
  enabled: true,
  'transmit-interval': INTERVAL_MS,
  'receive-interval': INTERVAL_MS,
  multiplier: 3,
};
/** Long enough for a session that has just come up to leave its slow rate. */
const SETTLE_MS = 3000;
const QUIET_MS = 1000;

const RIFTD_BFD: Contender = {
  ...RIFTD,
  labOptions: () => ({ node: () => ({ rift: { global: { 'riftd:bfd': BFD } } }) }),
};

const SILENCE: Fault = {
  async time(lab, [near, far], faults) {
    const { ends } = await lab.findLink(near, far, 'working');
    const watch = await ChangeWatch.start(lab);
    // Started early: it acts when its input ends.
    const nft = lab.node(near).spawn(['nft', '-f', '-']);
    try {
      await watch.quiet(SETTLE_MS);
      watch.take();
      const silencedAt = Date.now();
      const rules = silenceRules(ends.find(({ node }) => node === near)!.interface);
      outputOf(await outcomeOf(nft, rules), 'silence a link');
      await lab.waitUntil('the routes to avoid the silent link', async () => {
        await watch.quiet(QUIET_MS);
        return faults(await lab.routes());
      });
      const last = watch.take().findLast(({ kind }) => kind === 'change');
      if (!last) throw new Failure('the kernels reported no change after the link fell silent');
      return last.microseconds / 1000 - silencedAt;
    } finally {
      watch.stop();
    }
  },
  async mend(lab, [near]) {
    await lab.node(near).output(['nft', '-f', '-'], END_SILENCE);
  },
};

export function benchBfd(options: BenchOptions): Promise<void> {
  requirePrograms('nft');
  return compare('bfd', [RIFTD_BFD, frrBgp(INTERVAL_MS)], SILENCE, options);
}
