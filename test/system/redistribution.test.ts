import { expect, test } from 'vitest';
import { startLab, topologyOf } from './labs.ts';

const COUNT = 100_000;
const PAIR = topologyOf('{ nodes: [{ name: spine, level: 1 }, { name: leaf }], links: [[spine, leaf]] }');
const hostRoute = (index: number) => `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`;

test("100,000 routes of a leaf's kernel reach the kernel of its parent, and leave it again", async (context) => {
  const rift = { 'riftd:redistribute': [{ source: 'kernel' }] };
  const lab = await startLab(context, PAIR, { node: ({ name }) => (name === 'leaf' ? { rift } : {}) });
  const all = Array.from({ length: COUNT }, (_, index) => hostRoute(index));

  const parentHolds = (expected: string[]) => {
    const faults = async () => {
      const listing = await lab.node('spine').output(['ip', '-4', 'route', 'show', 'proto', '201']);
      const found = new Set(listing.match(/^10\.[\d.]+(?= .*dev leaf )/gm));
      const missing = expected.filter((route) => !found.has(route)).length;
      return missing === 0 && found.size === expected.length
        ? []
        : [`${found.size} routes, ${missing} missing`];
    };
    return lab.waitUntil(`${expected.length} routes`, faults, { seconds: 90, intervalMs: 500 });
  };

  await lab.node('leaf').ip(all.map((route) => `route add blackhole ${route}`));
  await parentHolds(all);
  await lab.node('leaf').ip(all.slice(1000).map((route) => `route delete blackhole ${route}`));
  await parentHolds(all.slice(0, 1000));
  expect(Object.keys(await lab.node('leaf').routes())).toEqual(['0.0.0.0/0', '::/0']);
});
