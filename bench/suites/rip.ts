/** A RIP neighbor's routes on their way into the kernel. The method is in docs/performance.md. */
import { setTimeout as pause } from 'node:timers/promises';
import type { NodeOptions } from '../../src/lab/lab.ts';
import { Failure } from '../../src/text/failure.ts';
import type { Topology } from '../../src/topology/topology.ts';
import { type Arrivals, checkBulkRoutes, prefixCount } from '../kernel.ts';
import { frrCommand, missingFrr } from '../peers/frr.ts';
import { compiled, Program, script } from '../program.ts';
import { inLab, inTurns, type Participant, present, progress, seriesOf, type Suite } from '../suite.ts';

const ROUTES = 10_000;
const GAPS_MICROSECONDS = [0, 250, 500, 1000, 2000, 4000, 8000];
/** A table that has not grown for so long is final. */
const QUIET_MS = 1000;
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

/** Nothing, if routes were lost. */
function feed(options: NodeOptions, gapMicroseconds: number): Promise<number | undefined> {
  return inLab(PAIR, { node: () => options }, async (lab) => {
    const node = lab.node('measured');
    const feeder = await Program.start(lab.node('feeder'), script('rip-feeder', ROUTES));
    node.start();
    await feeder.ask('listen');
    const counter = await Program.start(node, [compiled(lab, 'route-counter'), String(ROUTES)]);
    const sentAt = await feeder.ask<number>(`feed ${gapMicroseconds}`);
    for (let count = -1; count !== prefixCount(node); await pause(QUIET_MS)) count = prefixCount(node);
    if (prefixCount(node) < ROUTES) return undefined;
    const { last } = await counter.next<Arrivals>();
    await checkBulkRoutes(node, 'feeder', ROUTES);
    return last - sentAt;
  });
}

/** RIP has no flow control, so each daemon is fed at the fastest pace at which it loses nothing. */
async function feedAtBest(contender: Participant & NodeOptions): Promise<number> {
  for (const gap of GAPS_MICROSECONDS) {
    const time = await feed(contender, gap);
    progress(`    ${gap} µs between packets: ${time === undefined ? 'routes were lost' : 'complete'}`);
    if (time !== undefined) return time;
  }
  throw new Failure(`${contender.name} loses routes at every pace`);
}

export const rip: Suite = async (options) => [
  {
    id: 'rip',
    title: '10,000 RIPv2 routes, each sent once: from the first packet to the last kernel route',
    unit: 'ms',
    series: seriesOf(await inTurns(present(CONTENDERS, options), options.starts, feedAtBest), Number),
    targets: [{ against: FRR, ratio: 1 }],
  },
];
