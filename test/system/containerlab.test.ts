import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { survey } from '../../src/cli/lab/survey.ts';
import { outcomeOf, startProgram } from '../../src/lab/programs.ts';
import { waitUntil } from '../../src/lab/wait.ts';
import { riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { deploy, managementAddresses, OPERATOR, stageImage } from './containerlab-replay.ts';
import { needsLabs, PATIENCE } from './labs.ts';

/** The smallest fabric of three levels, unless RIFTD_CONTAINERLAB names one of the examples. */
async function labFile() {
  if (process.env.RIFTD_CONTAINERLAB) return parse(readFileSync(process.env.RIFTD_CONTAINERLAB, 'utf8'));
  const flags = '--containerlab --pods 1 --spines-per-pod 1 --tops 1'.split(' ');
  const { stdout } = await riftlabIn(scratchFolder())('generate', ...flags);
  const file = parse(stdout.replace('leaf12:eth1', 'leaf12:too-long-a-name-for-linux'));
  // As in a file written by hand, which leaves forwarding to the entrypoint.
  file.topology.nodes.spine11.sysctls = {};
  return file;
}

test(
  "the image's entrypoint makes a fabric of containerlab's start-up",
  { timeout: 120_000 },
  async (context) => {
    needsLabs(context);
    const file = await labFile();
    const lab = await deploy(file);
    const leaves = lab.nodes.filter(({ name }) => name.startsWith('leaf'));
    const [near, far, spine] = [leaves[0], leaves.at(-1)!, lab.node('spine11')];

    // The management network is of no use to these: it knows neither address, and its MTU is 1500.
    const targets = file.topology.nodes[far.name].exec.map((line) => line.split(' ')[3]);
    const unanswered = async () => {
      const ping = (target) => near.run(['ping', '-n', '-c1', '-W0.5', '-Mdo', '-s9452', target]);
      const outcomes = await Promise.all(targets.map(ping));
      return targets.filter((_, index) => outcomes[index].status !== 0);
    };
    expect(targets).toHaveLength(2);
    await lab.waitUntil('pings of 9500 bytes', unanswered, PATIENCE);
    const adjacencies = async () => (await survey(lab)).flatMap(({ neighbors }) => neighbors);
    await expect.poll(adjacencies, { timeout: 60_000 }).toHaveLength(2 * file.topology.links.length);
    expect(await spine.output(['riftctl', 'show', 'interfaces'])).not.toContain('eth0');
    const prefixes = file.topology.nodes[near.name].env.RIFT_PREFIXES.split(' ');
    expect(Object.keys(await spine.routes())).toEqual(expect.arrayContaining(prefixes));

    // A top node's default discards, and any other's leads into the fabric. Each still answers its operator.
    for (const index of lab.nodes.keys()) {
      for (const [family, address] of managementAddresses(index).entries()) {
        const ping = lab.spawnInHub(['ping', '-n', '-c1', '-w10', '-I', OPERATOR[family], address]);
        expect(await outcomeOf(ping), address).toMatchObject({ status: 0 });
      }
    }

    // The daemon is started again inside the container, which keeps its links.
    const [entrypoint, daemon] = spine.pids;
    process.kill(daemon, 'SIGKILL');
    const speaks = async () => (await spine.run(['riftctl', 'show', 'neighbors'])).stdout;
    await expect.poll(speaks, { timeout: 60_000, interval: 300 }).toContain(near.name);
    await lab.waitUntil('pings after the restart', unanswered, PATIENCE);
    expect(spine.log()).toContain('entrypoint: riftd ended with status 137; starting it again');

    process.kill(entrypoint, 'SIGTERM');
    await waitUntil('the container to end', () => (spine.isRunning ? ['it runs'] : []));
    expect(await spine.routes()).toEqual({});
  },
);

test('outside containerlab the entrypoint is just riftd, and inside it refuses two configurations', async (context) => {
  needsLabs(context);
  const { entrypoint, path } = stageImage();
  // In a namespace, so that an entrypoint gone wrong cannot change the machine's network.
  const run = (env, ...words) =>
    outcomeOf(startProgram(['unshare', '-rn', entrypoint, ...words], { env: { PATH: path, ...env } }));
  expect(await run({}, '--version')).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^\d+\.\d+/),
    stderr: '',
  });
  expect(await run({ CLAB_INTFS: '1', RIFT_PREFIXES: '10.0.0.0/8' }, '--config', 'riftd.yaml')).toMatchObject(
    {
      status: 2,
      stderr: expect.stringContaining('RIFT_PREFIXES cannot be used with --config'),
    },
  );
});
