/** Small fabrics for the checker's tests. */
import { prefix } from '../../src/net/prefix.ts';
import { Design } from '../../src/check/design.ts';
import { withStandIns } from '../../src/check/situation.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import type { Topology } from '../../src/topology/topology.ts';

export const clos = (changes = {}) => closTopology({ ...TEN_SWITCHES, ...changes });
export const TWO_PLANES = { tops: 4, planes: 2 };
export const SMALL_PLANES = { tops: 2, planes: 2, leavesPerPod: 1, ipv4Only: true };

export const designOf = (topology: Topology) => new Design(withStandIns({ topology, down: [] }));

/** `links` is like 'a-b a,b-c,d', where a list on either side joins each with each. */
export function sketch(nodes: Record<string, object>, links: string): Topology {
  const pairs = links.split(/\s+/).flatMap((word) => {
    const [left, right] = word.split('-').map((side) => side.split(','));
    return left.flatMap((a) => right.map((b) => [a, b] as const));
  });
  const described = Object.entries(nodes).map(
    ([name, { has = [], ...rest }]: [string, { has?: string[] }], index) => ({
      name,
      systemId: BigInt(index + 1),
      prefixes: has.map(prefix),
      ...rest,
    }),
  );
  return { nodes: described, links: pairs, cut: [] };
}

/** A Clos with a few links missing, doubled or misplaced, and perhaps fixed levels, a drained node or shared prefixes. */
export function irregular(seed: number): Topology {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const { nodes, links } = clos({ ...pick([{}, TWO_PLANES, { tops: 2, planes: 2 }]), ipv4Only: true });
  const fixed = random() < 0.5;
  const changed = nodes.map((node) => ({
    ...node,
    ...(fixed && !node.level && { level: node.name.startsWith('leaf') ? 0 : 23 }),
    ...(random() < 0.04 && { overload: true }),
    ...(node.prefixes.length > 0 &&
      random() < 0.2 && { prefixes: [...node.prefixes, prefix(pick(['10.1.0.0/16', '10.9.9.0/24']))] }),
  }));
  const kept = links.filter(() => random() > 0.04);
  if (random() < 0.3) kept.push([...pick(links)]);
  const stray = [pick(nodes).name, pick(nodes).name] as const;
  if (random() < 0.3 && stray[0] !== stray[1]) kept.push(stray);
  return { nodes: changed, links: kept, cut: random() < 0.3 ? [pick(kept)] : [] };
}
