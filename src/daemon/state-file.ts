/** The files of the state directory: JSON objects with a format version, replaced whole or not at all. */
import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { makeDirectory } from '../text/directory.ts';
import { Failure } from '../text/failure.ts';
import { placeErrorText } from '../text/system-error.ts';

export const STATE_DIRECTORY_MODE = 0o750;

type Members = Readonly<Record<string, unknown>>;

/** Gives `undefined` if there is no such file. */
export function readStateFile(
  file: string,
  format: number,
  damaged = (): Failure => damagedFile(file),
): Members | undefined {
  let stored: Members | null;
  try {
    stored = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (error instanceof SyntaxError) throw damaged();
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Failure(`cannot read ${file}: ${placeErrorText(error, '--state-dir')}`);
  }
  if (typeof stored?.format !== 'number') throw damaged();
  if (stored.format !== format) {
    throw new Failure(`${file} has format ${stored.format}, and this riftd reads only format ${format}`);
  }
  return stored;
}

export function damagedFile(file: string): Failure {
  return new Failure(`${file} is damaged; restore it, or remove it to have it made anew`);
}

/** On return the content is on disk. A crash leaves the old content or the new. */
export function writeStateFile(file: string, format: number, members: Members): void {
  const draft = `${file}.new`;
  try {
    makeDirectory(dirname(file), STATE_DIRECTORY_MODE);
    writeFileSync(draft, `${JSON.stringify({ format, ...members })}\n`, { mode: 0o600, flush: true });
    renameSync(draft, file);
    const directory = openSync(dirname(file), 'r');
    try {
      fsyncSync(directory);
    } finally {
      closeSync(directory);
    }
  } catch (error) {
    // Half a draft would take up what little room there is.
    if (['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code!)) rmSync(draft, { force: true });
    throw new Failure(cannotWrite(file, error));
  }
}

export function cannotWrite(file: string, error: unknown): string {
  return `cannot write ${file}: ${placeErrorText(error, '--state-dir')}`;
}
