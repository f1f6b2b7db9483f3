/** What the picture of a design shows. */
import { formatPrefix, type Prefix } from '../net/prefix.ts';
import { PrefixTable } from '../net/prefix-table.ts';
import type { Scene, SceneFinding, SceneGroup, SceneLink, SceneRoutes } from '../picture/scene.ts';
import { printable } from '../text/printable.ts';
import { type Mistake, mistakesOf } from '../topology/mistakes.ts';
import { pairKey, type Topology } from '../topology/topology.ts';
import type { Check } from './check.ts';
import { Design } from './design.ts';
import type { Hop, Table } from './forwarding.ts';
import type { Finding } from './report.ts';
import { Simulation } from './simulation.ts';
import { withStandIns } from './situation.ts';
import { failuresText, faultTitle, figureLines, partitionLines, summaryLines } from './text.ts';

/** Of findings, and of each kind of note. */
const MOST_LISTED = 200;

function groupsOf({ structure, names, indexOf }: Design, miscabled: ReadonlySet<string>): SceneGroup[] {
  const { planes } = structure;
  const pods = structure.pods((link) => miscabled.has(pairKey(link)));
  const group = (kind: SceneGroup['kind'], name: string, members: readonly string[]): SceneGroup => ({
    kind,
    name,
    nodes: members.map((member) => indexOf.get(member)!),
  });
  const unplaced = names.filter((name) => !structure.levels.has(name));
  return [
    ...planes.map((plane, index) => group('plane', `Plane ${index + 1}`, plane)),
    ...pods.map((pod, index) => group('pod', `PoD ${index + 1}`, pod)),
    ...(unplaced.length > 0 ? [group('pod', 'No level', unplaced)] : []),
  ];
}

function routesOf(table: Table | undefined, placeOf: ReadonlyMap<Prefix, number>): SceneRoutes[] {
  const byHops = new Map<readonly Hop[], number[]>();
  for (const [prefix, hops] of table ?? [])
    if (!byHops.get(hops)?.push(placeOf.get(prefix)!)) byHops.set(hops, [placeOf.get(prefix)!]);
  return Array.from(byHops, ([hops, prefixes]) => ({
    links: hops.map(({ link }) => link),
    shares: hops.map(({ share }) => Math.round(1000 * share) / 1000),
    prefixes,
  }));
}

function fabricScene(
  design: Design,
  tables: readonly Table[],
  mistakes: readonly Mistake[],
): Pick<Scene, 'nodes' | 'links' | 'groups' | 'prefixes'> {
  const { topology, structure, ends, levels } = design;
  const damage = design.damage([]);
  const miscabled = new Set(mistakes.flatMap(({ links }) => links.map(pairKey)));
  const sorted = [
    ...new Set([
      ...topology.nodes.flatMap(({ prefixes }) => prefixes),
      ...tables.flatMap((table) => [...table.keys()]),
    ]),
  ].sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  const placeOf = new Map(sorted.map((prefix, place) => [prefix, place]));
  const covers = new PrefixTable<number>();
  for (const [prefix, place] of placeOf) covers.set(prefix, place);
  const stateOf = (link: number): SceneLink['state'] =>
    damage.links[link] ? 'failed' : miscabled.has(pairKey(topology.links[link]!)) ? 'miscabled' : 'up';
  return {
    nodes: topology.nodes.map(({ name, prefixes, overload }, node) => ({
      name: printable(name),
      level: levels[node],
      isLeaf: structure.leaves.has(name),
      state: damage.nodes[node] ? 'failed' : overload ? 'drained' : 'up',
      prefixes: prefixes.map((prefix) => placeOf.get(prefix)!),
      routes: routesOf(tables[node], placeOf),
    })),
    links: ends.map((pair, link) => ({ ends: pair, state: stateOf(link) })),
    groups: groupsOf(design, miscabled),
    prefixes: sorted.map((prefix) => ({
      text: formatPrefix(prefix),
      cover: [...covers.covering(prefix)][0],
    })),
  };
}

function sceneFinding(design: Design, finding: Finding): SceneFinding {
  const { failures, path, cause, replay, from, to, prefix } = finding;
  const nodeOf = (name: string): number => design.indexOf.get(name)!;
  return {
    title: printable(faultTitle(finding)),
    lines: [
      `With ${failuresText(failures)}.`,
      `From ${from} to ${prefix} at ${to}: ${path.join(' > ')}.`,
      cause,
    ].map(printable),
    replay: printable(replay),
    failedLinks: failures.links.map((link) => design.topology.links.indexOf(link)),
    failedNodes: failures.switches.map(nodeOf),
    path: path.map(nodeOf),
    goal: nodeOf(to),
  };
}

function capped(lines: readonly string[]): string[] {
  return lines.length > MOST_LISTED
    ? [...lines.slice(0, MOST_LISTED), `And ${lines.length - MOST_LISTED} more.`]
    : [...lines];
}

export function checkedScene({ design, report, forwarding }: Check, title: string): Scene {
  const notes = [
    ...capped(report.mistakes.map(({ problem }) => `Design mistake: ${problem}`)),
    ...capped(partitionLines(report).map((line) => `Partition: ${line}`)),
    ...figureLines(report),
    ...(report.findings.length > MOST_LISTED ? [`Only the first ${MOST_LISTED} findings are listed.`] : []),
  ];
  return {
    ...fabricScene(design, forwarding.tables, report.mistakes),
    title: printable(title),
    summary: summaryLines(report).map(printable),
    notes: notes.map(printable),
    findings: report.findings.slice(0, MOST_LISTED).map((finding) => sceneFinding(design, finding)),
  };
}

export interface LiveSceneOptions {
  readonly title: string;
  readonly notes: readonly string[];
  /** The nodes that have a miscabled link with an unknown far end. */
  readonly miscabled: ReadonlyMap<string, number>;
  readonly withRoutes: boolean;
}

export function liveScene(
  topology: Topology,
  { title, notes, miscabled, withRoutes }: LiveSceneOptions,
): Scene {
  const design = new Design(withStandIns({ topology, down: [] }));
  const mistakes = mistakesOf(design.structure);
  const scene = fabricScene(design, withRoutes ? new Simulation(design).under([]).tables : [], mistakes);
  return {
    ...scene,
    nodes: scene.nodes.map((node, index) => ({
      ...node,
      isMiscabled: miscabled.has(design.names[index]!) || undefined,
    })),
    title: printable(title),
    summary: [
      'Routes and paths are simulated from this topology, with default settings. They are not read from the switches.',
    ],
    notes: [...notes, ...capped(mistakes.map(({ problem }) => problem))].map(printable),
    findings: [],
  };
}
