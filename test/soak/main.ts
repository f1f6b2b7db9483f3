// npm run soak [-- MINUTES [SEED]]. See docs/testing.md.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Dice } from '../fuzz/dice.ts';
import { SoakedFabric } from './fabric.ts';
import { growthOf, type Usage, usageOf } from './usage.ts';

const EVENTS_PER_ROUND = 12;
const EVENT_INTERVAL_MS = 1000;

const [minutes = 30, seed = 1] = process.argv.slice(2).map(Number);
if (!(minutes > 0) || !Number.isInteger(seed)) {
  console.error('usage: npm run soak [-- MINUTES [SEED]]');
  process.exit(2);
}

const fabric = await SoakedFabric.up(new Dice(seed));
const samples = new Map(fabric.steady.map((node) => [node, [] as Usage[]]));
const counts: Record<string, number> = {};
const history: string[] = [];
const began = performance.now();
const seconds = () => (performance.now() - began) / 1000;

async function round() {
  for (let event = 0; event < EVENTS_PER_ROUND; event++) {
    const [[kind, place]] = await Promise.all([fabric.disturb(), pause(EVENT_INTERVAL_MS)]);
    counts[kind] = (counts[kind] ?? 0) + 1;
    history.push(`${new Date().toISOString()} ${kind} ${place}`);
  }
  await fabric.check();
  const figures = fabric.steady.map((node) => {
    const usage = usageOf(node);
    samples.get(node)!.push(usage);
    return `${node.name} ${usage.memoryMiB.toFixed(1)} MiB ${usage.descriptors} fds`;
  });
  console.error(`${seconds().toFixed(0).padStart(5)} s  tables right  ${figures.join('  ')}`);
}

/** Prints the figures, and tells whether all are flat. */
function reportGrowth() {
  const rows = [...samples].flatMap(([{ name }, usages]) =>
    growthOf(usages).map((row) => ({ name, ...row })),
  );
  for (const { name, measure, early, late, limit, isFlat } of rows) {
    const [from, to] = [early, late].map((value) => Number(value.toFixed(1)));
    console.log(`${name} ${measure}: ${from} to ${to}, may grow by ${limit}: ${isFlat ? 'flat' : 'GROWS'}`);
  }
  return rows.every(({ isFlat }) => isFlat);
}

function keepLogs() {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-soak-'));
  writeFileSync(join(folder, 'events'), `${history.join('\n')}\n`);
  for (const node of fabric.lab.nodes) writeFileSync(join(folder, `${node.name}.log`), node.log());
  return folder;
}

try {
  await fabric.check();
  let rounds = 0;
  for (; rounds === 0 || seconds() < 60 * minutes; rounds++) await round();
  console.log(`${history.length} events: ${JSON.stringify(counts)}`);
  console.log(`The tables were right after each of ${rounds} rounds`);
  if (!reportGrowth()) throw new Error('a daemon grows');
  console.log(`Seed ${seed} passed in ${seconds().toFixed(0)} s`);
} catch (error) {
  console.log(`Seed ${seed} failed after ${seconds().toFixed(0)} s: ${error.message}`);
  console.log(`The events and the logs are in ${keepLogs()}`);
  process.exitCode = 1;
} finally {
  await fabric.lab.down();
}
