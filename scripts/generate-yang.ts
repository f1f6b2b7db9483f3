// Writes src/yang/*.generated.ts. Needs yanglint, and the published modules in YANG_PATH.
import { writeFileSync } from 'node:fs';
import { Failure } from '../src/text/failure.ts';
import { generateFiles } from './yang/served.ts';

try {
  for (const [path, text] of generateFiles()) writeFileSync(path, text);
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(`generate-yang: ${error.message}`);
  process.exitCode = error.exitStatus;
}
