/** What a spine of the ten switches takes while nothing happens. The method is in docs/performance.md. */
import { setTimeout as pause } from 'node:timers/promises';
import { BIRD_BGP } from '../peers/bird-bgp.ts';
import { type Contender, RIFTD } from '../peers/contender.ts';
import { FRR_BGP } from '../peers/frr-bgp.ts';
import { inLab, present, seriesOf, type Suite } from '../suite.ts';
import { cpuMillisecondsOf, megabytesOf } from '../usage.ts';
import { everyPath, FABRIC } from './ten-switches.ts';

/** For V8 to clear up after the start. */
const SETTLE_MS = 60_000;
/** Two rounds of TIDEs. */
const SAMPLE_MS = 10_000;

function rest(contender: Contender, rounds: number): Promise<{ cpu: number; memory: number }[]> {
  return inLab(FABRIC, contender.labOptions(FABRIC), async (lab) => {
    for (const node of lab.nodes) node.start();
    await everyPath(lab);
    await pause(SETTLE_MS);
    const spine = lab.node('spine11');
    const samples = [];
    while (samples.length <= rounds) {
      const before = cpuMillisecondsOf(spine);
      await pause(SAMPLE_MS);
      samples.push({
        cpu: (100 * (cpuMillisecondsOf(spine) - before)) / SAMPLE_MS,
        memory: megabytesOf(spine, 'Pss'),
      });
    }
    await everyPath(lab);
    return samples;
  });
}

/** Idle fabrics do not disturb each other, so all run at once. */
export const idle: Suite = async (options) => {
  const all = await Promise.all(
    present([RIFTD, FRR_BGP, BIRD_BGP], options).map(async (each) => ({
      name: each.name,
      outcomes: await rest(each, options.rounds),
    })),
  );
  return [
    {
      id: 'memory',
      title: "Ten switches: a spine's memory, PSS",
      unit: 'MB',
      series: seriesOf(all, ({ memory }) => memory),
      targets: [{ limit: 35 }],
    },
    {
      id: 'idle',
      title: 'Ten switches: an idle spine',
      unit: '% of a core',
      series: seriesOf(all, ({ cpu }) => cpu),
      targets: [{ limit: 0.5 }],
    },
  ];
};
