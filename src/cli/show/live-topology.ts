/** The fabric as the TIEs at one node describe it. */
import { prefix } from '../../net/prefix.ts';
import { parseSystemId } from '../../net/system-id.ts';
import { HIGHEST_LEVEL } from '../../topology/levels.ts';
import { withDistinctNames } from '../../topology/merge.ts';
import type { Topology, TopologyLink, TopologyNode } from '../../topology/topology.ts';
import type { Tie } from './data.ts';

interface Described {
  readonly name?: string;
  readonly level?: number;
  readonly hierarchy?: string;
  readonly overload?: boolean;
  readonly miscabled: number;
  /** The number of links to each neighbor. Absent for a node that only others tell of. */
  readonly links?: ReadonlyMap<string, number>;
}

export interface LiveTopology {
  readonly topology: Topology;
  /** By name, the number of its links that a node calls miscabled. No TIE says where they lead. */
  readonly miscabled: ReadonlyMap<string, number>;
}

function grouped(ties: readonly Tie[]): Map<string, Tie[]> {
  const byOriginator = new Map<string, Tie[]>();
  for (const tie of ties)
    if (!byOriginator.get(tie.originator)?.push(tie)) byOriginator.set(tie.originator, [tie]);
  return byOriginator;
}

/** The TIEs of one direction can be leftovers, so the direction of the latest counts. */
function describe(ties: readonly Tie[]): Described {
  const latest = ties.reduce((held, tie) =>
    tie['remaining-lifetime']! > held['remaining-lifetime']! ? tie : held,
  );
  const parts = ties
    .filter((tie) => tie['tie-direction-type'] === latest['tie-direction-type'])
    .map(({ node }) => node!);
  const { name, level, 'overload-flag': overload, 'hierarchy-indications': flags } = latest.node!;
  const neighbors = parts.flatMap((part) => part.neighbors ?? []);
  return {
    name,
    level,
    hierarchy: flags?.['hierarchy-indications'],
    overload,
    miscabled: parts.flatMap((part) => part['miscabled-links'] ?? []).length,
    links: new Map(neighbors.map((each) => [each['system-id'], each['link-id-pair']?.length ?? 1])),
  };
}

function describeAll(
  ties: readonly Tie[],
  self: { id: string } & Pick<Described, 'name' | 'level'>,
): Map<string, Described> {
  const filled = ties.filter(({ node }) =>
    node?.neighbors?.every((each) => parseSystemId(each['system-id'])),
  );
  const nodes = new Map(Array.from(grouped(filled), ([id, own]) => [id, describe(own)]));
  if (!nodes.has(self.id)) nodes.set(self.id, { ...self, miscabled: 0, links: new Map() });
  for (const { 'system-id': id, 'node-level': level } of filled.flatMap(({ node }) => node!.neighbors!))
    if (!nodes.has(id)) nodes.set(id, { level, miscabled: 0 });
  return new Map([...nodes].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A link that only one end lists has failed, and the TIE of that end is a leftover. */
function linksOf(nodes: ReadonlyMap<string, Described>): Pick<Topology, 'links' | 'cut'> {
  const [links, cut]: [TopologyLink[], TopologyLink[]] = [[], []];
  for (const [id, node] of nodes) {
    for (const [other, count] of node.links ?? []) {
      const theirs = nodes.get(other)!.links;
      const confirmed = theirs ? (theirs.get(id) ?? 0) : count;
      const isTheirsToList = theirs && (confirmed > count || (confirmed === count && other < id));
      if (other === id || isTheirsToList) continue;
      for (let link = 0; link < count; link++) {
        links.push([id, other]);
        if (link >= confirmed) cut.push([id, other]);
      }
    }
  }
  return { links, cut };
}

/** No TIE says whether a level is configured. One that ZTP would derive is left to it, and can then change. */
function levelOf(
  { level, hierarchy }: Described,
  highestNeighbor: number,
  usesZtp: boolean,
): TopologyNode['level'] {
  if (hierarchy === 'top-of-fabric' && level === HIGHEST_LEVEL) return hierarchy;
  if (hierarchy?.startsWith('leaf-only') && level === 0) return 'leaf';
  return usesZtp && level === highestNeighbor - 1 ? undefined : level;
}

export function liveTopology(ties: readonly Tie[], self: Parameters<typeof describeAll>[1]): LiveTopology {
  const described = describeAll(ties, self);
  const { links, cut } = linksOf(described);
  const highest = new Map<string, number>();
  for (const [a, b] of links.flatMap((link) => [link, [link[1], link[0]] as const]))
    highest.set(a, Math.max(highest.get(a) ?? 0, described.get(b)!.level ?? 0));
  const usesZtp = [...described.values()].some(({ level }) => level === HIGHEST_LEVEL);
  const advertised = grouped(
    ties.filter(
      (tie) => tie['tie-direction-type'] === 'north' && /^(external-)?prefix$/.test(tie['tie-type']),
    ),
  );

  const nodes = withDistinctNames(
    Array.from(described, ([id, node]) => ({
      name: node.name?.normalize() || id,
      systemId: parseSystemId(id)!,
      level: levelOf(node, highest.get(id) ?? 0, usesZtp),
      prefixes: [
        ...new Set(
          (advertised.get(id) ?? [])
            .flatMap((tie) => tie.prefixes?.prefixes ?? [])
            .map((each) => prefix(each.prefix)),
        ),
      ],
      // A leaf always says so (RFC 9692 section 6.8.2).
      overload: node.overload && node.level !== 0,
      incomplete: !node.links,
    })),
  );
  const names = new Map([...described.keys()].map((id, index) => [id, nodes[index]!.name]));
  const named = ([a, b]: TopologyLink): TopologyLink => [names.get(a)!, names.get(b)!];
  return {
    topology: { nodes, links: links.map(named), cut: cut.map(named) },
    miscabled: new Map(
      [...described].flatMap(([id, { miscabled }]) => (miscabled > 0 ? [[names.get(id)!, miscabled]] : [])),
    ),
  };
}
