/**
 * Tells that a fabric has come to rest, without the seconds of silence that `settle` waits for. That is so once every
 * level and adjacency is the one that the cables call for, no node has work left, and flooding has nothing to bring.
 */
import { floods } from '../rift/flooding/scope.ts';
import { compareSequence, lifetimeOf } from '../rift/flooding/tie.ts';
import { adjacentLinks, levelsOf } from '../topology/levels.ts';
import type { Topology, TopologyLink } from '../topology/topology.ts';
import type { Cable, SimFabric } from './fabric.ts';

type End = Cable['ends'][number];

const FIRST_STEP_MS = 4;
const LONGEST_STEP_MS = 500;
/** A round of TIDEs has then mended all that can be mended, and `settle` takes over. */
const PATIENCE_MS = 6000;

function hasFlooded(from: End, to: End, now: number): boolean {
  const [sender, receiver] = [from.node.rift, to.node.rift];
  const self = { systemId: sender.node.config.systemId, level: sender.node.level! };
  const { neighbor } = sender.interfaces.get(from.port.link.index)!.adjacency!;
  for (const tie of sender.database.from()) {
    if (!tie.content || !floods(self, neighbor, tie.header.tieid, tie.originatorLevel)) continue;
    const held = receiver.database.get(tie.key);
    const isDone = held
      ? compareSequence(held.header.seq_nr, tie.header.seq_nr) >= (held.content ? 0 : 1)
      : lifetimeOf(tie, now) === 0;
    if (!isDone) return false;
  }
  return true;
}

/** `topology` is the one that the fabric was made from. */
export function comeToRest(fabric: SimFabric, { nodes, links }: Pick<Topology, 'nodes' | 'links'>): void {
  const { cables, clock } = fabric;
  const working = links.filter((_, index) => cables[index]!.segment.up);
  const levels = levelsOf(nodes, working);
  const adjacent = new Set<TopologyLink>(adjacentLinks(working, levels));
  const used = cables.filter((_, index) => adjacent.has(links[index]!));

  const endsAgree = ({ ends }: Cable, index: number): boolean =>
    ends.every(({ node, port }, end) => {
      const expected = adjacent.has(links[index]!) ? levels.get(ends[1 - end]!.node.name) : undefined;
      return node.rift.interfaces.get(port.link.index)!.adjacency?.neighbor.level === expected;
    });
  const isAtRest = (): boolean =>
    [...fabric.nodes.values()].every(
      ({ name, rift }) => rift.isIdle && rift.node.level === levels.get(name),
    ) &&
    cables.every(endsAgree) &&
    used.every(({ ends: [a, b] }) => hasFlooded(a!, b!, clock.now()) && hasFlooded(b!, a!, clock.now()));

  const deadline = clock.now() + PATIENCE_MS;
  for (let step = FIRST_STEP_MS; clock.now() < deadline; step = Math.min(2 * step, LONGEST_STEP_MS)) {
    clock.advance(step);
    if (isAtRest()) return;
  }
  fabric.settle();
}
