import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { restconfGet } from '../../src/management/client.ts';
import { serveFixture } from './fixture.ts';

test('the connection after the 256th is closed, until another leaves', async () => {
  const { socket, server } = await serveFixture({}, () => ({}));
  const idle = [];
  while (idle.length < 256) {
    idle.push(connect(socket).on('error', () => {}));
    await once(server, 'connection');
  }
  await expect(restconfGet(socket, '/restconf')).rejects.toThrow('closed the connection');
  idle[0].destroy();
  await vi.waitFor(() => restconfGet(socket, '/restconf'), { timeout: 10_000 });
});

test('a request of more than 16 KiB is refused', async () => {
  const { socket } = await serveFixture({}, () => ({}));
  const client = connect(socket);
  client.write(`GET /${'x'.repeat(16 * 1024)} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  expect(await text(client)).toMatch(/^HTTP\/1\.1 431 /);
});
