/** How long a LIE waits for its answer while a large database is read. The method is in docs/performance.md. */
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { guardLab } from '../../src/cli/lab/interruption.ts';
import { Lab, type NodeOptions } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { parseDocument } from '../../src/text/document.ts';
import { Failure } from '../../src/text/failure.ts';
import { topologyFrom } from '../../src/topology/read.ts';
import { script } from '../program.ts';
import type { Suite } from '../suite.ts';

const PREFIXES = 100_000;
const PROBED_LINKS = 25;
const IDLE_MS = 5000;
const DATABASE =
  'http://localhost/restconf/data/ietf-routing:routing/control-plane-protocols' +
  '/control-plane-protocol=ietf-rift:rift,rift/ietf-rift:rift=default/database';

function buildLab(): Promise<Lab> {
  const prefixes = Array.from(
    { length: PREFIXES },
    (_, n) => `10.${n >> 16}.${(n >> 8) & 255}.${n & 255}/32`,
  );
  const nodes = [
    { name: 'spine', level: 1 },
    { name: 'leaf', level: 0 },
    { name: 'prober', level: 0 },
  ];
  const links = [['spine', 'leaf'], ...Array.from({ length: PROBED_LINKS }, () => ['spine', 'prober'])];
  const topology = topologyFrom(parseDocument(JSON.stringify({ nodes, links }), 'read.json'), 'read.json');
  const options: Record<string, NodeOptions> = {
    leaf: { rift: { 'riftd:prefix': prefixes.map((prefix) => ({ prefix })) } },
    prober: { command: () => ['sleep', 'infinity'] },
  };
  return Lab.up(topology, { node: ({ name }) => options[name] });
}

/** Gives the number of the leaf's prefixes in the answer. */
async function readDatabase(spine: LabNode, format: string): Promise<number> {
  const count = 'curl -sS --noproxy "*" --unix-socket "$RIFTD_SOCKET" -H "$1" "$2" | grep -o /32 | wc -l';
  return Number(
    await spine.output(['sh', '-c', count, 'sh', `Accept: application/yang-data+${format}`, DATABASE]),
  );
}

export const read: Suite = async ({ rounds }) => {
  const phases: { name: string; start: number; end: number }[] = [];
  const probes: number[][] = [];
  await guardLab(buildLab, async (lab) => {
    const [spine, prober] = [lab.node('spine'), lab.node('prober')];
    const missing = async (): Promise<string[]> => {
      const routes = Number(await spine.output(['sh', '-c', 'ip -4 route | grep ^10 | wc -l']));
      return routes < PREFIXES ? [`the spine has ${routes} routes`] : [];
    };
    await lab.waitUntil('the prefixes to arrive', missing, { seconds: 180, intervalMs: 2000 });
    const probing = prober.spawn(script('lie-prober', ...prober.ports.keys()));
    probing.stderr!.pipe(process.stderr);
    createInterface(probing.stdout!).on('line', (line) => probes.push(line.split(' ').map(Number)));
    await lab.waitUntil('probes to be answered', () => (probes.length > 500 ? [] : ['too few were']));

    for (const format of [undefined, 'json', 'xml']) {
      const start = Date.now();
      if (!format) await delay(IDLE_MS);
      for (let round = 0; format && round < rounds; round++) {
        const count = await readDatabase(spine, format);
        if (count < PREFIXES) throw new Failure(`the database in ${format} had only ${count} prefixes`);
      }
      phases.push({ name: `reading ${format?.toUpperCase() ?? 'nothing'}`, start, end: Date.now() });
    }
    await lab.waitUntil('the last answers', () =>
      probes.at(-1)![0]! > phases.at(-1)!.end ? [] : ['none came'],
    );
    await lab.down();
  });

  const series = phases.map(({ name, start, end }) => ({
    name,
    samples: probes.filter(([time]) => time! >= start && time! < end).map(([, wait]) => wait!),
  }));
  const worst = Math.max(...series.slice(1).flatMap(({ samples }) => samples));
  const title = 'A database of 100,000 prefixes is read';
  return [
    { id: 'read', title: `${title}: the wait for a LIE`, unit: 'ms', series },
    {
      id: 'read-worst',
      title: `${title}: the worst wait`,
      unit: 'ms',
      series: [{ name: 'riftd', samples: [worst] }],
      targets: [{ limit: 50 }],
    },
  ];
};
