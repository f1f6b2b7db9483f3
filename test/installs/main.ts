/** `npm run installs [deb] [tarball] [git]`: installs riftd in each way, and runs a fabric outside the checkout. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { proveDeb } from './deb.ts';
import { proveGit, proveTarball } from './npm.ts';

const PROOFS = { deb: proveDeb, tarball: proveTarball, git: proveGit };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PROOFS);
const unknown = names.find((name) => !Object.hasOwn(PROOFS, name));
if (unknown !== undefined) {
  console.error(`unknown way to install "${unknown}"; choose from ${Object.keys(PROOFS).join(', ')}`);
  process.exit(2);
}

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
