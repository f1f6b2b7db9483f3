/** An explanation for a terminal. */
import type { Explanation, HopAccount } from '../../protocol/explanation.ts';
import { printable } from '../../text/printable.ts';
import { listed } from '../../text/words.ts';

const MOST_OFFERS = 16;

const section = (title: string, lines: readonly string[]): string[][] =>
  lines.length > 0 ? [[`${title}:`, ...lines.map((line) => `  ${line}`)]] : [];

const hopName = ({ interface: link, neighbor }: HopAccount): string =>
  neighbor === undefined || neighbor === link ? link : `${neighbor} on ${link}`;

/** Those with one weight and one reason share a line. */
function hopLines(hops: readonly HopAccount[]): string[] {
  const total = hops.reduce((sum, { weight = 0 }) => sum + weight, 0);
  const groups = new Map<string, HopAccount[]>();
  for (const hop of hops)
    groups.set(`${hop.weight} ${hop.reason}`, [...(groups.get(`${hop.weight} ${hop.reason}`) ?? []), hop]);
  return Array.from(groups.values(), (group) => {
    const { weight, reason } = group[0]!;
    const each = group.length > 1 ? ' each' : '';
    const share =
      weight === undefined ? '' : `, weight ${weight} (${Math.round((100 * weight) / total)}%)${each}`;
    return `${listed(group.map(hopName), 8)}${share}: ${reason}`;
  });
}

function capped(lines: readonly string[]): readonly string[] {
  return lines.length > MOST_OFFERS
    ? [...lines.slice(0, MOST_OFFERS), `and ${lines.length - MOST_OFFERS} more; --json has all`]
    : lines;
}

export function explanationText(explanation: Explanation): string {
  const {
    summary,
    route,
    offer = [],
    'next-hop': hops = [],
    'missing-link': gaps = [],
    note = [],
  } = explanation;
  const offers = (chosen: boolean): readonly string[] =>
    capped(
      offer
        .filter((each) => each.chosen === chosen)
        .map(({ originator, carrier, reason }) => `${originator}, in its ${carrier}: ${reason}`),
    );
  const facts =
    route &&
    `${route.type ? `Type ${route.type}, metric` : 'Metric'} ${route.metric}, preference ${route.preference}.`;
  const isOne = new Set(gaps.map(({ lower }) => lower)).size === 1;
  return [
    facts ? [summary, facts] : [summary],
    ...section('From', offers(true)),
    ...section('Not chosen', offers(false)),
    ...section('Next hops', hopLines(hops.filter(({ weight }) => weight !== undefined))),
    ...section('Left out', hopLines(hops.filter(({ weight }) => weight === undefined))),
    ...section(
      isOne ? 'Missing link' : 'Missing links that could be the cause',
      capped(gaps.map(({ upper, lower }) => `${upper} to ${lower}`)),
    ),
    ...(note.length > 0 ? [note] : []),
  ]
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}
