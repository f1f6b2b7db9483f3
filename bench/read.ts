/** How long a LIE waits for its answer while a large database is read. The method is in docs/performance.md. */
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { guardLab } from '../src/cli/lab/interruption.ts';
import { Lab, type NodeOptions } from '../src/lab/lab.ts';
import type { LabNode } from '../src/lab/node.ts';
import { parseDocument } from '../src/text/document.ts';
import { Failure } from '../src/text/failure.ts';
import { formatTable } from '../src/text/table.ts';
import { topologyFrom } from '../src/topology/read.ts';
import { describeMachine } from '../src/cli/lab/machine.ts';
import { summarize } from '../src/text/statistics.ts';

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
  const script = 'curl -sS --noproxy "*" --unix-socket "$RIFTD_SOCKET" -H "$1" "$2" | grep -o /32 | wc -l';
  return Number(
    await spine.output(['sh', '-c', script, 'sh', `Accept: application/yang-data+${format}`, DATABASE]),
  );
}

export async function benchRead({ rounds }: { rounds: number }): Promise<void> {
  const phases: { name: string; start: number; end: number; reads: number }[] = [];
  const probes: number[][] = [];
  await guardLab(buildLab, async (lab) => {
    const [spine, prober] = [lab.node('spine'), lab.node('prober')];
    const missing = async (): Promise<string[]> => {
      const routes = Number(await spine.output(['sh', '-c', 'ip -4 route | grep ^10 | wc -l']));
      return routes < PREFIXES ? [`the spine has ${routes} routes`] : [];
    };
    await lab.waitUntil('the prefixes to arrive', missing, { seconds: 180, intervalMs: 2000 });
    const script = join(import.meta.dirname, 'lie-prober.ts');
    const probing = prober.spawn([
      process.execPath,
      '--import',
      import.meta.resolve('tsx'),
      script,
      ...prober.ports.keys(),
    ]);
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
      phases.push({ name: format ?? 'nothing', start, end: Date.now(), reads: format ? rounds : 0 });
    }
    await lab.waitUntil('the last answers', () =>
      probes.at(-1)![0]! > phases.at(-1)!.end ? [] : ['none came'],
    );
    await lab.down();
  });

  const rows = phases.map(({ name, start, end, reads }) => {
    const waits = probes.filter(([time]) => time! >= start && time! < end).map(([, wait]) => wait!);
    const { median, most } = summarize(waits);
    const each = reads ? `${((end - start) / reads).toFixed(0)} ms` : '';
    return [name, each, String(waits.length), `${median.toFixed(1)} ms`, `${most.toFixed(1)} ms`];
  });
  console.log(
    `${describeMachine()}\n\n${formatTable(['READING', 'ONE READ', 'LIES', 'MEDIAN WAIT', 'WORST WAIT'], rows)}`,
  );
}
