// npm run fuzz [-- --packets N --seed N]
import { parseArgs } from 'node:util';
import { Campaign } from './campaign.ts';
import { DATABASE_LIMIT } from './target.ts';

/** Until the databases are full and the code is compiled, memory rightly grows. */
const WARM_UP = 50_000;
/** What the databases and queues hold varies by less. Over a million packets this is two bytes for each. */
const MOST_GROWTH = 2 * 2 ** 20;
const REPORTS = 10;

function settings() {
  const options = {
    packets: { type: 'string', default: '1000000' },
    seed: { type: 'string', default: '9692' },
  };
  try {
    const { packets, seed } = parseArgs({ options }).values;
    if (/^[1-9]\d*$/.test(packets) && /^\d+$/.test(seed)) return { packets: +packets, seed: +seed };
    throw new Error('--packets and --seed take whole numbers');
  } catch (error) {
    console.error(`fuzz: ${error.message}`);
    process.exit(2);
  }
}

const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(2)} MiB`;
const { packets, seed } = settings();
const campaign = new Campaign(seed);
console.log(`Seed ${seed}, databases of at most ${DATABASE_LIMIT / 1024} KiB. Memory is heap and buffers.`);
console.log(`At the start: ${mebibytes(campaign.memory())}`);
const before = campaign.runUntil(WARM_UP).memory();
console.log(`Before, warmed up by ${WARM_UP} packets: ${mebibytes(before)}`);

let after = before;
for (let report = 1; report <= REPORTS; report++) {
  after = campaign.runUntil(WARM_UP + (report * packets) / REPORTS).memory();
  console.log(`After ${campaign.sent - WARM_UP} more: ${mebibytes(after)}`);
}
const drops = Object.entries(campaign.drops()).map(([reason, count]) => `${count} ${reason}`);
console.log(`Dropped, of ${campaign.sent}: ${drops.join(', ')}`);
console.log(`No crash and no hang. Memory changed by ${mebibytes(after - before)}.`);
if (after - before > MOST_GROWTH) {
  console.error(`fuzz: memory grew by more than ${mebibytes(MOST_GROWTH)}`);
  process.exitCode = 1;
}
