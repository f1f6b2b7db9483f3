// npm run chaos [-- FIRST_SEED [COUNT]]. With a count of 1 it tells the seed's whole story.
import { trial } from './trial.ts';

const [first = 1, count = process.argv[2] ? 1 : 10_000] = process.argv.slice(2).map(Number);
const blind: Record<string, number> = {};
let failed = 0;

for (let seed = first; seed < first + count; seed++) {
  try {
    const { faults, blindSpots, plan, history } = trial(seed);
    for (const rule of blindSpots) blind[rule] = (blind[rule] ?? 0) + 1;
    if (count === 1) {
      const nodes = plan.nodes.map((node) => JSON.stringify(node));
      const links = plan.links.map(({ ends, state }) => `${ends.join('-')}:${state}`).join(' ');
      console.log([...nodes, links, ...history, ...faults].join('\n'));
    }
    if (faults.length > 0) throw new Error(faults[0]);
  } catch (error) {
    failed++;
    console.log(`seed ${seed}: ${error.message}`);
  }
  if ((seed - first + 1) % 500 === 0) console.error(`${seed - first + 1} of ${count} seeds`);
}

console.log(`Seeds with a blind spot: ${JSON.stringify(blind)}`);
console.log(`${count - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
