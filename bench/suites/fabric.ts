/** Ten switches start, and lose a link. The method is in docs/performance.md. */
import { createInterface } from 'node:readline';
import { timeFailover } from '../../src/lab/failover.ts';
import type { Lab } from '../../src/lab/lab.ts';
import { nodeAddress } from '../../src/lab/plan.ts';
import { FAMILIES } from '../../src/net/address.ts';
import { BIRD_BGP } from '../peers/bird-bgp.ts';
import { type Contender, RIFTD } from '../peers/contender.ts';
import { FRR_BGP } from '../peers/frr-bgp.ts';
import { inLab, inTurns, present, seriesOf, type Suite } from '../suite.ts';
import { everyPath, FABRIC, failureMeasurements, faultsAfterCut, UPLINK } from './ten-switches.ts';

/** Long enough for a daemon's back-off to return to rest. */
const QUIET_MS = 1000;
const PING_INTERVAL = '0.05';

interface Life {
  start: number;
  failures: number[];
}

/** Every leaf pings every other from before the start, and stops at the first answer. */
async function timeStart(lab: Lab): Promise<number> {
  const leaves = FABRIC.nodes.filter(({ prefixes }) => prefixes.length > 0);
  const pairs = leaves.flatMap((from) => leaves.filter((to) => to !== from).map((to) => [from, to] as const));
  const answeredAt: number[] = [];
  let pinging = 0;
  for (const [from, to] of pairs) {
    for (const family of FAMILIES) {
      const ends = ['-I', nodeAddress(from, family)!, nodeAddress(to, family)!];
      const ping = lab.node(from.name).spawn(['stdbuf', '-oL', 'ping', '-nD', '-i', PING_INTERVAL, ...ends], {
        stdio: ['ignore', 'pipe', 'ignore'],
      });
      const lines = createInterface(ping.stdout!).once('line', () => pinging++);
      lines.on('line', function heard(line) {
        const stamp = /^\[([\d.]+)\] \d+ bytes from/.exec(line)?.[1];
        if (!stamp) return;
        answeredAt.push(1000 * Number(stamp));
        lines.off('line', heard);
        // It ends at its next line.
        ping.stdout!.destroy();
      });
    }
  }
  const lacking = (count: number): string[] =>
    count < FAMILIES.length * pairs.length ? [`only ${count} did`] : [];
  await lab.waitUntil('the pings to begin', () => lacking(pinging));
  const startedAt = Date.now();
  for (const node of lab.nodes) node.start();
  await lab.waitUntil('the pings to be answered', () => lacking(answeredAt.length), { seconds: 60 });
  return Math.max(...answeredAt) - startedAt;
}

function live(contender: Contender, rounds: number): Promise<Life> {
  return inLab(FABRIC, contender.labOptions(FABRIC), async (lab) => {
    const start = await timeStart(lab);
    await everyPath(lab);
    const failures: number[] = [];
    while (failures.length <= rounds) {
      failures.push((await timeFailover(lab, UPLINK, faultsAfterCut, QUIET_MS)).milliseconds);
      await lab.restore(...UPLINK);
      await everyPath(lab);
    }
    return { start, failures };
  });
}

export const fabric: Suite = async (options) => {
  const contenders = present([RIFTD, FRR_BGP, BIRD_BGP], options);
  const all = await inTurns(contenders, options.starts, (contender) => live(contender, options.rounds));
  return [
    ...failureMeasurements('failover', 'goes down', all, [{ against: FRR_BGP.name, ratio: 8 }]),
    {
      id: 'start',
      title: 'Ten switches: from starting them until all leaves reach each other',
      unit: 'ms',
      series: seriesOf(all, ({ start }) => start),
      targets: [{ against: FRR_BGP.name, ratio: 1 }],
    },
  ];
};
