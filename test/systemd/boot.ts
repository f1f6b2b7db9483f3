/** `npm run systemd`: the unit under a real systemd, on a spine between two leaves. It needs root. */
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { frrCommand } from '../../bench/peers/frr.ts';
import type { NodeFiles } from '../../src/lab/node.ts';
import { outputOf, startProgram } from '../../src/lab/programs.ts';
import { REPOSITORY } from '../support/needs.ts';
import { becomes, bfdConfig, PATIENT, sessionsBecome, sessionsOf } from '../system/bfd-fixture.ts';
import { eventually, LEAF_FLAGS, Machine, run, twoMachines } from '../system/daemon-fixture.ts';

function removeCgroup(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) removeCgroup(join(folder, entry.name));
  }
  rmdirSync(folder);
}

/** systemd gets a new control group below ours, and sees no other. Gives what runs a command beside it. */
async function boot(machine, configuration) {
  const hierarchy = /^\S+ (\S+) cgroup2 /m.exec(readFileSync('/proc/mounts', 'utf8'))[1];
  const ours = /^0::(.*)$/m.exec(readFileSync('/proc/self/cgroup', 'utf8'))[1];
  const cgroup = mkdtempSync(join(hierarchy, ours, 'riftd-test-'));
  const [root, file] = ['root', 'riftd.yaml'].map((name) => join(machine.directory, name));
  mkdirSync(root);
  writeFileSync(file, configuration);
  const holder = startProgram(
    [
      ...machine.enter,
      ...['sh', '-ec', 'echo $$ > "$0/cgroup.procs"; exec "$@"', cgroup],
      ...['unshare', '--pid', '--mount', '--cgroup', '--ipc', '--uts', '--kill-child'],
      ...['sh', join(import.meta.dirname, 'boot.sh'), REPOSITORY, process.execPath, file, root],
    ],
    { stdio: ['ignore', 'inherit', 'inherit'], detached: false },
  );
  onTestFinished(async () => {
    holder.kill('SIGKILL');
    await eventually(() => removeCgroup(cgroup));
  });
  const init = await eventually(() => {
    const pids = readFileSync(join(cgroup, 'init.scope/cgroup.procs'), 'utf8').trim().split('\n');
    return (
      pids.find((pid) => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'systemd\n') ??
      expect.fail('no systemd')
    );
  });
  const inside = (...command) => run(['nsenter', `--target=${init}`, '--all', '--', ...command]);
  await eventually(async () =>
    expect((await inside('systemctl', 'is-active', 'systemd-journald')).status).toBe(0),
  );
  return inside;
}

function configuration(metric) {
  const port = (name) => ({
    name,
    type: 'iana-if-type:ethernetCsmacd',
    'ietf-ip:ipv4': { forwarding: true },
  });
  const rift = {
    name: 'rift',
    global: { 'configured-level': 1, 'riftd:pool-threshold': 0 },
    interfaces: [{ name: 'eth0' }, { name: 'eth1' }],
  };
  const protocol = { type: 'ietf-rift:rift', name: 'rift', 'ietf-rift:rift': [rift] };
  return JSON.stringify({
    'ietf-interfaces:interfaces': { interface: ['eth0', 'eth1'].map(port) },
    'ietf-routing:routing': {
      'control-plane-protocols': { 'control-plane-protocol': [protocol] },
      'riftd:kernel': { metric },
    },
  });
}

test('the unit starts, reloads, restarts without loss, is revived, and stops', async () => {
  const { spine, leaf } = await twoMachines();
  const far = await Machine.make(spine);
  await spine.ip(
    `link add eth1 index 11 type veth peer name eth0 index 30 netns ${far.pid}`,
    'link set eth1 up',
  );
  await far.ip('link set eth0 up', 'address add 10.0.0.3/32 dev lo');
  await spine.output(['sh', '-c', 'echo 0 > /proc/sys/net/ipv4/ip_forward']);
  const [inside] = await Promise.all([
    boot(spine, configuration(100)),
    leaf.start(LEAF_FLAGS),
    far.start(['--interfaces', 'eth0', '--level', 'leaf', '--system-id', '3']),
  ]);
  const output = async (...command) => outputOf(await inside(...command), command.join(' ')).trim();
  const systemctl = (...words) => output('systemctl', ...words, 'riftd');
  const property = (name) => systemctl('show', '--value', `--property=${name}`);
  const journal = (...flags) => output('journalctl', '--output=cat', ...flags);
  const edit = (text) => output('sh', '-c', 'echo "$0" > /etc/riftd/riftd.yaml', text);
  const ping = (...flags) => ['ping', '-q', ...flags, '-I', '10.0.0.2', '10.0.0.3'];
  const forwards = () =>
    eventually(async () => expect((await leaf.run(ping('-c1', '-W0.2'))).status).toBe(0));
  /** The ping goes on until neighbors would have given up on a daemon that did not resume. */
  const withoutLoss = async (what, action) => {
    const pings = leaf.output(ping('-i0.001', '-c6000'));
    await action();
    const summary = /^\d+ packets.*loss/m.exec(await pings)[0];
    console.log(`${what}: ${summary}`);
    expect.soft(summary).toContain('6000 received');
  };

  try {
    await systemctl('start');
    expect(await property('StatusText')).toBe('Routing');
    expect(await output('stat', '--format=%U', `/proc/${await property('MainPID')}/task`)).toBe('riftd');
    await forwards();

    await edit('no: [good');
    expect((await inside('systemctl', 'reload', 'riftd')).status).toBe(1);
    expect([await property('ActiveState'), await property('StatusText')]).toEqual([
      'active',
      expect.stringContaining('the last reload failed'),
    ]);
    await edit(configuration(77));
    await systemctl('reload');
    await eventually(async () => expect(await spine.ip('route show')).toContain('metric 77'));
    expect(await journal('--priority=info..info')).toMatch(/^\{"level":"info".*"started"/m);
    await edit('no: [good');
    await systemctl('kill', '--signal=SIGHUP');
    await eventually(async () => expect(await journal('--priority=err')).toContain('cannot reload'));
    await edit(configuration(77));

    await withoutLoss('systemctl restart', () => systemctl('restart'));
    await withoutLoss('SIGKILL', () => systemctl('kill', '--signal=SIGKILL'));
    expect(await property('NRestarts')).toBe('1');

    await systemctl('kill', '--signal=SIGSTOP');
    await eventually(async () => expect(await property('NRestarts')).toBe('2'));
    expect(await journal()).toContain('Watchdog timeout');
    await forwards();

    await systemctl('stop');
    expect([await property('Result'), await spine.kernelRoutes()]).toEqual(['success', []]);
  } finally {
    console.log(await journal());
  }
});

test('in the sandbox, BFD works beside bfdd, and doctor sees a clash with it', async () => {
  const { spine, leaf } = await twoMachines();
  await spine.ip('address add 192.0.2.1/24 dev eth0');
  await leaf.ip('address add 192.0.2.2/24 dev eth0');
  const sessionTo = (peer) => bfdConfig([{ interface: 'eth0', 'dest-addr': peer, ...PATIENT }]);
  const file = join(leaf.directory, 'riftd.json');
  writeFileSync(file, JSON.stringify(sessionTo('192.0.2.1')));
  const [inside] = await Promise.all([
    boot(spine, JSON.stringify(sessionTo('192.0.2.2'))),
    leaf.start(['--config', file]),
  ]);
  const output = async (...command) => outputOf(await inside(...command), command.join(' '));
  const unit = { output: (command) => output(...command) };
  await output('systemctl', 'start', 'riftd');
  await sessionsBecome(unit, 1, { 'local-state': 'up' });

  const { directory } = spine;
  const bfdd = ['bfd', ' peer 192.0.2.3 interface eth0'];
  const apart = ['unshare', '--mount', '--pid', '--fork', '--kill-child'];
  const command = frrCommand({ directory } as NodeFiles, { zebra: [], bfdd });
  const frr = startProgram([...spine.enter, ...apart, ...command], { cwd: directory, stdio: 'ignore' });
  onTestFinished(() => void frr.kill('SIGKILL'));
  await eventually(async () =>
    expect((await inside('riftctl', 'doctor', '--json')).stdout).toContain('"port-clash"'),
  );
  const received = async () => Number((await sessionsOf(unit))[0]['receive-packet-count']);
  await becomes(received).toBeGreaterThan((await received()) + 40);
  await sessionsBecome(unit, 1, { 'local-state': 'up', 'down-count': 0 });

  await output('systemctl', 'restart', 'riftd');
  await sessionsBecome(unit, 1, { 'local-state': 'up' });
});
