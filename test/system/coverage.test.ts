import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { settingsOf } from '../../src/daemon/configuration.ts';
import { effectiveConfiguration } from '../coverage/configuration.ts';
import { judge, reportOf } from '../coverage/report.ts';
import { pathOf } from '../coverage/schema.ts';
import { type Exercise, Witness } from '../coverage/witness.ts';
import { needs, REPOSITORY } from '../support/needs.ts';
import { SAMPLES } from '../yang/samples.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';

const EXERCISES = Object.values(import.meta.glob<Exercise>('../coverage/*.exercise.ts', { eager: true }));
const REPORT = join(REPOSITORY, 'docs/coverage.md');
const DERIVED = { systemId: () => 99n, hostName: 'host' };

test('every node is served as valid data or declared missing, as docs/coverage.md says', async (context) => {
  needs(context, ...YANGLINT);
  const witness = new Witness();
  for (const exercise of EXERCISES) await exercise.run(witness, context);
  for (const [type, texts] of Object.entries(witness.documents))
    expect.soft(complaints(type, [...new Set(texts)])).toBe('');

  const effective = effectiveConfiguration(
    SAMPLES.map(({ tree }) => tree),
    (tree) => [settingsOf(tree, DERIVED), ...EXERCISES.map(({ settings }) => settings?.(tree))],
  );
  const verdicts = judge(effective, witness.seen);
  const missing = verdicts.filter(({ served }) => !served);
  const paths = (some) => some.map(({ node }) => pathOf(node));
  expect(
    paths(missing.filter(({ declared }) => !declared?.reason)),
    'these need evidence, or a deviation with a description',
  ).toEqual([]);
  const inRift = missing.filter(({ node }) => node.module === 'ietf-rift');
  expect(paths(inRift.filter(({ declared }) => !declared.reason.startsWith('A fault of the model')))).toEqual(
    [],
  );

  const report = await format(reportOf(verdicts), { ...(await resolveConfig(REPORT)), filepath: REPORT });
  await expect(report, 'run npm run coverage').toMatchFileSnapshot(REPORT);
});
