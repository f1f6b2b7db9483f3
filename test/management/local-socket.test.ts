import { existsSync, linkSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { restconfGet } from '../../src/management/client.ts';
import { listenOnSocket } from '../../src/management/local-socket.ts';
import { scratchDirectory } from './fixture.ts';

async function listen(path) {
  const server = createServer((client) => client.on('error', () => {}).end('hello\n'));
  onTestFinished(() => void server.close());
  await listenOnSocket(server, path);
  return server;
}

test('the socket is for its owner and group, and goes with its server', async () => {
  const path = join(scratchDirectory(), 'run/riftd.sock');
  const server = await listen(path);
  expect(statSync(path).mode & 0o777).toBe(0o660);
  server.close();
  expect(existsSync(path)).toBe(false);
});

test('a live socket is refused and left alone, and a stale one is replaced', async () => {
  const directory = scratchDirectory();
  const [first, second] = [join(directory, 'first'), join(directory, 'second')];
  const server = await listen(first);
  linkSync(first, second);
  await expect(listen(second)).rejects.toMatchObject({
    exitStatus: 1,
    message: expect.stringMatching(/in use/),
  });
  await expect(restconfGet(second, '/restconf')).rejects.toThrow('does not speak RESTCONF');

  server.close();
  await expect(restconfGet(second, '/restconf')).rejects.toThrow('no riftd listens');
  expect((await listen(second)).listening).toBe(true);
});

test('a file in the way is kept', async () => {
  const path = join(scratchDirectory(), 'notes');
  writeFileSync(path, 'precious');
  await expect(listen(path)).rejects.toMatchObject({
    exitStatus: 2,
    message: `${path} exists and is not a socket`,
  });
  await expect(listen(join(path, 'below'))).rejects.toThrow('not a directory');
  expect(readFileSync(path, 'utf8')).toBe('precious');
});

test('the longest path that Linux allows works, and one byte more is refused', async () => {
  const longest = `${scratchDirectory()}/`.padEnd(107, 'x');
  await listen(longest);
  expect(statSync(longest).isSocket()).toBe(true);
  await expect(listen(`${longest}x`)).rejects.toThrow('too long');
});
