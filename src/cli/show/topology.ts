/** `riftctl show topology`. */
import type { Command } from 'commander';
import { BadInput, Failure } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import { counted, listed } from '../../text/words.ts';
import { formatTopology } from '../../topology/write.ts';
import { type Daemon, print } from '../manage/daemon.ts';
import {
  type PictureFlags,
  takesStandardOutput,
  wantsPicture,
  withPictureOptions,
  writePictures,
} from '../pictures.ts';
import { fetchInstances, type Get, type Instance } from './data.ts';
import { liveTopology } from './live-topology.ts';

type TopologyFlags = PictureFlags & { instance?: string };

const remark = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

async function fetchPart(
  get: Get,
  part: 'global' | 'database',
  wanted: string | undefined,
): Promise<Instance> {
  const all = (await fetchInstances(get, part)).flatMap((protocol) => protocol['ietf-rift:rift']);
  if (all.length === 0) throw new Failure('no RIFT instance is configured');
  const chosen = all.filter(({ name }) => name === (wanted ?? name));
  if (chosen.length === 1) return chosen[0]!;
  throw new BadInput(
    `--instance must name ${listed(
      all.map(({ name }) => name),
      Infinity,
      'or',
    )}`,
  );
}

async function showTopology({ get }: Daemon, flags: TopologyFlags): Promise<void> {
  takesStandardOutput(flags);
  const { global = {} } = await fetchPart(get, 'global', flags.instance);
  const { database } = await fetchPart(get, 'database', flags.instance);
  const self = { id: global['system-id']!, name: global['riftd:node-name'], level: global['node-level'] };
  const { topology, miscabled } = liveTopology(database?.ties ?? [], self);
  const notes = Array.from(
    miscabled,
    ([name, count]) => `${name} reports ${counted(count, 'miscabled link')}.`,
  );
  if (topology.nodes.some(({ incomplete }) => incomplete))
    notes.push('This node sees only a part of the fabric. The top nodes together see all of it.');
  notes.forEach(remark);
  if (flags.json || !wantsPicture(flags)) print(formatTopology(topology, flags.json ? 'json' : 'yaml'));
  if (!wantsPicture(flags)) return;

  const { liveScene } = await import('../../check/scene.ts');
  const title = `The fabric as ${self.name} sees it`;
  // Only the page shows routes.
  const withRoutes = flags.html !== undefined;
  if (withRoutes)
    remark(`Simulating ${counted(topology.nodes.length, 'switch', 'switches')} for their routes.`);
  await writePictures(liveScene(topology, { title, notes, miscabled, withRoutes }), flags);
}

export function addTopologyCommand(show: Command, daemon: () => Daemon): void {
  withPictureOptions(show.command('topology'))
    .description('the fabric as far as this node sees it, as a topology file or a picture')
    .option('--json', 'print JSON, not YAML')
    .option('--instance <name>', 'which RIFT instance, when there are several')
    .action((flags: TopologyFlags) => showTopology(daemon(), flags));
}
