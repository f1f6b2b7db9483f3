/** A leaf's kernel routes on their way to its parent's kernel. The method is in docs/performance.md. */
import { timeArrivals } from '../kernel.ts';
import { BIRD_BGP } from '../peers/bird-bgp.ts';
import { type Contender, RIFTD } from '../peers/contender.ts';
import { FRR_BGP } from '../peers/frr-bgp.ts';
import { compiled } from '../program.ts';
import { chain, inLab, inTurns, present, seriesOf, type Suite } from '../suite.ts';
import { megabytesOf } from '../usage.ts';

const ROUTES = 100_000;
const PAIR = chain('parent', 'leaf');

function redistribute(contender: Contender): Promise<Record<'time' | 'parent' | 'leaf', number>> {
  return inLab(PAIR, contender.labOptions(PAIR, { redistributor: 'leaf' }), async (lab) => {
    const [parent, leaf] = [lab.node('parent'), lab.node('leaf')];
    await leaf.output([compiled(lab, 'route-loop'), String(ROUTES)]);
    const { first, last } = await timeArrivals(lab, parent, 'leaf', ROUTES, () =>
      lab.nodes.forEach((node) => node.start()),
    );
    return { time: last - first, parent: megabytesOf(parent, 'VmHWM'), leaf: megabytesOf(leaf, 'VmHWM') };
  });
}

export const redistribution: Suite = async (options) => {
  const all = await inTurns(present([RIFTD, FRR_BGP, BIRD_BGP], options), options.starts, redistribute);
  const title = '100,000 routes redistributed on a leaf';
  return [
    {
      id: 'redistribution',
      title: `${title}: first to last in its parent's kernel`,
      unit: 'ms',
      series: seriesOf(all, ({ time }) => time),
      targets: [{ against: FRR_BGP.name, ratio: 3 }],
    },
    ...(['parent', 'leaf'] as const).map((node) => ({
      id: `redistribution-${node}-memory`,
      title: `${title}: the ${node}'s highest RSS`,
      unit: 'MB',
      series: seriesOf(all, (outcome) => outcome[node]),
      targets: [{ against: FRR_BGP.name, ratio: 1 }],
    })),
  ];
};
