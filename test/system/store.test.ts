import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Daemon } from '../../src/cli/manage/daemon.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { Refusal } from '../../src/management/client.ts';
import { seededRandom } from '../../src/sim/random.ts';
import { needs } from '../support/needs.ts';
import { LEAF_FLAGS, Machine, NAMESPACES, refusal } from './daemon-fixture.ts';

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

test('a full disk refuses a change and says why, until there is room', async (context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  mkdirSync(machine.stateDirectory);
  const mount = `mount -t tmpfs -o size=64k none ${machine.stateDirectory} && exec "$@"`;
  const { pid } = await machine.start(LEAF_FLAGS, ['unshare', '--mount', 'sh', '-c', mount, 'sh']);
  const filler = join(`/proc/${pid}/root`, machine.stateDirectory, 'filler');
  expect(() => writeFileSync(filler, Buffer.alloc(1 << 20))).toThrow('ENOSPC');

  const rename = () => machine.riftctl('set', 'rift/global/node-name', 'renamed');
  expect(await rename()).toEqual(refusal(1, /nothing was changed: cannot write .*no space left/i));
  expect(await machine.show('node')).not.toContain('renamed');
  rmSync(filler);
  expect((await rename()).stdout).toContain('Committed as revision 2.');
  expect(await machine.show('node')).toContain('renamed');
});
