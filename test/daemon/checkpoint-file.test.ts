import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { CheckpointFile } from '../../src/daemon/checkpoint-file.ts';
import { scratchDirectory } from '../management/fixture.ts';

const CHECKPOINT = { 'rift/rift': { level: 23, address: '\xfe\x80\0' } };

function saved() {
  const directory = scratchDirectory();
  const log = { warn: vi.fn() };
  const store = new CheckpointFile(directory, log);
  store.save({ longer: 'x'.repeat(500) });
  store.save(CHECKPOINT);
  return {
    store,
    log,
    file: join(directory, 'checkpoint.json'),
    reopen: () => new CheckpointFile(directory, log).previous,
  };
}

function fromAnotherBoot(text) {
  const content = { ...JSON.parse(text).content, place: 'another' };
  return JSON.stringify({
    format: 1,
    checksum: createHash('sha256').update(JSON.stringify(content)).digest('hex'),
    content,
  });
}

test('the next process reads what was saved last, unless that was nothing', () => {
  const { store, file, reopen } = saved();
  expect(reopen()).toEqual({ checkpoint: CHECKPOINT, ageMs: expect.any(Number) });
  store.save({});
  expect([existsSync(file), reopen()]).toEqual([false, undefined]);
});

test.for([
  ['cut short', (text) => text.slice(0, 50), ['it is damaged']],
  ['altered', (text) => text.replace('"level":23', '"level":22'), ['it is damaged']],
  [
    'of a later format',
    (text) => text.replace('"format":1', '"format":2'),
    [expect.stringContaining('format 2')],
  ],
  ['from another boot', fromAnotherBoot, []],
])('one that is %s is not used', ([, spoil, causes]) => {
  const { log, file, reopen } = saved();
  writeFileSync(file, spoil(readFileSync(file, 'utf8')));
  expect(reopen()).toBeUndefined();
  expect(log.warn.mock.calls.map(([{ cause }]) => cause)).toEqual(causes);
});
