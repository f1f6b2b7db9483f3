import { expect, test } from 'vitest';
import { resultChart } from '../../bench/report/chart.ts';
import { judge } from '../../bench/report/result.ts';
import { resultText } from '../../bench/report/table.ts';
import { parseXml } from '../../src/text/xml.ts';

const measured = (about) =>
  judge({
    id: 'x',
    title: 'Work',
    unit: 'ms',
    series: [
      { name: 'riftd', samples: [30, 10, 11] },
      { name: '<peer>', samples: [80, 96] },
    ],
    ...about,
  });

test.for([
  [{ against: '<peer>', ratio: 8 }, false, true],
  [{ against: '<peer>', ratio: 8.1 }, false, false],
  [{ against: '<peer>', ratio: 0.1 }, true, true],
  [{ against: '<peer>', ratio: 0.6 }, true, false],
  [{ against: 'absent', ratio: 1 }, false, undefined],
  [{ limit: 11 }, false, true],
  [{ limit: 10 }, false, false],
  [{ limit: 12 }, true, false],
])('the target %j, with more being better %s, is met: %s', ([target, moreIsBetter, met]) => {
  expect(measured({ targets: [target], moreIsBetter }).targets[0].met).toBe(met);
});

test('the table gives medians, spread, ratios and verdicts', () => {
  expect(resultText(measured({ targets: [{ limit: 10 }] })).split('\n')).toEqual([
    'Work (ms)',
    '        SAMPLES  MEDIAN  LEAST  MOST  RATIO',
    'riftd   3        11.0    10.0   30.0',
    '<peer>  2        88.0    80.0   96.0  8.00',
    'Target, at most 10 ms: MISSED',
  ]);
});

test('the chart is well formed, with bars in proportion', () => {
  const chart = resultChart(measured({}));
  expect(parseXml(chart, 'chart.svg').children[0].name).toBe('svg');
  const [ours, theirs] = [...chart.matchAll(/class="(?:ours|bar)".*? width="(\d+)"/g)].map(([, width]) =>
    Number(width),
  );
  expect(theirs / ours).toBeCloseTo(8, 0);
});
