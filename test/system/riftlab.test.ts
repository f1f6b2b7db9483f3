/** The riftlab command with real daemons, as a user runs it. */
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { descendantsOf, identify, isAlive } from '../../src/lab/processes.ts';
import { outcomeOf, startProgram } from '../../src/lab/programs.ts';
import { RIFTLAB, riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import { needsLabs } from './labs.ts';

const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
const SOON = { timeout: 60_000, interval: 200 };
const FABRIC = `
nodes:
  - { name: spine, level: 1 }
  - { name: left, prefixes: [10.1.0.0/24] }
  - { name: "r; $(x) ü", prefixes: [10.2.0.0/24] }
  - { name: alone }
links: [[spine, left], [spine, "r; $(x) ü"]]
cut: [[left, spine]]`;

function needsUserNamespaces(context) {
  needsLabs(context);
  const { status } = spawnSync('unshare', ['-rn', process.execPath, '--version'], { ...NOBODY, cwd: '/' });
  needs(context, {
    what: 'user namespaces, and a Node, that an ordinary user may use',
    present: status === 0,
  });
}

/** Runs a copy of the commands, since the checkout may lie where only root can look. */
function unprivilegedRiftlabIn(folder: string) {
  const copy = scratchFolder();
  for (const part of ['package.json', 'bin', 'dist', 'native/build/Release']) {
    cpSync(join(REPOSITORY, part), join(copy, part), { recursive: true });
  }
  spawnSync('chmod', ['-R', 'a+rX', copy]);
  chmodSync(folder, 0o777);
  return riftlabIn(folder, join(copy, 'bin/riftlab.js'), NOBODY);
}

function processesIn(pidNamespace: string) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readlinkSync(`/proc/${pid}/ns/pid`) === pidNamespace && existsSync(`/proc/${pid}/cwd`);
    } catch {
      return false;
    }
  });
}

test('the demo tells its story to an ordinary user with no terminal', async (context) => {
  needsUserNamespaces(context);
  const folder = scratchFolder();
  const { status, stdout, stderr } = await unprivilegedRiftlabIn(folder)('demo');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/leaf11 +22 +derived +spine11, spine12/);
  expect(stdout).toMatch(/leaf12 +10\.1\.1\.0\/24 +- +spine12 +disaggregated/);
  expect(stdout).toMatch(/last change in any kernel: \d+\.\d ms/);
  expect(stdout.match(/24 of 24 pings/g)).toHaveLength(2);
  expect(stdout).not.toContain('\x1b');
  expect(readdirSync(folder)).toEqual([]);
});

test.for([
  { signal: 'SIGINT', status: 130, when: 'the namespaces are made', processes: 4 },
  { signal: 'SIGINT', status: 130, when: 'the daemons start', processes: 35 },
  { signal: 'SIGKILL', status: null, when: 'the daemons start', processes: 35 },
])('$signal while $when leaves nothing of the demo', async ({ signal, status, processes }, context) => {
  needsLabs(context);
  const folder = scratchFolder();
  const demo = riftlabIn(folder).start('demo');
  const ended = outcomeOf(demo);
  let family = [];
  const count = () => (family = descendantsOf(identify(demo.pid))).length;
  await expect.poll(count, { ...SOON, interval: 10 }).toBeGreaterThanOrEqual(processes);
  // A terminal signals the whole process group.
  process.kill(-demo.pid, signal);
  expect(await ended).toMatchObject({ status, stderr: '' });
  await expect.poll(() => [...family.filter(isAlive), ...readdirSync(folder)], SOON).toEqual([]);
});

test.for(['this user', 'an ordinary user'])(
  '%s brings a lab up, works in it, and ends it',
  async (user, context) => {
    (user === 'this user' ? needsLabs : needsUserNamespaces)(context);
    const folder = scratchFolder();
    const riftlab = (user === 'this user' ? riftlabIn : unprivilegedRiftlabIn)(folder);
    const state = async () => JSON.parse((await riftlab('status', '--json')).stdout);
    writeFileSync(join(folder, 'fabric.yaml'), FABRIC, { mode: 0o644 });
    context.onTestFinished(async () => void (await riftlab('down')));

    const up = await riftlab('up', 'fabric.yaml');
    expect(up).toMatchObject({ status: 0, stdout: expect.stringContaining('between spine and left is cut') });
    expect(await riftlab('up')).toMatchObject({ status: 1, stderr: expect.stringContaining('already up') });
    expect((await riftlab('status', '--lab', 'other')).stderr).toContain('--lab can name default');

    const ping = async () => (await riftlab('exec', 'left', '--', 'ping', '-c1', '-W1', '10.2.0.1')).status;
    expect(await ping()).not.toBe(0);
    expect((await riftlab('restore', 'spine', 'left')).status).toBe(0);
    await expect.poll(ping, SOON).toBe(0);
    expect(await state()).toMatchObject({ cut: [], routes: { spine: { '10.2.0.0/24': ['r; $(x) ü'] } } });
    expect((await riftlab('exec', 'left', 'riftctl', 'show', 'neighbors')).stdout).toContain('spine');
    expect((await riftlab('exec', 'left', 'sh', '-c', 'exit 7')).status).toBe(7);
    expect(await riftlab('exec', 'lfet', 'true')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"left"'),
    });

    expect((await riftlab('cut', 'left', 'spine')).status).toBe(0);
    expect((await riftlab('cut', 'left', 'spine')).status).toBe(1);
    expect((await riftlab('cut', 'left', 'alone')).status).toBe(2);
    await expect
      .poll(async () => Object.keys((await state()).routes.spine), SOON)
      .not.toContain('10.1.0.0/24');

    const pidNamespace = (await riftlab('exec', 'left', 'readlink', '/proc/self/ns/pid')).stdout.trim();
    expect(processesIn(pidNamespace)).not.toEqual([]);
    expect((await riftlab('down')).status).toBe(0);
    expect([...processesIn(pidNamespace), ...readdirSync(folder)]).toEqual(['fabric.yaml']);
  },
);

test('where user namespaces are forbidden, it says so and names the cure', async (context) => {
  needsLabs(context);
  needs(context, tool('setpriv'));
  // The limit belongs to the user namespace that is made here, not to the machine.
  const forbid = 'echo 0 > /proc/sys/user/max_user_namespaces && exec setpriv --bounding-set=-all "$@"';
  const command = ['unshare', '-r', 'sh', '-c', forbid, 'sh', process.execPath, RIFTLAB, 'demo'] as const;
  const { status, stderr } = await outcomeOf(startProgram(command));
  expect(stderr).toMatch(
    /^riftlab: this system forbids user namespaces .*run as root.* sudo sysctl \S+=\d+\n$/,
  );
  expect(status).toBe(1);
});
