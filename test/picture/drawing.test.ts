import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { liveScene } from '../../src/check/scene.ts';
import { replayCommand } from '../../src/cli/lab/situation.ts';
import { formatDot } from '../../src/picture/dot.ts';
import { layOut, openAtFirst } from '../../src/picture/layout.ts';
import { NO_MARKS } from '../../src/picture/marks.ts';
import { clos } from '../check/fabrics.ts';
import { needs, tool } from '../support/needs.ts';
import { HOSTILE, withHostileName } from './hostile.ts';

const sceneOf = (topology) =>
  liveScene(topology, { title: HOSTILE, notes: [], miscabled: new Map(), withRoutes: false });

test('Graphviz draws a name full of markup as it is, and the levels in order', (context) => {
  needs(context, tool('dot'));
  const { objects, edges } = JSON.parse(
    execFileSync('dot', ['-Tjson'], { input: formatDot(sceneOf(withHostileName())), encoding: 'utf8' }),
  );
  const texts = objects.filter(({ pos }) => pos).map(({ _ldraw_ }) => _ldraw_.find(({ op }) => op === 'T'));
  expect([texts.length, edges.length]).toEqual([10, 13]);
  const heights = [HOSTILE, 'spine11', 'leaf11'].map((name) => texts.find(({ text }) => text === name).pt[1]);
  expect(heights).toEqual(heights.toSorted((a, b) => b - a));
});

test('a name full of markup stays one word in a shell', () => {
  const command = replayCommand(['-f'], { links: [[HOSTILE, '-x']], switches: ['a b'], drained: [] });
  const words = execFileSync('sh', ['-c', `riftlab() { printf '%s\\n' "$@"; }; ${command}`], {
    encoding: 'utf8',
  });
  expect(words.trimEnd().split('\n')).toEqual([
    'replay',
    './-f',
    `--cut=${HOSTILE}`,
    '--cut=-x',
    '--fail',
    'a b',
  ]);
});

test('1,000 switches fit a screen, and no two cells overlap with a PoD open', () => {
  const scene = sceneOf(clos({ pods: 28, leavesPerPod: 32, spinesPerPod: 4, tops: 16, planes: 4 }));
  expect(layOut(scene, openAtFirst(scene), NO_MARKS).width).toBeLessThan(1400);
  const { cells } = layOut(scene, new Set([0, 9]), { ...NO_MARKS, chosen: new Set([500, 900]) });
  expect(new Set(cells.flatMap(({ nodes }) => nodes)).size).toBe(1024);
  const overlap = (a, b) =>
    a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  expect(cells.filter((a) => cells.some((b) => overlap(a, b)))).toEqual([]);
});
