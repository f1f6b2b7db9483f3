import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needsRelease, RELEASES } from '../releases/releases.ts';
import { REPOSITORY } from '../support/needs.ts';
import { converged, needsLabs, startLab } from './labs.ts';
import { line, pingAcross, restart } from './restarting.ts';
import { keysFor } from './rift-python.ts';

test.for(RELEASES)(
  'a fabric upgrades from %s node by node, and loses no packet',
  { timeout: 300_000 },
  async (release, context) => {
    needsLabs(context);
    const released = needsRelease(context, release);
    const topology = line(true, true);
    const install = ({ directory }, root: string) =>
      writeFileSync(join(directory, 'installed'), join(root, 'bin/riftd.js'));
    const command = ({ files }) => {
      install(files, released);
      const flags = ['--config', files.config, '--socket', files.socket, '--state-dir', files.state];
      return ['sh', '-c', 'exec "$0" "$(cat installed)" "$@"', process.execPath, ...flags] as const;
    };
    const lab = await startLab(context, topology, {
      node: ({ name }) => ({ ...keysFor(topology).riftd(name), command }),
    });
    const runs = (name: string) =>
      lab
        .node(name)
        .pids.map((pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8'))
        .join();
    await converged(lab, topology);
    const pings = [pingAcross(lab), pingAcross(lab, 'fd00:2::1', 'fd00:1::1')];
    const goOn = () => Promise.all(pings.map(({ goesOn }) => goesOn()));
    await goOn();

    // In this order each version is the other's parent, and its child.
    for (const name of ['spine', 'leaf2', 'top', 'leaf', 'spine2']) {
      expect(runs(name)).toContain(join(released, 'bin'));
      await restart(lab, name, 'SIGUSR2', async () => install(lab.node(name).files, REPOSITORY));
      expect(runs(name)).toContain(join(REPOSITORY, 'bin'));
      await goOn();
    }
    await converged(lab, topology);
    expect(pings.map(({ tally }) => tally.lost)).toEqual([0, 0]);
    for (const node of lab.nodes) expect(node.log()).not.toContain('adjacency down');
  },
);
