/** What users stored with a release opens whole, and what their programs use is still there. */
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturesOf, needsRelease, RELEASES } from '../releases/releases.ts';
import { reopen, staticSurface, store } from '../releases/scenario.ts';
import { missingFrom, outlineOf } from '../releases/surface.ts';
import { needs, REPOSITORY } from '../support/needs.ts';
import { eventually, NAMESPACES } from './daemon-fixture.ts';

const { RIFTD_RECORD: toRecord } = process.env;

if (toRecord) {
  test(`release ${toRecord} writes its fixtures`, async (context) => {
    const [root, folder] = [needsRelease(context, toRecord), fixturesOf(toRecord)];
    await store(root, folder);
    const { meaning, liveSurface } = await reopen(root, folder);
    const surface = [...(await staticSurface(root, folder)), ...(await liveSurface())];
    writeFileSync(fixturesOf(toRecord, 'surface.txt'), outlineOf(surface));
    writeFileSync(fixturesOf(toRecord, 'meaning.json'), `${JSON.stringify(await meaning())}\n`);
  });
}

test.for(toRecord ? [] : RELEASES)(
  "today's code opens what %s stored, and serves what it served",
  { timeout: 300_000 },
  async (release, context) => {
    needs(context, ...NAMESPACES);
    const recorded = (name) => readFileSync(fixturesOf(release, name), 'utf8');
    const [{ meaning, liveSurface }, fixed] = await Promise.all([
      reopen(REPOSITORY, fixturesOf(release)),
      staticSurface(REPOSITORY, fixturesOf(release)),
    ]);
    await eventually(async () =>
      expect(missingFrom([...fixed, ...(await liveSurface())], recorded('surface.txt'))).toEqual([]),
    );
    const [today, { configuration, ...rest }] = [await meaning(), JSON.parse(recorded('meaning.json'))];
    expect(today.configuration).toEqual(configuration);
    expect(today).toMatchObject(rest);
  },
);
