/** The words below the picture. */
import { counted, listed } from '../../text/words.ts';
import type { Trace } from '../marks.ts';
import { farEnd, type Scene, type SceneFinding, type SceneRoutes } from '../scene.ts';
import { element } from './elements.ts';

const MOST_ROWS = 200;

export function findingDetails({ title, lines, replay }: SceneFinding): Node[] {
  return [
    element('h2', title),
    ...lines.map((line) => element('p', line)),
    element('p', 'Replay it on real daemons: ', element('code', replay)),
  ];
}

export function traceDetails(
  { nodes, prefixes }: Scene,
  from: number,
  to: number,
  { paths, delivered, deadEnds, pathNodes }: Trace,
): Node[] {
  const names = (set: Iterable<number>): string =>
    listed(
      Array.from(set, (node) => nodes[node]!.name),
      24,
    );
  const between = [...pathNodes].filter((node) => node !== from && node !== to).sort((a, b) => a - b);
  const lines = [
    `${counted(paths, 'path')} to ${prefixes[nodes[to]!.prefixes[0]!]!.text}.`,
    ...(between.length > 0 ? [`Traffic crosses ${names(between)}.`] : []),
    ...(deadEnds.size > 0 ? [`${Math.round(100 * (1 - delivered))}% of it dies at ${names(deadEnds)}.`] : []),
  ];
  return [
    element('h2', `From ${nodes[from]!.name} to ${nodes[to]!.name}`),
    ...lines.map((line) => element('p', line)),
  ];
}

function hopsText(scene: Scene, node: number, { links, shares }: SceneRoutes): string {
  const isEven = shares.every((share) => share === shares[0]);
  const hops = links.map(
    (link, hop) =>
      scene.nodes[farEnd(scene, link, node)]!.name + (isEven ? '' : ` (${Math.round(100 * shares[hop]!)}%)`),
  );
  return hops.join(', ') || 'discard';
}

export function switchDetails(scene: Scene, node: number): Node[] {
  const { name, level, state, prefixes: own, routes } = scene.nodes[node]!;
  const rows = routes
    .flatMap((each) => {
      const hops = hopsText(scene, node, each);
      return each.prefixes.map((prefix) => ({
        prefix,
        cells: [scene.prefixes[prefix]!.text, own.includes(prefix) ? 'its own' : hops],
      }));
    })
    .sort((a, b) => a.prefix - b.prefix);
  const [filter, body, rest] = [element('input'), element('tbody'), element('p')];
  const fill = (): void => {
    const found = rows.filter(({ cells }) => cells.some((cell) => cell.includes(filter.value.trim())));
    body.replaceChildren(
      ...found
        .slice(0, MOST_ROWS)
        .map(({ cells }) => element('tr', ...cells.map((cell) => element('td', cell)))),
    );
    rest.textContent =
      found.length > MOST_ROWS
        ? `And ${counted(found.length - MOST_ROWS, 'more route')}; filter to see them.`
        : '';
  };
  filter.type = 'search';
  filter.addEventListener('input', fill);
  fill();
  const facts = [
    level === undefined ? 'No level' : `Level ${level}`,
    ...(state === 'up' ? [] : [state]),
    counted(rows.length, 'route'),
  ];
  const head = element('thead', element('tr', element('th', 'Prefix'), element('th', 'Next hops')));
  return [
    element('h2', name),
    element('p', `${facts.join(', ')}.`),
    element('label', 'Filter ', filter),
    element('table', head, body),
    rest,
  ];
}
