import { readdirSync, readlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import { converged, eventually, LEAF_FLAGS, NAMESPACES, SPINE_FLAGS, twoMachines } from './daemon-fixture.ts';
import { BLOCK, DIE, notifySocket, spin, workerFaults } from './service-fixture.ts';

const logged = (daemon, message) => daemon.log().filter(({ msg }) => msg === message);
const causes = (daemon, message) => logged(daemon, message).map(({ cause }) => cause);
const socketsOf = ({ pid }) =>
  readdirSync(`/proc/${pid}/fd`).filter((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`).startsWith('socket:'))
    .length;

test('a routing worker that dies or hangs is replaced, until that has happened too often', async (context) => {
  needs(context, ...NAMESPACES, tool('python3'));
  const { spine, leaf } = await twoMachines();
  const faults = workerFaults(spine.directory);
  const { told, variables } = await notifySocket(spine.directory);
  // A busy machine must not turn this into a race.
  const rift = { interfaces: [{ name: 'eth0', holdtime: 30 }] };
  const [daemon, neighbor] = await Promise.all([
    spine.start([...spine.configure(rift), ...SPINE_FLAGS], ['env', ...variables, ...faults.variables]),
    leaf.start(LEAF_FLAGS),
  ]);
  await converged({ spine, leaf });
  spine.configure(rift, { 'riftd:kernel': { metric: 77 } });
  expect(await spine.riftctl('reload')).toMatchObject({ status: 0 });
  await eventually(async () => expect(await spine.ip('route show 10.0.0.2')).toMatch(/^.* metric 77 *\n$/));
  const [sockets, routes] = [socketsOf(daemon), await spine.ip('route show')];
  const replace = async (code) => {
    const before = logged(daemon, 'a new routing worker has taken over').length;
    await faults.strike('routing', code);
    await eventually(() =>
      expect(logged(daemon, 'a new routing worker has taken over')).toHaveLength(before + 1),
    );
    await eventually(() =>
      expect(told.findLast((line) => line.startsWith('STATUS='))).toBe('STATUS=Routing'),
    );
  };

  await replace(DIE);
  await replace(BLOCK);
  expect(causes(daemon, 'the routing worker failed')).toEqual([
    'the routing worker died: out of luck',
    expect.stringMatching(/^the routing worker hung: blocked/),
  ]);
  expect(await spine.ip('route show')).toBe(routes);
  await leaf.ip('address add 10.0.0.3/32 dev lo');
  await eventually(async () => expect(await spine.ip('route show 10.0.0.3')).toContain('metric 77'));
  await eventually(() => expect(socketsOf(daemon)).toBeLessThanOrEqual(sockets));
  expect(logged(neighbor, 'adjacency down')).toEqual([]);
  const story = told.join('\n');
  expect(story).toMatch(/Not routing: .* died.*\nSTATUS=Routing\n[^]*Not routing: .* hung.*\nSTATUS=Routing/);
  expect(story).not.toMatch(/Not routing.*\nWATCHDOG/);

  await replace('process.exit(7)');
  await replace(DIE);
  faults.plant('routing', DIE);
  expect(await daemon.ended).toBe(1);
  expect(await spine.kernelRoutes()).toContain('10.0.0.2');
});

test('BFD and pool workers that die or hang are replaced by themselves, and a long turn is no hang', async (context) => {
  needs(context, ...NAMESPACES);
  const { spine, leaf } = await twoMachines();
  const faults = workerFaults(spine.directory);
  const bfd = { enabled: true, 'transmit-interval': 200, 'receive-interval': 200 };
  const file = spine.configure({ global: { 'riftd:bfd': bfd, 'riftd:pool-threshold': 0 } });
  faults.plant('pool', 'process.exit(7)');
  const [daemon] = await Promise.all([
    spine.start([...file, ...SPINE_FLAGS], ['env', ...faults.variables]),
    leaf.start([...file, ...LEAF_FLAGS]),
  ]);
  await converged({ spine, leaf });
  await eventually(() =>
    expect(causes(daemon, 'a pool worker failed')).toEqual([expect.stringContaining('7')]),
  );
  const bfdIsUp = () => eventually(async () => expect(await spine.show('bfd')).toMatch(/ up /));
  await bfdIsUp();

  await faults.strike('bfd', DIE);
  await eventually(() =>
    expect(causes(daemon, 'the BFD worker failed')).toEqual(['the BFD worker died: out of luck']),
  );
  await bfdIsUp();
  await faults.strike('bfd', BLOCK);
  await eventually(() =>
    expect(causes(daemon, 'the BFD worker failed')[1]).toMatch(/^the BFD worker hung: blocked/),
  );
  await bfdIsUp();
  await eventually(async () => expect(await leaf.show('bfd')).toMatch(/ up /));
  expect(causes(daemon, 'the BFD worker failed')).toHaveLength(2);

  await faults.strike('routing', spin(1500));
  await spine.show('node');
  await converged({ spine, leaf });
  expect(logged(daemon, 'the routing worker failed')).toEqual([]);
});
