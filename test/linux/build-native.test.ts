import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { REPOSITORY } from '../support/needs.ts';

test('without a compiler, the build says so in one line', () => {
  const options = { cwd: REPOSITORY, env: { PATH: '/nonexistent' }, encoding: 'utf8' };
  const { status, stderr } = spawnSync(process.execPath, ['scripts/build-native.js'], options);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^Cannot build riftd's addon: cc, .* not found .*apt install.*\n$/);
});
