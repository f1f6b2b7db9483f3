import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateText } from '../../src/yang/validate.ts';

const FOLDER = join(import.meta.dirname, 'samples');

/** Whole configurations. Together they set every leaf, and each seeds a corpus for yanglint. */
export const SAMPLES = readdirSync(FOLDER).map((name) => ({
  name,
  tree: validateText(readFileSync(join(FOLDER, name), 'utf8'), name, schemaRoot),
}));
