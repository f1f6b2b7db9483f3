import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Daemon } from '../../src/cli/manage/daemon.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { Refusal } from '../../src/management/client.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { needs } from '../support/needs.ts';
import { LEAF_FLAGS, Machine, NAMESPACES, refusal, RIFTD } from './daemon-fixture.ts';

/** `npm run kills` makes it 200. */
const KILLS = Number(process.env.RIFTD_KILLS ?? 5);
const METRIC = '/ietf-routing:routing/riftd:kernel/metric';

test(
  'SIGKILL during commits loses none that was acknowledged',
  { timeout: KILLS * 20_000 },
  async (context) => {
    needs(context, ...NAMESPACES);
    const machine = await Machine.make();
    const client = new Daemon(machine.socket);
    const random = seededRandom(1);
    let acknowledged = DEFAULT_KERNEL.metric;
    const commit = async () => {
      await client.rpc('riftd-management:edit', { path: METRIC, value: String(acknowledged + 1) });
      acknowledged++;
    };
    for (let kills = 0; ; kills++) {
      const daemon = await machine.start(LEAF_FLAGS);
      const { 'riftd:metric': stored } = await client.get(`/restconf/data${METRIC}?content=config`);
      expect([acknowledged, acknowledged + 1]).toContain(stored);
      if (kills === KILLS) break;
      acknowledged = stored;
      await commit();
      // The delay waits for nothing: it picks the moment in a commit at which the kill lands.
      const killed = delay(40 * random()).then(() => daemon.stop('SIGKILL'));
      await expect(async () => {
        for (;;) await commit();
      }).rejects.not.toBeInstanceOf(Refusal);
      await killed;
    }
  },
);

/** Gives the command before riftd's that puts its state directory on a small file system. */
function onTmpfs(place: string, options: string) {
  mkdirSync(place, { recursive: true });
  return ['unshare', '--mount', 'sh', '-c', `mount -t tmpfs -o ${options} none ${place} && exec "$@"`, 'sh'];
}

test('a state directory that is full refuses a change, and the cause is named until it ends', async (context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  const { stateDirectory } = machine;
  const { pid } = await machine.start(LEAF_FLAGS, onTmpfs(stateDirectory, 'size=64k,nr_inodes=16'));
  const inside = (name) => join(`/proc/${pid}/root`, stateDirectory, name);
  const rename = () => machine.riftctl('set', 'rift/global/node-name', 'renamed');
  const doctor = async () => (await machine.riftctl('doctor')).stdout;
  const refused = async (cause: string, cure: string) => {
    const words = new RegExp(`nothing was changed: cannot write .*: ${cause}; ${cure}`, 'i');
    expect(await rename()).toEqual(refusal(1, words));
    expect(await doctor()).toMatch(new RegExp(`state-directory: .*: ${cause}.*\n  Cure: ${cure}`, 'i'));
  };

  expect(() => writeFileSync(inside('filler'), Buffer.alloc(1 << 20))).toThrow('ENOSPC');
  await refused('no space left on device', 'free space');
  rmSync(inside('filler'));
  rmSync(inside('configuration'), { recursive: true, force: true });

  const fillers = Array.from({ length: 16 }, (_, index) => inside(`filler${index}`));
  expect(() => fillers.forEach((file) => writeFileSync(file, ''))).toThrow('ENOSPC');
  await refused('no space left on device', 'free space or inodes');
  fillers.forEach((file) => rmSync(file, { force: true }));

  expect(await machine.show('node')).not.toContain('renamed');
  expect(await doctor()).not.toContain('state-directory');
  expect((await rename()).stdout).toContain('Committed as revision 2.');
  expect(await machine.show('node')).toContain('renamed');
});

test('a read-only state directory is named as such, also where it is yet to be made', async (context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  const cause = /cannot write .*: read-only file system; mount it for writing/;
  const readOnly = onTmpfs(machine.stateDirectory, 'ro');
  const deeper = ['--state-dir', join(machine.stateDirectory, 'a/b')];
  const needsId = [...readOnly, ...RIFTD, ...machine.places, ...deeper, '--interfaces', 'eth0'];
  expect(await machine.run(needsId)).toEqual(refusal(1, cause));

  await machine.start(LEAF_FLAGS, readOnly);
  expect(await machine.riftctl('set', 'rift/global/node-name', 'renamed')).toEqual(refusal(1, cause));
  expect((await machine.riftctl('doctor')).stdout).toMatch(
    /state-directory: .* read-only file system.*\n.*Mount it/,
  );
});
