import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { parseDocument } from '../../src/text/document.ts';
import { INSTANCE, routingTree, serveFixture } from './fixture.ts';

const RUNNING = '/restconf/ds/ietf-datastores:running';
const inRunning = (path) => path.replace('/restconf/data', RUNNING);
const serve = (instance = {}) =>
  serveFixture(JSON.parse(JSON.stringify(routingTree([{ name: 'default', ...instance }]))), () => ({}));

describe.each(['json', 'xml'])('what a GET gave in %s', (format) => {
  const security = { key: 'hush', 'crypto-algorithm': 'ietf-key-chain:hmac-sha-256' };

  test.each([RUNNING, inRunning(INSTANCE), inRunning(`${INSTANCE}/interfaces=eth0/security`)])(
    'costs no secret when it is written back to %s',
    async (path) => {
      const { ask, transactions } = await serve({ interfaces: [{ name: 'eth0', security }] });
      const { body } = await ask('GET', path, undefined, { accept: `application/yang-data+${format}` });
      expect(body).not.toContain('hush');
      expect(await ask('PUT', path, body)).toMatchObject({
        status: 400,
        body: expect.stringContaining('security/key: is missing'),
      });
      expect((await ask('PATCH', path, body)).status).toBe(204);
      expect(JSON.stringify(transactions.running)).toContain('hush');
    },
  );
});

test('a leaf that is read alone has its default in the running datastore too', async () => {
  const { ask } = await serve({ interfaces: [{ name: 'eth0' }] });
  const { json } = await ask('GET', inRunning(`${INSTANCE}/interfaces=eth0/cost`));
  expect(json).toEqual({ 'ietf-rift:cost': 1 });
});

test('a request may name the host in its target', async () => {
  const { ask } = await serve();
  const { json } = await ask('GET', 'https://router:8443/restconf?depth=1');
  expect(json).toEqual({ 'ietf-restconf:restconf': {} });
});

describe('memory', () => {
  const get = (path, header = '') => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n`;
  const declarations = (count) => Array.from({ length: count }, (_, n) => ` xmlns:p${n}="u"`).join('');

  test('100 pipelined requests may wait, and no more', async () => {
    const { socket } = await serve();
    const patient = connect(socket);
    patient.write(get('/restconf').repeat(100) + get('/restconf', 'Connection: close\r\n'));
    expect((await text(patient)).match(/200 OK/g)).toHaveLength(101);

    const flood = connect(socket).resume();
    flood.write(get('/restconf/streams/NETCONF/json') + get('/restconf').repeat(101));
    await once(flood, 'close');
  });

  test('a large body waits for the one before it, even if that breaks off, and a small one does not', async () => {
    const { ask, socket: socketPath, transactions } = await serve();
    const prefix = (address) => JSON.stringify({ 'riftd:prefix': [{ prefix: address }] });
    const padding = ' '.repeat(4 << 20);
    const stalled = request({ socketPath, path: INSTANCE, method: 'POST' }).on('error', () => {});
    // No socket buffers this much, so the server has taken most of it.
    await new Promise((resolve) => stalled.write(padding, resolve));

    const answered = vi.fn();
    const large = ask('POST', INSTANCE, prefix('10.1.0.0/16') + padding.slice(0, 300_000)).finally(answered);
    for (const third of [2, 3, 4, 5]) await ask('POST', INSTANCE, prefix(`10.${third}.0.0/16`));
    expect(transactions.history.latest.id).toBe(5);
    expect(answered).not.toHaveBeenCalled();
    stalled.destroy();
    expect((await large).status).toBe(201);
  });

  test.each([
    ['values', () => `[${'0,'.repeat(4_000_000)}0]`, 'more than 4000000 values'],
    ['attributes', () => `<a${declarations(1001)}/>`, 'more than 1000 attributes'],
    [
      'scopes',
      () => `<a${declarations(1000)}>${'<a xmlns="u"/>'.repeat(4000)}</a>`,
      'more than 4000000 values',
    ],
  ])('a body of too many %s is refused', { timeout: 30_000 }, async (_, body, words) => {
    const { ask } = await serve();
    expect(await ask('PUT', RUNNING, body())).toMatchObject({
      status: 400,
      body: expect.stringContaining(words),
    });
  });

  test('YAML of too many tokens is refused', () => {
    expect(() => parseDocument('- 0\n'.repeat(50), 'a.yaml', 100)).toThrow('limited to 100 tokens');
  });

  test('a patch of more than 10,000 edits is refused', async () => {
    const { ask } = await serve();
    const edit = Array.from({ length: 10_001 }, (_, id) => ({
      'edit-id': `${id}`,
      operation: 'remove',
      target: '/global',
    }));
    const patch = { 'ietf-yang-patch:yang-patch': { 'patch-id': 'p', edit } };
    const reply = await ask('PATCH', INSTANCE, patch, { 'content-type': 'application/yang-patch+json' });
    expect(reply).toMatchObject({ status: 413, error: { 'error-tag': 'too-big' } });
  });
});
