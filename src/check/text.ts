/** A report in words. */
import { printable } from '../text/printable.ts';
import { counted, listed } from '../text/words.ts';
import type { Fault, Separation } from './faults.ts';
import type { Finding, Report } from './report.ts';
import type { Failures } from './situation.ts';

/** Of each kind. The JSON has all. */
const MOST_SHOWN = 10;

export function failuresText({ links, switches }: Failures): string {
  const parts = [...switches.map((name) => `switch ${name}`), ...links.map(([a, b]) => `link ${a} to ${b}`)];
  return parts.length > 0 ? `${listed(parts, Infinity)} down` : 'no further failure';
}

const occasionText = ({ failures, alike }: Pick<Finding, 'failures' | 'alike'>): string =>
  failuresText(failures) + (alike > 1 ? ` (and ${counted(alike - 1, 'combination')} like it)` : '');

export function faultTitle({ kind, at, pairs }: Fault): string {
  return `${kind === 'loop' ? 'Traffic loops' : 'Traffic is dropped'} at ${at}, for ${counted(pairs, 'pair')} of leaves`;
}

export function faultLines(fault: Fault): string[] {
  const { from, to, prefix, path, cause } = fault;
  return [
    `${faultTitle(fault)}.`,
    `  Path:     ${path.join(' > ')}, from ${from} to ${prefix} at ${to}`,
    `  Cause:    ${cause}`,
  ];
}

function findingLines(finding: Finding): string[] {
  const [title, ...rest] = faultLines(finding);
  return [
    `Finding: ${title}`,
    `  Failures: ${occasionText(finding)}`,
    ...rest,
    `  Replay:   ${finding.replay}`,
  ];
}

export function separationLine({ pairs, leaves }: Separation): string {
  const named = leaves.slice(0, 3);
  const parts = named.map(
    ({ leaf, count, apartFrom }) => `${leaf} from ${count > 4 ? `${count} leaves` : listed(apartFrom)}`,
  );
  const rest = pairs - named.reduce((sum, { count }) => sum + count, 0);
  return `no path north and then south leads to ${parts.join('; to ')}${rest > 0 ? `; and ${counted(rest, 'more pair')}` : ''}.`;
}

function capped(blocks: readonly string[][], noun: string): string[][] {
  const more = blocks.length - MOST_SHOWN;
  return more > 0
    ? [...blocks.slice(0, MOST_SHOWN), [`And ${counted(more, `more ${noun}`)}; --json lists all.`]]
    : [...blocks];
}

export function partitionLines({ partitions }: Report): string[] {
  return partitions.map((each) => `With ${occasionText(each)}: ${separationLine(each)}`);
}

export function figureLines({ worstCapacity, mostRoutes }: Report): string[] {
  const { loss, failures } = worstCapacity;
  const { routes, node, limit } = mostRoutes;
  const againstLimit = limit === undefined ? '' : `; the limit is ${limit.toLocaleString('en')}`;
  return [
    `Worst loss of capacity: ${loss > 0 ? `${Number((100 * loss).toFixed(1))}%, with ${failuresText(failures)}` : 'none'}.`,
    `Most routes in one switch: ${routes.toLocaleString('en')} in ${node}, with ${failuresText(mostRoutes.failures)}${againstLimit}.`,
  ];
}

function verdictText({ passed, exhaustive, findings, combinations, mostRoutes, mistakes }: Report): string {
  if (passed)
    return exhaustive
      ? 'Passed: no loop, and no traffic dropped that has a path.'
      : 'Nothing was found in the sample. That is no proof for the other combinations.';
  const reasons = [
    findings.length > 0 &&
      `${counted(findings.length, 'finding')}; traffic is lost in ${counted(combinations.withFindings, 'combination')}`,
    mostRoutes.routes > (mostRoutes.limit ?? Infinity) && 'too many routes',
  ].filter((reason) => reason !== false);
  return `Failed: ${reasons.length > 0 ? reasons.join('; ') : counted(mistakes.length, 'design mistake')}.`;
}

/** What was tried, and the verdict. */
export function summaryLines(report: Report): string[] {
  const {
    exhaustive,
    seed,
    fabric,
    mostFailures,
    combinations: { covered, simulated },
  } = report;
  const size = `${counted(fabric.switches, 'switch', 'switches')}, ${counted(fabric.links, 'link')} and ${counted(fabric.leaves, 'leaf', 'leaves')}.`;
  const scope = `${counted(covered, 'combination')} of up to ${counted(mostFailures, 'failure')}`;
  const shortcut =
    simulated < covered ? `, of which ${simulated.toLocaleString('en')} differ by symmetry` : '';
  const tried = exhaustive
    ? `Covered ${covered > 1 ? 'all ' : ''}${scope}${shortcut}.`
    : `Sampled ${scope}, with seed ${seed}.`;
  return [`${size} ${tried}`, verdictText(report)];
}

export function reportText(report: Report): string {
  return [
    ...capped(report.findings.map(findingLines), 'finding'),
    capped(
      partitionLines(report).map((line) => [`Partition: ${line}`]),
      'partition',
    ).flat(),
    capped(
      report.mistakes.map(({ problem }) => [`Design mistake: ${problem}`]),
      'mistake',
    ).flat(),
    figureLines(report),
    summaryLines(report),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}
