/** `npm run installs [WAY...]`: installs riftd in each way, and runs a fabric outside the checkout. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { proveDeb } from './deb.ts';
import { proveImage } from './image.ts';
import { NPM_PROOFS } from './npm.ts';

const PROOFS = { deb: proveDeb, image: proveImage, ...NPM_PROOFS };

/** `git` stands for `git-10` and its like. */
const named = (word: string) =>
  Object.keys(PROOFS).filter((name) => [name, name.split('-')[0]].includes(word));

const words = process.argv.slice(2);
const unknown = words.find((word) => named(word).length === 0);
if (unknown !== undefined) {
  console.error(`unknown way to install "${unknown}"; choose from ${Object.keys(PROOFS).join(', ')}`);
  process.exit(2);
}
const names = words.length > 0 ? words.flatMap(named) : Object.keys(PROOFS);

for (const name of names) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'riftd-installs-')));
  try {
    PROOFS[name](folder);
    console.log(`ok ${name}`);
  } catch (error) {
    console.log(`FAILED ${name}: ${error.message}`);
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
