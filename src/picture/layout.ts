/** Where things go: a row for each level, planes above and PoDs below. A folded group shows only what is marked. */
import type { Marks } from './marks.ts';
import type { Scene, SceneGroup } from './scene.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** One switch, or with `isFold` those of a group's row that are not shown. */
export interface Cell extends Box {
  readonly nodes: readonly number[];
  readonly group: number;
  readonly isFold: boolean;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly cells: readonly Cell[];
  /** By group. */
  readonly frames: readonly Box[];
  readonly rows: readonly { readonly level: number | undefined; readonly y: number }[];
}

export const LONGEST_LABEL = 16;
export const HEADER_HEIGHT = 20;
const CHARACTER_WIDTH = 7.3;
const CELL = { height: 26, padding: 14, foldWidth: 28, gap: 6 };
const FRAME = { padding: 4, gap: 4, openPadding: 10 };
const [GUTTER, MARGIN, TOP, ROW_GAP] = [64, 8, 44, 84];
const CELLS_PER_LINE = { open: 8, folded: 2 };
/** Up to so many nodes, all groups of a kind start open. */
const FEW = { plane: 8, pod: 40 };
const MOST_PINNED = 8;

export function openAtFirst({ groups }: Scene): Set<number> {
  const count = (kind: string): number =>
    groups.reduce((sum, each) => sum + (each.kind === kind ? each.nodes.length : 0), 0);
  return new Set(groups.flatMap(({ kind }, group) => (count(kind) <= FEW[kind] ? [group] : [])));
}

/** The most telling first. */
function pinnedNodes({ nodes, links }: Scene, marks: Marks): number[] {
  const isFaulty = (link: number): boolean => links[link]!.state !== 'up' || marks.failedLinks.has(link);
  const isDown = (node: number): boolean => marks.failedNodes.has(node) || nodes[node]!.state === 'failed';
  const faultyEnds = links.flatMap(({ ends }, link) => (isFaulty(link) && !ends.some(isDown) ? ends : []));
  const odd = nodes.flatMap(({ state, isMiscabled }, node) => (state !== 'up' || isMiscabled ? [node] : []));
  return [
    ...new Set([
      ...marks.chosen,
      ...marks.deadEnds,
      ...marks.failedNodes,
      ...marks.pathNodes,
      ...odd,
      ...faultyEnds,
    ]),
  ];
}

const lineWidth = (line: readonly Cell[]): number =>
  line.reduce((sum, { width }) => sum + width + CELL.gap, -CELL.gap);

/** For each row, its lines of cells, which have their sizes but no places yet. */
function linesOf(
  scene: Scene,
  group: number,
  levels: Layout['rows'][number]['level'][],
  shown: ReadonlySet<number>,
  perLine: number,
): Cell[][][] {
  const cell = (nodes: number[], isFold: boolean, width: number): Cell => ({
    nodes,
    group,
    isFold,
    x: 0,
    y: 0,
    width,
    height: CELL.height,
  });
  return levels.map((level) => {
    const members = scene.groups[group]!.nodes.filter((node) => scene.nodes[node]!.level === level);
    const [named, folded] = [
      members.filter((node) => shown.has(node)),
      members.filter((node) => !shown.has(node)),
    ];
    const characters = named.reduce((most, node) => Math.max(most, [...scene.nodes[node]!.name].length), 2);
    const width = Math.ceil(Math.min(characters, LONGEST_LABEL) * CHARACTER_WIDTH + CELL.padding);
    const cells = named.map((node) => cell([node], false, width));
    if (folded.length > 0) cells.push(cell(folded, true, CELL.foldWidth));
    return Array.from({ length: Math.ceil(cells.length / perLine) }, (_, line) =>
      cells.slice(line * perLine, (line + 1) * perLine),
    );
  });
}

export function layOut(scene: Scene, open: ReadonlySet<number>, marks: Marks): Layout {
  const levels = [...new Set(scene.nodes.map(({ level }) => level))].sort((a, b) => (b ?? -1) - (a ?? -1));
  const pinned = pinnedNodes(scene, marks);
  const groups = scene.groups.map(({ kind, nodes }, group) => {
    const members = new Set(nodes);
    const isOpen = open.has(group);
    const shown = isOpen
      ? members
      : new Set(pinned.filter((node) => members.has(node)).slice(0, MOST_PINNED));
    const rows = linesOf(
      scene,
      group,
      levels,
      shown,
      CELLS_PER_LINE[isOpen || kind === 'plane' ? 'open' : 'folded'],
    );
    const padding = isOpen ? FRAME.openPadding : FRAME.padding;
    return {
      kind,
      rows,
      frame: { x: 0, y: 0, width: Math.max(...rows.flat().map(lineWidth)) + 2 * padding, height: 0 },
    };
  });

  let bottom = TOP;
  const rows = levels.map((level, row) => {
    const y = bottom + (row > 0 ? ROW_GAP : HEADER_HEIGHT);
    bottom = y + Math.max(...groups.map((group) => group.rows[row]!.length)) * (CELL.height + CELL.gap);
    return { level, y };
  });

  const band = (kind: SceneGroup['kind']): Box[] =>
    groups.filter((group) => group.kind === kind).map(({ frame }) => frame);
  const bands = [band('plane'), band('pod')];
  const needed = (frames: Box[]): number => frames.reduce((sum, { width }) => sum + width + FRAME.gap, 0);
  const inner = Math.max(...bands.map(needed));
  for (const frames of bands) {
    const spare = (inner - needed(frames)) / frames.length;
    let x = GUTTER;
    for (const frame of frames) {
      frame.x = Math.round(x + spare / 2);
      x += frame.width + FRAME.gap + spare;
    }
  }

  const cells = groups.flatMap(({ rows: own, frame }) => {
    const placed = own.flatMap((lines, row) =>
      lines.flatMap((line, index) => {
        let x = Math.round(frame.x + (frame.width - lineWidth(line)) / 2);
        for (const cell of line) {
          Object.assign(cell, { x, y: rows[row]!.y + index * (CELL.height + CELL.gap) });
          x += cell.width + CELL.gap;
        }
        return line;
      }),
    );
    frame.y = placed[0]!.y - HEADER_HEIGHT - FRAME.padding;
    frame.height = placed.at(-1)!.y + CELL.height + FRAME.openPadding - frame.y;
    return placed;
  });
  return {
    width: GUTTER + inner + MARGIN,
    height: bottom + 4 * MARGIN,
    cells,
    frames: groups.map(({ frame }) => frame),
    rows,
  };
}
