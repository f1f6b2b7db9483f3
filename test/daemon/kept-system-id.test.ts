import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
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
  expect(JSON.parse(readFileSync(join(directory, 'system-id.json'), 'utf8'))).toMatchObject({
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
  ['{"format":1,"system-id":"1","machine":7}', 'is damaged'],
  ['{"format":2,"system-id":"1"}', 'has format 2'],
])('the file %j is refused and not overwritten', (content, words) => {
  const directory = scratchDirectory();
  const file = join(directory, 'system-id.json');
  writeFileSync(file, content);
  expect(() => keptSystemId(directory, hardware())).toThrow(`${file} ${words}`);
  expect(readFileSync(file, 'utf8')).toBe(content);
});

const veths =
  (...macs: string[]) =>
  () =>
    macs.map((mac) => ({ mac, isVirtual: true }));

test.for([
  ['a switch', ['3c:fd:fe:00:00:01', '3c:fd:fe:00:00:02'], ['3c:fd:fe:00:01:01', '3c:fd:fe:00:01:02']],
  ['a virtual machine', ['52:54:00:00:00:01', '52:54:00:00:00:02'], ['52:54:00:00:01:01']],
])('the disk image of %s gets a new ID on another, once', ([, original, other]) => {
  const directory = scratchDirectory();
  const id = keptSystemId(directory, hardware(...original));
  // A start before the ports have appeared changes nothing.
  expect(keptSystemId(directory, hardware())).toBe(id);
  const anew = keptSystemId(directory, hardware(...other));
  expect([anew === id, keptSystemId(directory, hardware(...other))]).toEqual([false, anew]);
});

test('the ID outlives the replacement of every port, one at a time', () => {
  const directory = scratchDirectory();
  const macs = [1, 2, 3, 4].map((n) => `3c:fd:fe:00:00:0${n}`);
  const ids = [0, 1, 2].map((at) => keptSystemId(directory, hardware(...macs.slice(at, at + 2))));
  expect(new Set(ids).size).toBe(1);
});

test('a container keeps its ID with new links, and a copy of its directory does not', async () => {
  const directory = scratchDirectory();
  const id = keptSystemId(directory, veths('02:00:00:00:00:01'));
  expect(keptSystemId(directory, veths('02:00:00:00:00:02'))).toBe(id);
  const copy = await vi.waitFor(() => {
    const later = scratchDirectory();
    expect(statSync(later).birthtimeMs).toBeGreaterThan(statSync(directory).birthtimeMs + 1);
    return later;
  });
  cpSync(directory, copy, { recursive: true });
  expect(keptSystemId(copy, veths('02:00:00:00:00:03'))).not.toBe(id);
});

test.for([
  ['3cfd.feff.fe01.0203', ['00:1b:21:00:00:01', '3c:fd:fe:01:02:03'], 0x3cfd_feff_fe01_0203n],
  ['3cfd.feff.fe01.0203', [], 0x3cfd_feff_fe01_0203n],
  ['0211.2233.4455.6677', ['00:1b:21:00:00:01'], 0x0211_2233_4455_6677n],
  ['3cfd.feff.fe01.0203', ['00:1b:21:00:00:01'], 0x001b_21ff_fe00_0001n],
] as const)('a file with %s and no note of its machine, opened beside %j', ([id, macs, expected]) => {
  const directory = scratchDirectory();
  writeFileSync(join(directory, 'system-id.json'), JSON.stringify({ format: 1, 'system-id': id }));
  expect(keptSystemId(directory, hardware(...macs))).toBe(expected);
});
