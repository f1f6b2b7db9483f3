import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startProgram } from '../../src/lab/programs.ts';
import { needs, REPOSITORY } from '../support/needs.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

const THREE_HOLD_TIMES_MS = 9000;

test('a flood of junk on one link drops no adjacency on another', async (context) => {
  needs(context, ...NAMESPACES);
  const { spine, leaf } = await twoMachines();
  const noisy = await Machine.make(spine);
  await spine.ip(
    `link add eth1 index 11 type veth peer name eth0 index 21 netns ${noisy.pid}`,
    'link set eth1 up',
    'address add 10.1.0.0/31 dev eth1',
  );
  await noisy.ip('link set eth0 up', 'address add 10.1.0.1/31 dev eth0');
  const daemons = await Promise.all([spine.start(SPINE_FLAGS), leaf.start(LEAF_FLAGS)]);
  await converged({ spine, leaf });

  const script = join(import.meta.dirname, 'junk-sender.ts');
  const command = [...noisy.enter, process.execPath, '--import', 'tsx', script, '10.1.0.1', '10.1.0.0'];
  const sender = startProgram(command, { cwd: REPOSITORY, stdio: ['pipe', 'inherit', 'inherit'] });
  const ended = once(sender, 'close');
  onTestFinished(() => (sender.kill(), ended));
  const malformed = async () => {
    const link = (await spine.instance('interfaces')).interfaces.find(({ name }) => name === 'eth1');
    return Number(link['riftd:dropped']?.find(({ reason }) => reason === 'malformed')?.packets ?? 0);
  };
  await eventually(async () => expect(await malformed()).toBeGreaterThan(0));
  const began = performance.now();

  // Routes still flow, and the daemon still answers.
  await leaf.ip('address add 10.0.0.3/32 dev lo');
  await eventually(async () => expect(await spine.kernelRoutes()).toContain('10.0.0.3'));
  await vi.waitUntil(() => performance.now() - began > THREE_HOLD_TIMES_MS, 2 * THREE_HOLD_TIMES_MS);
  const counted = await malformed();
  await eventually(async () => expect(await malformed()).toBeGreaterThan(Math.max(counted, 10_000)));

  for (const daemon of daemons) {
    const news = daemon.log().filter((line) => line.interface === 'eth0' && line.msg.startsWith('adjacency'));
    expect(news.map(({ msg }) => msg)).toEqual(['adjacency up']);
  }
  expect(daemons[0].log().length, 'lines in the log').toBeLessThan(200);
});
