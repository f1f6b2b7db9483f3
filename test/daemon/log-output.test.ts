import { execFileSync } from 'node:child_process';
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openLog } from '../../src/daemon/log.ts';
import { StandardError } from '../../src/daemon/log-output.ts';
import { scratchDirectory } from '../management/fixture.ts';

test('a reader that falls far behind gets whole lines in order, and the count of the rest', async () => {
  const fifo = join(scratchDirectory(), 'log');
  execFileSync('mkfifo', [fifo]);
  const fd = openSync(fifo, constants.O_RDWR);
  const log = openLog('info', new StandardError(fd));
  const fields = { padding: 'x'.repeat(5000) };
  for (let line = 0; line < 1000; line++) log.info({ line, ...fields }, 'news');

  const reader = new Socket({ fd, writable: false });
  onTestFinished(() => void reader.destroy());
  const read = [];
  for await (const line of createInterface(reader)) {
    if (read.push(JSON.parse(line)) && read.at(-1).msg !== 'news') break;
  }
  const loss = read.pop();
  expect(read.map(({ line }) => line)).toEqual([...read.keys()]);
  expect(read.length * 5000).toBeLessThan(1.2 * 2 ** 20);
  expect(loss).toMatchObject({ msg: 'log lines were dropped', lines: 1000 - read.length });
});

test('lines have priorities only if JOURNAL_STREAM names the very stream', () => {
  const file = join(scratchDirectory(), 'log');
  const fd = openSync(file, 'w');
  onTestFinished(() => (vi.unstubAllEnvs(), closeSync(fd)));
  const { dev, ino } = fstatSync(fd, { bigint: true });
  for (const stream of [`${dev}:${ino}`, `${dev}:${ino + 1n}`]) {
    vi.stubEnv('JOURNAL_STREAM', stream);
    const log = openLog('debug', new StandardError(fd));
    for (const level of ['debug', 'info', 'warn', 'error']) log[level]({}, 'news');
  }
  expect(readFileSync(file, 'utf8').match(/^.*?(?=\{)/gm)).toEqual([
    '<7>',
    '<6>',
    '<4>',
    '<3>',
    '',
    '',
    '',
    '',
  ]);
});
