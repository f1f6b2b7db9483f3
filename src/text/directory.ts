import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';

/** With its parents. Node's recursive `mkdir` reports a full or read-only file system as "no such file". */
export function makeDirectory(path: string, mode: number): void {
  const make = (): void => {
    try {
      mkdirSync(path, { mode });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  };
  try {
    make();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || dirname(path) === path) throw error;
    makeDirectory(dirname(path), mode);
    make();
  }
}
