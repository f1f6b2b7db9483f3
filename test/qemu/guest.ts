/** Runs in the guest. The last argument, if any, is a pattern for the names of the checks to run. */
import { i2rsSuite } from './i2rs.ts';
import type { Suite } from './suite.ts';
import { switchSuite } from './switch.ts';
import { uplinksSuite } from './uplinks.ts';
import { vrfsSuite } from './vrfs.ts';

const only = new RegExp(process.argv[4] ?? '');
let failures = 0;

async function attempt(name: string, ...steps: (() => Promise<void>)[]) {
  const faults = [];
  for (const step of steps) await step?.().catch((error) => faults.push(error.message));
  console.log(faults.length === 0 ? `ok    ${name}` : `FAIL  ${name}: ${faults.join('; ')}`);
  failures += faults.length;
  return faults.length === 0;
}

async function run(title: string, { checks, setUp, cleanUp, lab }: Suite) {
  const chosen = [...checks].filter(([name]) => only.test(name));
  if (chosen.length === 0) return 0;
  const failedBefore = failures;
  if (await attempt(title, setUp)) for (const [name, check] of chosen) await attempt(name, check, cleanUp);
  for (const node of failures > failedBefore ? (lab?.()?.nodes ?? []) : []) {
    const complaints = node
      .log()
      .split('\n')
      .filter((line) => line && !line.includes('"level":"info"'));
    for (const line of complaints.slice(-5)) console.log(`      ${node.name}: ${line}`);
  }
  await lab?.()?.down();
  return chosen.length;
}

const suites = {
  'a fabric with FRR starts on bonds and VLANs': switchSuite,
  'a leaf starts with 128 uplinks': uplinksSuite,
  'two fabrics start in two VRFs': vrfsSuite,
  // Last, since the tunnels' modules put devices into every namespace.
  'three routers start for I2RS': i2rsSuite,
};
let count = 0;
for (const [title, suite] of Object.entries(suites)) count += await run(title, suite);
if (count === 0) console.log(`no check's name matches ${only}`);
process.exit(failures === 0 && count > 0 ? 0 : 1);
