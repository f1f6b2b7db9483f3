import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import {
  converged,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  refusal,
  RIFTD,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

beforeEach((context) => needs(context, ...NAMESPACES));

const messages = (daemon) => daemon.log().map(({ msg }) => msg);

test('SIGTERM and SIGINT take away routes, nexthops and the socket', async () => {
  const { spine, leaf } = await twoMachines();
  await spine.ip('route add blackhole 192.0.2.0/24 proto 201');
  const file = spine.configure({}, { 'riftd:kernel': { protocol: 77 } });
  const [upper, lower] = await Promise.all([
    spine.start([...file, ...SPINE_FLAGS]),
    leaf.start([...LEAF_FLAGS, '--log-level', 'warn']),
  ]);
  await converged({ spine, leaf }, 77);
  expect(statSync(leaf.socket).mode & 0o777).toBe(0o660);

  expect(messages(lower)).toEqual([]);

  expect(await Promise.all([upper.stop('SIGTERM'), lower.stop('SIGINT')])).toEqual([0, 0]);
  expect([await spine.kernelRoutes(77), await leaf.kernelRoutes()]).toEqual([[], []]);
  for (const machine of [spine, leaf]) {
    expect(await machine.ip('nexthop show')).toBe('');
    expect(existsSync(machine.socket)).toBe(false);
  }
  expect(await spine.kernelRoutes(201)).toEqual(['192.0.2.0/24']);
  expect(messages(upper)).toEqual(expect.arrayContaining(['started', 'adjacency up', 'stopped']));
  expect(upper.log().filter(({ level }) => level !== 'info')).toEqual([]);
});

test('the system ID is derived once, and outlives SIGKILL and new hardware', async () => {
  const machine = await Machine.make();
  const file = join(machine.stateDirectory, 'system-id.json');
  const flags = ['--interfaces', 'eth*'];
  const systemId = async () => (await machine.instance('node')).global['system-id'];

  const first = await machine.start(flags);
  const derived = await systemId();
  expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({ format: 1, 'system-id': derived });
  await first.stop('SIGKILL');

  await machine.ip('link add eth0 address 00:1b:21:00:00:01 type veth peer name eth1');
  const second = await machine.start(flags);
  expect(await systemId()).toBe(derived);
  await second.stop();

  writeFileSync(file, '{"format":2}');
  expect(await machine.run([...RIFTD, ...machine.places, ...flags])).toEqual(refusal(1, /has format 2/));
  expect(readFileSync(file, 'utf8')).toBe('{"format":2}');
});

test('nothing is written but the socket and the state directory', async (context) => {
  needs(context, tool('strace'));
  const { spine, leaf } = await twoMachines();
  const trace = join(leaf.directory, 'trace');
  const strace = ['strace', '--daemonize', '--follow-forks', '--trace=%file,bind', `--output=${trace}`];
  const file = spine.configure({ global: { 'riftd:pool-threshold': 0 } });
  const [traced] = await Promise.all([
    spine.start([...file, '--interfaces', 'eth0', '--level', '1'], strace),
    leaf.start(LEAF_FLAGS),
  ]);
  await converged({ spine, leaf });
  expect(await traced.stop()).toBe(0);

  const writes =
    /O_WRONLY|O_RDWR|O_CREAT|AF_UNIX|^\d+ +(mk|rm|rename|(un|sym)?link|f?ch(mod|own)|trunc|utime)/;
  const lines = readFileSync(trace, 'utf8').split('\n');
  const paths = lines
    .filter((line) => writes.test(line))
    .flatMap((line) => line.match(/(?<=")\/[^"]*/g) ?? line);
  expect(new Set(paths.map((path) => path.replace(spine.directory, '')))).toEqual(
    new Set([
      '/run',
      '/run/riftd.sock',
      '/run/riftd.sock.lock',
      '/state',
      '/state/checkpoint.json',
      '/state/system-id.json.new',
      '/state/system-id.json',
    ]),
  );
});

test('at a threshold of 0 a spine computes its routes in the pool, and a leaf still never starts one', async () => {
  const { spine, leaf } = await twoMachines();
  const flags = [...spine.configure({ global: { 'riftd:pool-threshold': 0 } }), '--log-level', 'debug'];
  const daemons = await Promise.all([
    spine.start([...flags, ...SPINE_FLAGS]),
    leaf.start([...flags, ...LEAF_FLAGS]),
  ]);
  await converged({ spine, leaf });
  expect(await Promise.all(daemons.map((daemon) => daemon.stop()))).toEqual([0, 0]);

  const [upper, lower] = daemons.map((daemon) => messages(daemon).filter((text) => text.includes('pool')));
  expect(new Set(upper)).toEqual(new Set(['starting the pool', 'computed in the pool']));
  expect(lower).toEqual([]);
});
