import { expect, test } from 'vitest';
import { startLab, topologyOf } from './labs.ts';

/** Every link has the same speed, and `wide` has three uplinks where `narrow` has one. */
const FABRIC = topologyOf(`
nodes: [{ name: top, level: 2 }, { name: narrow, level: 1 }, { name: wide, level: 1 }, { name: leaf, level: 0 }]
links: [[top, narrow], [top, wide], [top, wide], [top, wide], [narrow, leaf], [wide, leaf]]
`);

test('the weights of default routes in the kernel follow the bandwidth further north', async (context) => {
  const lab = await startLab(context, FABRIC);
  const ratios = async () =>
    (await lab.node('leaf').kernelRoutes()).map(({ prefix, nextHops }) => {
      const weight = (name: string) => nextHops.find((hop) => hop.interface === name)?.weight;
      return [prefix, weight('wide') / weight('narrow')];
    });
  const ratioBecomes = (ratio: number) =>
    expect.poll(ratios, { timeout: 60_000 }).toEqual(['0.0.0.0/0', '::/0'].map((each) => [each, ratio]));

  // RFC 9692 section 6.8.7.1: four links' worth against two halves the distance.
  await ratioBecomes(2);
  await lab.cut('top', 'wide');
  await lab.cut('top', 'wide');
  await ratioBecomes(1);
});
