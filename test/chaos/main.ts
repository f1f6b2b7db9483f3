// npm run chaos [-- [--isis] FIRST_SEED [COUNT]]. With a count of 1 it tells the seed's whole story.
import { trial as isisTrial } from './isis/trial.ts';
import { trial as riftTrial } from './trial.ts';

const RIFT = {
  seeds: 10_000,
  remarks: 'Seeds with a blind spot',
  run(seed: number) {
    const { faults, blindSpots, plan, history } = riftTrial(seed);
    const nodes = plan.nodes.map((node) => JSON.stringify(node));
    const links = plan.links.map(({ ends, state }) => `${ends.join('-')}:${state}`).join(' ');
    return { faults, remarks: blindSpots, story: [...nodes, links, ...history] };
  },
};
const ISIS = {
  seeds: 2000,
  remarks: 'Seeds that needed more time',
  run(seed: number) {
    const { faults, isSlow, story } = isisTrial(seed);
    return { faults, remarks: isSlow ? ['restart timers'] : [], story };
  },
};

const protocol = process.argv.includes('--isis') ? ISIS : RIFT;
const numbers = process.argv.slice(2).filter((word) => word !== '--isis');
const [first = 1, count = numbers.length > 0 ? 1 : protocol.seeds] = numbers.map(Number);
const tally: Record<string, number> = {};
let failed = 0;

for (let seed = first; seed < first + count; seed++) {
  try {
    const { faults, remarks, story } = protocol.run(seed);
    for (const remark of remarks) tally[remark] = (tally[remark] ?? 0) + 1;
    if (count === 1) console.log([...story, ...faults].join('\n'));
    if (faults.length > 0) throw new Error(faults[0]);
  } catch (error) {
    failed++;
    console.log(`seed ${seed}: ${error.message}`);
  }
  if ((seed - first + 1) % 500 === 0) console.error(`${seed - first + 1} of ${count} seeds`);
}

console.log(`${protocol.remarks}: ${JSON.stringify(tally)}`);
console.log(`${count - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
