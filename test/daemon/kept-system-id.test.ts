import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { keptSystemId } from '../../src/daemon/kept-system-id.ts';
import { scratchDirectory } from '../management/fixture.ts';

const hardware =
  (...macs) =>
  () =>
    macs.map((mac) => ({ mac }));

test('the ID is the EUI-64 of the lowest vendor address, and outlives that address', () => {
  const directory = join(scratchDirectory(), 'state');
  const id = keptSystemId(directory, hardware('b8:00:00:00:00:01', '02:42:ac:11:00:02', '3c:fd:fe:01:02:03'));
  expect(id).toBe(0x3cfdfe_fffe_010203n);
  expect(keptSystemId(directory, hardware('b8:00:00:00:00:01'))).toBe(id);
  expect(readdirSync(directory)).toEqual(['system-id.json']);
  expect(JSON.parse(readFileSync(join(directory, 'system-id.json'), 'utf8'))).toEqual({
    format: 1,
    'system-id': '3cfd.feff.fe01.0203',
  });
});

test('machines that have only addresses which others share get different IDs', () => {
  const shared = hardware('00:00:00:00:00:00', '52:54:00:12:34:56', '00:00:5e:00:01:01');
  expect(keptSystemId(scratchDirectory(), shared)).not.toBe(keptSystemId(scratchDirectory(), shared));
});

test.each([
  ['', 'is damaged'],
  ['null', 'is damaged'],
  ['{"format":1,"system-id":"0"}', 'is damaged'],
  ['{"format":2,"system-id":"1"}', 'has format 2'],
])('the file %j is refused and not overwritten', (content, words) => {
  const directory = scratchDirectory();
  const file = join(directory, 'system-id.json');
  writeFileSync(file, content);
  expect(() => keptSystemId(directory, hardware())).toThrow(`${file} ${words}`);
  expect(readFileSync(file, 'utf8')).toBe(content);
});
