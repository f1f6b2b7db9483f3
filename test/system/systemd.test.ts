import { execFileSync } from 'node:child_process';
import { chmodSync, closeSync, constants, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchDirectory } from '../management/fixture.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  RIFTD,
  run,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';
import { notifySocket, UNIT, unitSetting } from './service-fixture.ts';

test('systemd-analyze finds no fault with the unit, and an exposure of 2.5 at most', async (context) => {
  needs(context, tool('systemd-analyze'));
  // It wants the commands to exist.
  const unit = join(scratchDirectory(), 'riftd.service');
  writeFileSync(
    unit,
    readFileSync(UNIT, 'utf8').replace(/\/usr\/bin\/(rift\w+)/g, `${REPOSITORY}/bin/$1.js`),
  );
  const [verdict, security] = await Promise.all([
    run(['systemd-analyze', 'verify', '--man=no', unit]),
    run(['systemd-analyze', 'security', '--offline=true', unit]),
  ]);
  expect(verdict).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(Number(/exposure level for riftd.service: ([\d.]+)/.exec(security.stdout)[1])).toBeLessThanOrEqual(
    2.5,
  );
});

test('the unit for a VRF differs only in its names and its wait, and systemd-analyze takes it', async (context) => {
  needs(context, tool('systemd-analyze'));
  const [plain, template] = [UNIT, UNIT.replace('riftd.service', 'riftd@.service')].map((file) =>
    readFileSync(file, 'utf8'),
  );
  const shared = (text) =>
    text.split('\n').filter((line) => !/^(#|Description|Before|Exec|\w+Directory=)/.test(line));
  expect(shared(template)).toEqual(shared(plain));
  const unit = join(scratchDirectory(), 'riftd@red.service');
  writeFileSync(unit, template.replace(/\/usr\/bin\/(rift\w+)/g, `${REPOSITORY}/bin/$1.js`));
  expect(await run(['systemd-analyze', 'verify', '--man=no', unit])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
});

/** Where there is no other user to become, or it cannot read the checkout, root gives up its privileges. */
async function asInTheUnit(machine) {
  const capabilities = (name) =>
    `-all,${unitSetting(name).toLowerCase().replaceAll('cap_', '+').replaceAll(' ', ',')}`;
  const nobody = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'];
  const { status } = await machine.run([...nobody, 'env', ...RIFTD, '--version']);
  chmodSync(machine.directory, 0o777);
  return [
    ...(status === 0 ? nobody : ['setpriv', '--securebits=+noroot']),
    '--no-new-privs',
    `--inh-caps=${capabilities('AmbientCapabilities')}`,
    `--ambient-caps=${capabilities('AmbientCapabilities')}`,
    `--bounding-set=${capabilities('CapabilityBoundingSet')}`,
  ];
}

test("with just the unit's capabilities the daemon forwards, and tells systemd how it is", async (context) => {
  needs(context, ...NAMESPACES, tool('setpriv'), tool('ping'), tool('python3'));
  const { spine, leaf } = await twoMachines();
  const { told, variables } = await notifySocket(spine.directory);
  chmodSync(join(spine.directory, 'notify'), 0o777);
  const far = await Machine.make(spine);
  await spine.ip(
    `link add eth1 index 11 type veth peer name eth0 index 30 netns ${far.pid}`,
    'link set eth1 up',
  );
  await far.ip('link set eth0 up', 'address add 10.0.0.3/32 dev lo');
  const file = join(spine.directory, 'riftd.json');
  const forwarding = (name) => ({
    name,
    type: 'iana-if-type:ethernetCsmacd',
    'ietf-ip:ipv4': { forwarding: true },
  });
  writeFileSync(
    file,
    JSON.stringify({ 'ietf-interfaces:interfaces': { interface: ['eth0', 'eth1'].map(forwarding) } }),
  );
  await spine.output(['sh', '-c', 'echo 0 > /proc/sys/net/ipv4/ip_forward']);
  const [daemon] = await Promise.all([
    spine.start(['--config', file, ...SPINE_FLAGS], [...(await asInTheUnit(spine)), 'env', ...variables]),
    leaf.start(LEAF_FLAGS),
    far.start(['--interfaces', 'eth0', '--level', 'leaf', '--system-id', '3']),
  ]);
  await converged({ spine, leaf });
  const ping = ['ping', '-c1', '-W0.2', '-I', '10.0.0.2', '10.0.0.3'];
  await eventually(async () => expect(await leaf.run(ping)).toMatchObject({ status: 0 }));
  expect(readFileSync(`/proc/${daemon.pid}/status`, 'utf8')).toMatch(/^CapEff:\s0+3400$/m);
  await eventually(() => expect(told).toContain('WATCHDOG=1'));

  const before = process.hrtime.bigint() / 1000n;
  writeFileSync(file, '{"no-such\\nREADY=1": 1}');
  expect(await spine.riftctl('reload')).toMatchObject({ status: 2 });
  const after = process.hrtime.bigint() / 1000n;
  daemon.signal('SIGTERM');
  const news = () => told.filter((line) => line !== 'WATCHDOG=1');
  await eventually(() =>
    expect(news()).toEqual([
      'READY=1',
      'STATUS=Routing',
      'RELOADING=1',
      expect.toSatisfy(
        (line) => before < BigInt(line.split('MONOTONIC_USEC=')[1]) && BigInt(line.split('=')[1]) < after,
      ),
      'READY=1',
      expect.stringMatching(/^STATUS=Routing; the last reload failed: .*no-such/),
      'STOPPING=1',
      'STATUS=Draining',
    ]),
  );
});

test('a log that nobody reads holds up neither management, the watchdog nor the end', async (context) => {
  needs(context, ...NAMESPACES, tool('python3'));
  const machine = await Machine.make();
  const { told, variables } = await notifySocket(machine.directory);
  const fifo = join(machine.directory, 'log');
  execFileSync('mkfifo', [fifo]);
  const pipe = openSync(fifo, constants.O_RDWR | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(pipe));
  expect(() => {
    for (;;) writeSync(pipe, '\n'.repeat(4096));
  }).toThrow('EAGAIN');
  const daemon = await machine.start(LEAF_FLAGS, ['env', ...variables, 'sh', '-c', 'exec "$@" 2>"$0"', fifo]);
  await eventually(() => expect(told).toContain('WATCHDOG=1'));
  expect(await daemon.stop()).toBe(0);
});
