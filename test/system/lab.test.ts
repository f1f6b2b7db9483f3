/** What the Lab class offers to tests and benchmarks. */
import { expect, test } from 'vitest';
import { converged, startLab, topologyOf } from './labs.ts';

const PAIR = topologyOf(`
  nodes: [{ name: spine, level: 1, prefixes: [10.1.0.0/24] }, { name: leaf, prefixes: [10.2.0.0/24] }]
  links: [[spine, leaf]]`);

test('a node takes extra configuration', async (context) => {
  const config = { 'ietf-routing:routing': { 'riftd:kernel': { protocol: 77 } } };
  const lab = await startLab(context, PAIR, { node: ({ name }) => (name === 'spine' ? { config } : {}) });
  await converged(lab, PAIR);
  expect(await lab.node('spine').output(['ip', 'route', 'show', 'proto', '77'])).toContain('10.2.0.0/24');
  expect(await lab.node('leaf').output(['ip', 'route', 'show', 'proto', '77'])).toBe('');
});

test('a node can run another program, and nobody waits for one that has died', async (context) => {
  const script = 'ip route add 10.9.0.0/16 dev "$0" proto static; echo "last words"; exec sleep 600';
  const lab = await startLab(context, PAIR, {
    node: () => ({ command: ({ interfaces }) => ['sh', '-c', script, interfaces[0]] }),
  });
  const leaf = lab.node('leaf');
  await expect.poll(() => leaf.log(), { timeout: 60_000 }).toBe('last words\n');
  expect(await leaf.routes()).toEqual({ '10.9.0.0/16': ['spine'] });
  process.kill(leaf.pids[0], 'SIGKILL');
  await expect(converged(lab, PAIR)).rejects.toThrow('the daemon of leaf has ended');
});
