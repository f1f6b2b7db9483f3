import { spawn, type SpawnOptions } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { outcomeOf } from '../../src/lab/programs.ts';
import { REPOSITORY } from '../support/needs.ts';

export const RIFTLAB = join(REPOSITORY, 'bin/riftlab.js');

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A riftlab without a terminal, which works and keeps its labs in `folder`. */
export function riftlabIn(folder: string, script = RIFTLAB, options: SpawnOptions = {}) {
  const env = { PATH: process.env.PATH, TMPDIR: folder };
  const start = (...words: string[]) =>
    spawn(process.execPath, [script, ...words], { cwd: folder, env, detached: true, ...options });
  return Object.assign((...words: string[]) => outcomeOf(start(...words)), { start });
}
