/** SPF and the loss of a leaf, on top of a large fabric. The method is in docs/performance.md. */
import type { LabNode } from '../../src/lab/node.ts';
import type { FedSize } from '../feed/fabric.ts';
import { FedDaemon } from '../feed/fed-daemon.ts';
import { timeFullSpf } from '../feed/spf-report.ts';
import { type Contender, RIFTD } from '../peers/contender.ts';
import { FRR_ISIS, lastFrrSpfMs } from '../peers/frr-isis.ts';
import { lastRiftPythonSpfMs, RIFT_PYTHON } from '../peers/rift-python.ts';
import type { Measurement } from '../report/result.ts';
import { inTurns, present, progress, seriesOf, type Suite, type SuiteOptions } from '../suite.ts';

interface Fed extends Contender {
  readonly protocol: 'rift' | 'isis';
  /** A peer computes everything anew when a leaf is lost. riftd does not, so its full run is timed by itself. */
  readonly lastSpfMs?: (node: LabNode) => Promise<number>;
}

const CONTENDERS: Fed[] = [
  { ...RIFTD, protocol: 'rift' },
  { ...FRR_ISIS, protocol: 'isis', lastSpfMs: lastFrrSpfMs },
  { ...RIFT_PYTHON, protocol: 'rift', lastSpfMs: lastRiftPythonSpfMs },
];
const SPF_ROUNDS = 30;

function loseLeaves(
  contender: Fed,
  size: FedSize,
  rounds: number,
): Promise<{ losses: number[]; spf: number[] }> {
  return FedDaemon.run(contender, contender.protocol, size, async (fed) => {
    await fed.load();
    const [losses, spf]: [number[], number[]] = [[], []];
    for (let round = 0; round <= rounds; round++) {
      losses.push(await fed.loseLeaf(round));
      if (contender.lastSpfMs) spf.push(await contender.lastSpfMs(fed.node));
      await fed.restoreLeaf(round);
    }
    return { losses, spf };
  });
}

async function measure(contenders: Fed[], leaves: number, options: SuiteOptions): Promise<Measurement[]> {
  const size = { leaves, prefixesPerLeaf: 10 };
  const fabric = `${leaves.toLocaleString('en')} leaves`;
  progress(`  ${fabric}`);
  const { samples } = await timeFullSpf(size, SPF_ROUNDS);
  const all = await inTurns(contenders, 1, (contender) => loseLeaves(contender, size, options.rounds));
  return [
    {
      id: `spf-${leaves}`,
      title: `${fabric}: full SPF with prefixes attached`,
      unit: 'ms',
      series: [
        { name: RIFTD.name, samples: samples.map(({ together }) => together) },
        ...seriesOf(all, ({ spf }) => spf),
      ],
      targets: [
        { against: FRR_ISIS.name, ratio: 25 },
        { against: RIFT_PYTHON.name, ratio: 150 },
      ],
    },
    {
      id: `leaf-lost-${leaves}`,
      title: `${fabric}, one is lost: from the packet to the last kernel change`,
      unit: 'ms',
      series: seriesOf(all, ({ losses }) => losses),
      targets: leaves === 4096 ? [{ against: FRR_ISIS.name, ratio: 50 }] : [],
    },
  ];
}

export const large: Suite = async (options) => {
  const contenders = present(CONTENDERS, options);
  return [...(await measure(contenders, 1024, options)), ...(await measure(contenders, 4096, options))];
};
