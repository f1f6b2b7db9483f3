/** A RIP neighbor's routes on their way into the kernel. The method is in docs/performance.md. */
import type { NodeOptions } from '../../src/lab/lab.ts';
import type { Topology } from '../../src/topology/topology.ts';
import { timeArrivals } from '../kernel.ts';
import { frrCommand, missingFrr } from '../peers/frr.ts';
import { Program, script } from '../program.ts';
import { inLab, inTurns, type Participant, present, seriesOf, type Suite } from '../suite.ts';

const ROUTES = 10_000;
const FRR = 'FRR ripd';
const PAIR: Topology = {
  nodes: ['measured', 'feeder'].map((name, index) => ({
    name,
    systemId: BigInt(index + 1),
    prefixes: [],
    protocols: ['rip'],
  })),
  links: [['measured', 'feeder']],
  cut: [],
};

const CONTENDERS: (Participant & NodeOptions)[] = [
  { name: 'riftd' },
  {
    name: FRR,
    missing: missingFrr,
    command: ({ files }) =>
      frrCommand(files, { zebra: [], ripd: ['router rip', ' version 2', ' network feeder'] }),
  },
];

function feed(options: NodeOptions): Promise<number> {
  return inLab(PAIR, { node: () => options }, async (lab) => {
    const feeder = await Program.start(lab.node('feeder'), script('rip-feeder', ROUTES));
    lab.node('measured').start();
    await feeder.ask('listen');
    let sentAt = 0;
    const { last } = await timeArrivals(lab, lab.node('measured'), 'feeder', ROUTES, async () => {
      sentAt = await feeder.ask<number>('feed');
    });
    return last - sentAt;
  });
}

export const rip: Suite = async (options) => [
  {
    id: 'rip',
    title: '10,000 RIPv2 routes, each sent once: from the first packet to the last kernel route',
    unit: 'ms',
    series: seriesOf(await inTurns(present(CONTENDERS, options), options.starts, feed), Number),
    targets: [{ against: FRR, ratio: 1 }],
  },
];
