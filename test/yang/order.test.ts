/** yanglint and libnetconf2 compile after each module that they load, so no module may count on another's deviations. */
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { test } from 'vitest';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { needs } from '../support/needs.ts';
import { YANGLINT } from './yanglint.ts';

const OWN = readdirSync(SERVED.folders[0])
  .filter((file) => file.endsWith('.yang'))
  .map((file) => file.replace('.yang', ''))
  .sort();

/** Rejects with yanglint's complaint. */
const compile = (names: string[]) =>
  promisify(execFile)('yanglint', yanglintArguments(names, SERVED.folders));

test('our modules compile by name, forwards and backwards', async (context) => {
  needs(context, ...YANGLINT);
  await Promise.all([compile(OWN), compile(OWN.toReversed())]);
});

test.for(SERVED.deviations)('%s compiles without the other deviations', async (name, context) => {
  needs(context, ...YANGLINT);
  await compile([name]);
});
