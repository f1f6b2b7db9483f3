/** SPF and the loss of a leaf, on top of a large fabric. The method is in docs/performance.md. */
import type { FedSize } from '../feed/fabric.ts';
import { FedDaemon } from '../feed/fed-daemon.ts';
import { timeFullSpf } from '../feed/spf-report.ts';
import { type Contender, RIFTD } from '../peers/contender.ts';
import { FRR_ISIS, lastFrrSpfMs } from '../peers/frr-isis.ts';
import { RIFT_PYTHON, timeRiftPythonSpf } from '../peers/rift-python.ts';
import type { Measurement } from '../report/result.ts';
import { inTurns, present, progress, seriesOf, type Suite, type SuiteOptions } from '../suite.ts';

const SPF_ROUNDS = 30;

interface Times {
  losses: number[];
  spf: number[];
}

interface Fed extends Contender {
  readonly protocol: 'rift' | 'isis';
  time(fed: FedDaemon, size: FedSize, rounds: number): Promise<Times>;
}

const CONTENDERS: Fed[] = [
  {
    ...RIFTD,
    protocol: 'rift',
    // It computes only what has changed, so its full run is timed by itself.
    async time(fed, size, rounds) {
      const losses = await fed.loseLeaves(rounds);
      return { losses, spf: (await timeFullSpf(size, SPF_ROUNDS)).samples.map(({ together }) => together) };
    },
  },
  {
    ...FRR_ISIS,
    protocol: 'isis',
    async time(fed, _, rounds) {
      const spf: number[] = [];
      return {
        spf,
        losses: await fed.loseLeaves(rounds, async () => spf.push(await lastFrrSpfMs(fed.node))),
      };
    },
  },
  {
    ...RIFT_PYTHON,
    protocol: 'rift',
    async time({ feeder, node }, { leaves, prefixesPerLeaf }) {
      await feeder.ask('feed');
      await feeder.ask('delivered');
      return { losses: [], spf: await timeRiftPythonSpf(node, leaves * prefixesPerLeaf) };
    },
  },
];

async function measure(contenders: Fed[], leaves: number, options: SuiteOptions): Promise<Measurement[]> {
  const size = { leaves, prefixesPerLeaf: 10 };
  const fabric = `${leaves.toLocaleString('en')} leaves`;
  progress(`  ${fabric}`);
  const all = await inTurns(contenders, 1, (contender) =>
    FedDaemon.run(contender, contender.protocol, size, (fed) => contender.time(fed, size, options.rounds)),
  );
  return [
    {
      id: `spf-${leaves}`,
      title: `${fabric}: full SPF with prefixes attached`,
      unit: 'ms',
      series: seriesOf(all, ({ spf }) => spf),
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
