/** Ten times the leaves, and ten times the prefixes. The method is in docs/performance.md. */
import { createInterface } from 'node:readline';
import type { LabNode } from '../../src/lab/node.ts';
import { requirePrograms } from '../../src/lab/programs.ts';
import { DEFAULT_RIFT } from '../../src/rift/config.ts';
import { DEFAULT_LIE_TX_INTERVAL } from '../../src/rift/wire/schema.generated.ts';
import { summarize } from '../../src/text/statistics.ts';
import { FEEDER, type FedSize, MEASURED } from '../feed/fabric.ts';
import { FedDaemon } from '../feed/fed-daemon.ts';
import { timeFullSpf } from '../feed/spf-report.ts';
import { RIFTD } from '../peers/contender.ts';
import type { Measurement } from '../report/result.ts';
import { inTurns, seriesOf, type Suite } from '../suite.ts';
import { megabytesOf } from '../usage.ts';

const GROWTHS: Record<string, readonly [large: FedSize, small: FedSize]> = {
  leaves: [
    { leaves: 40_960, prefixesPerLeaf: 10 },
    { leaves: 4096, prefixesPerLeaf: 10 },
  ],
  prefixes: [
    { leaves: 4096, prefixesPerLeaf: 250 },
    { leaves: 4096, prefixesPerLeaf: 25 },
  ],
};
const MOST_GROWTH = 12;
const SPF_ROUNDS = 5;
/** As for a LIE that answers a new neighbor. */
const LIE_ALLOWANCE_MS = 50;

/** By the kernel's stamps, as the feeder may be busy too. */
function watchLies(node: LabNode): number[] {
  const times: number[] = [];
  const tcpdump = node.spawn([
    'tcpdump',
    '-nlqtt',
    '-Z',
    'root',
    '-Q',
    'in',
    '-i',
    MEASURED,
    `udp dst port ${DEFAULT_RIFT.liePort}`,
  ]);
  createInterface(tcpdump.stdout!).on('line', (line) => times.push(1000 * parseFloat(line)));
  return times;
}

function load(size: FedSize): Promise<{ load: number; memory: number; gap: number }> {
  return FedDaemon.run(RIFTD, 'rift', size, async (fed) => {
    const lies = watchLies(fed.lab.node(FEEDER));
    const nextLie = (after = Date.now()): Promise<void> =>
      fed.lab.waitUntil('a LIE', () => (lies.at(-1)! > after ? [] : ['none came']));
    await nextLie();
    const load = await fed.load();
    await nextLie();
    const gap = Math.max(...lies.slice(1).map((time, index) => time - lies[index]!));
    return { load, memory: megabytesOf(fed.node, 'VmHWM'), gap };
  });
}

export const growth: Suite = async ({ starts }) => {
  requirePrograms('tcpdump');
  const measurements: Measurement[] = [];
  for (const [what, sizes] of Object.entries(GROWTHS)) {
    const named = sizes.map((size) => {
      const count = what === 'leaves' ? size.leaves : size.leaves * size.prefixesPerLeaf;
      return { ...size, name: `${count.toLocaleString('en')} ${what}` };
    });
    const loads = await inTurns(named, starts, load);
    const runs = await inTurns(named, 1, (size) => timeFullSpf(size, SPF_ROUNDS));
    const grown = (id: string, title: string, unit: string, series: Measurement['series']): Measurement => {
      const limit = Number((MOST_GROWTH * summarize(series[1]!.samples).median).toPrecision(3));
      return {
        id: `growth-${what}-${id}`,
        title: `Ten times the ${what}: ${title}`,
        unit,
        series,
        targets: [{ limit }],
      };
    };
    measurements.push(
      grown(
        'spf',
        'full SPF with prefixes attached',
        'ms',
        seriesOf(runs, ({ samples }) => samples.map(({ together }) => together)),
      ),
      grown(
        'load',
        'from the first TIE to the last kernel route',
        'ms',
        seriesOf(loads, ({ load }) => load),
      ),
      grown(
        'memory',
        'the highest RSS',
        'MB',
        seriesOf(loads, ({ memory }) => memory),
      ),
      {
        id: `growth-${what}-lies`,
        title: `Ten times the ${what}: the longest gap between LIEs in any load`,
        unit: 'ms',
        series: loads.map(({ name, outcomes }) => ({
          name,
          samples: [Math.max(...outcomes.map(({ gap }) => gap))],
        })),
        targets: [{ limit: 1000 * DEFAULT_LIE_TX_INTERVAL + LIE_ALLOWANCE_MS }],
      },
    );
  }
  return measurements;
};
