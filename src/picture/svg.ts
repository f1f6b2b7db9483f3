/** Draws a scene. No state is told by colour alone: each has its own line or sign. */
import { escapeXml } from '../text/markup.ts';
import { counted } from '../text/words.ts';
import { type Box, type Cell, HEADER_HEIGHT, type Layout, layOut, LONGEST_LABEL } from './layout.ts';
import type { Marks } from './marks.ts';
import type { Scene } from './scene.ts';

/** In the order in which they are drawn. */
const LINK_CLASSES = ['up', 'miscabled', 'failed', 'path'] as const;
const SIGNS: Readonly<Record<string, string | undefined>> = { failed: '×', miscabled: '!', dead: '×' };
/** A frame narrower than this has room only for its number. */
const NAMED_FRAME = 64;

const rect = ({ x, y, width, height }: Box, style: string): string =>
  `<rect class="${style}" x="${x}" y="${y}" width="${width}" height="${height}" rx="4"/>`;
const label = (x: number, y: number, text: string, style = ''): string =>
  `<text${style && ` class="${style}"`} x="${x}" y="${y}">${escapeXml(text)}</text>`;
const sign = (x: number, y: number, kind: string): string =>
  `<g class="sign ${kind}"><circle cx="${x}" cy="${y}" r="7"/>${label(x, y + 4, SIGNS[kind]!)}</g>`;
const button = (key: string, name: string, body: string, more = ''): string =>
  `<g role="button" tabindex="-1" data-key="${key}" aria-label="${escapeXml(name)}"${more}><title>${escapeXml(name)}</title>${body}</g>`;

function linkShape(a: Cell, b: Cell, kind: string): string {
  const [upper, lower] = a.y <= b.y ? [a, b] : [b, a];
  const [x1, x2] = [upper.x + upper.width / 2, lower.x + lower.width / 2];
  const isLevel = upper.y === lower.y;
  const y1 = isLevel ? upper.y : upper.y + upper.height;
  const rise = isLevel ? Math.min(110, 30 + Math.abs(x2 - x1) / 5) : 0;
  const route = isLevel ? `Q${(x1 + x2) / 2} ${y1 - rise} ` : 'L';
  // Off the middle, where the links of a Clos cross.
  const [x, y] = isLevel
    ? [(x1 + x2) / 2, y1 - rise / 2]
    : [x1 + 0.35 * (x2 - x1), y1 + 0.35 * (lower.y - y1)];
  return `<path class="link ${kind}" d="M${x1} ${y1}${route}${x2} ${lower.y}"/>${SIGNS[kind] ? sign(Math.round(x), Math.round(y), kind) : ''}`;
}

/** The links between two cells that look alike are one line. */
function linkShapes(scene: Scene, { cells }: Layout, marks: Marks): string[] {
  const cellOf = new Map(cells.flatMap(({ nodes }, cell) => nodes.map((node) => [node, cell] as const)));
  const pairs = new Map(LINK_CLASSES.map((kind) => [kind, new Map<string, number[]>()]));
  scene.links.forEach(({ ends, state }, link) => {
    const kind = marks.failedLinks.has(link) ? 'failed' : marks.pathLinks.has(link) ? 'path' : state;
    const pair = ends.map((end) => cellOf.get(end)!).sort();
    if (pair[0] !== pair[1]) pairs.get(kind)!.set(pair.join(), pair);
  });
  return [...pairs].flatMap(([kind, own]) =>
    Array.from(own.values(), ([a, b]) => linkShape(cells[a!]!, cells[b!]!, kind)),
  );
}

function cellShape(scene: Scene, cell: Cell, marks: Marks): string {
  const { x, y, width, height, nodes, group, isFold } = cell;
  const has = (set: ReadonlySet<number>): boolean => nodes.some((node) => set.has(node));
  const { name, level, state, isMiscabled } = scene.nodes[nodes[0]!]!;
  const states = Object.entries({
    fold: isFold,
    path: has(marks.pathNodes),
    chosen: has(marks.chosen),
    drained: !isFold && state === 'drained',
    failed: !isFold && (state === 'failed' || has(marks.failedNodes)),
    miscabled: !isFold && isMiscabled,
    dead: has(marks.deadEnds),
  }).flatMap(([each, holds]) => (holds ? [each] : []));
  const characters = [...name];
  const shortName =
    characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : name;
  const signed = states.findLast((each) => SIGNS[each]);
  const body =
    rect(cell, `cell ${states.join(' ')}`) +
    label(
      x + width / 2,
      y + height / 2 + 4,
      isFold ? String(nodes.length) : shortName,
      `name ${states.join(' ')}`,
    ) +
    (signed ? sign(x + width, y, signed) : '');
  const place = level === undefined ? 'no level' : `level ${level}`;
  if (isFold)
    return button(
      `fold ${group} ${level}`,
      `${counted(nodes.length, 'switch', 'switches')} of ${scene.groups[group]!.name}, ${place}`,
      body,
    );
  const words = states.map((each) => ({ dead: 'traffic dies here', path: 'on a path' })[each] ?? each);
  return button(`node ${nodes[0]}`, [name, place, ...words].join(', '), body);
}

function headerShape({ groups }: Scene, frame: Box, group: number, isOpen: boolean): string {
  const { name } = groups[group]!;
  const text = frame.width >= NAMED_FRAME ? name : (/\d+$/.exec(name)?.[0] ?? '?');
  const width = frame.width - 4;
  const box = { x: frame.x + 2, y: frame.y + 2, width, height: HEADER_HEIGHT - 2 };
  const body = rect(box, 'header') + label(box.x + width / 2, box.y + 13, text, 'group');
  return button(`group ${group}`, name, body, ` aria-expanded="${isOpen}"`);
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  /** What goes inside the `svg` element. */
  readonly body: string;
}

export function draw(scene: Scene, open: ReadonlySet<number>, marks: Marks): Drawing {
  const layout = layOut(scene, open, marks);
  const { width, height, frames, cells, rows } = layout;
  const body = [
    ...frames.map((frame) => rect(frame, 'frame')),
    ...rows.map(({ level, y }) => label(6, y + 17, level === undefined ? 'none' : `level ${level}`, 'row')),
    ...linkShapes(scene, layout, marks),
    ...frames.map((frame, group) => headerShape(scene, frame, group, open.has(group))),
    ...cells.map((cell) => cellShape(scene, cell, marks)),
  ];
  return { width, height, body: body.join('\n') };
}
