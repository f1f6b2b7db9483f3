import { expect, test } from 'vitest';
import { FIGURE_2, fabricOf, running, tap, tieName, tiesOf } from '../../support/sim.ts';

const north = (...names: string[]) =>
  names.flatMap((name) => [
    `${name} North Node`,
    ...(name.startsWith('leaf') ? [`${name} North Prefix`] : []),
  ]);
const south = (...names: string[]) => names.flatMap((name) => [`${name} South Node`, `${name} South Prefix`]);

test('each node of figure 2 holds what table 3 gives it, and no more', () => {
  const fabric = running(FIGURE_2.nodes, FIGURE_2.links);
  expect(tiesOf(fabric, 'leaf111')).toEqual([...north('leaf111'), ...south('spine111', 'spine112')].sort());
  expect(tiesOf(fabric, 'spine111')).toEqual(
    [
      ...north('leaf111', 'leaf112', 'spine111'),
      ...south('spine111', 'tof21', 'tof22'),
      'spine112 South Node',
    ].sort(),
  );
  const below = Object.keys(FIGURE_2.nodes).filter((name) => name !== 'tof22');
  expect(tiesOf(fabric, 'tof21')).toEqual([...north(...below), ...south('tof21'), 'tof22 South Node'].sort());
});

test('only South TIEs cross an east-west link below the top', () => {
  const fabric = fabricOf(FIGURE_2.nodes, `${FIGURE_2.links} spine111-spine112`);
  const seen = tap(fabric, fabric.cables.at(-1));
  fabric.start().settle();
  const sent = seen.filter(({ tie, sender }) => tie && sender === 'spine111');
  const names = new Set(sent.map(({ tie }) => tieName(fabric, tie.header.tieid)));
  expect([...names].filter((name) => !name.endsWith('South Node'))).toEqual(['spine111 South Prefix']);
});

test('only North TIEs cross a ring at the top', () => {
  const top = { level: 'top-of-fabric' } as const;
  const fabric = running({ a: top, b: top, leaf: { level: 0, has: ['10.0.0.0/8'] } }, 'a-b b-leaf');
  expect(tiesOf(fabric, 'a').filter((name) => !name.startsWith('a '))).toEqual(north('b', 'leaf'));
});

test('a settled fabric sends nothing but LIEs and TIDEs', () => {
  const fabric = running(FIGURE_2.nodes, `${FIGURE_2.links} spine111-spine112`);
  const taps = fabric.cables.map((cable) => tap(fabric, cable));
  fabric.clock.advance(30_000);
  expect(taps.flat().filter(({ tide }) => tide).length).toBeGreaterThan(0);
  expect(
    taps
      .flat()
      .filter(({ tie, tire }) => tie ?? tire)
      .map(({ sender }) => sender),
  ).toEqual([]);
});
