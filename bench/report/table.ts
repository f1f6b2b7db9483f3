import { formatFigure } from '../../src/text/statistics.ts';
import { formatTable } from '../../src/text/table.ts';
import type { Result } from './result.ts';

function targetLine({ unit, moreIsBetter }: Result, target: Result['targets'][number]): string {
  const goal =
    'limit' in target
      ? `${moreIsBetter ? 'at least' : 'at most'} ${target.limit} ${unit}`
      : `a ratio of ${+target.ratio.toPrecision(3)} to ${target.against}`;
  return `Target, ${goal}: ${target.met === undefined ? 'not judged' : target.met ? 'met' : 'MISSED'}`;
}

export function resultText(result: Result): string {
  const rows = result.series.map(({ name, samples, median, least, most, ratio }, index) => [
    name,
    String(samples.length),
    ...[median, least, most].map(formatFigure),
    index === 0 ? '' : formatFigure(ratio),
  ]);
  return [
    `${result.title} (${result.unit})`,
    formatTable(['', 'SAMPLES', 'MEDIAN', 'LEAST', 'MOST', 'RATIO'], rows),
    ...result.targets.map((target) => targetLine(result, target)),
  ].join('\n');
}
