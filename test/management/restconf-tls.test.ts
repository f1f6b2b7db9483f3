/** The TCP listener on loopback, with certificates from openssl and curl as the client. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { outcomeOf, startProgram } from '../../src/lab/programs.ts';
import { needs, tool } from '../support/needs.ts';
import { scratchDirectory, serveFixture } from './fixture.ts';

const LISTENER = '/restconf/data/riftd-restconf:restconf/listener';

beforeEach((context) => needs(context, tool('openssl'), tool('curl')));

async function heldPort(port = 0) {
  const holder = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void holder.close());
  await once(holder, 'listening');
  return { port: holder.address()['port'], release: () => once(holder.close(), 'close') };
}

function certificates() {
  const cwd = scratchDirectory();
  const make = (name, more = '') => {
    const flags = `-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.pem`;
    execFileSync('openssl', `req ${flags} -subj /CN=${name} ${more}`.trim().split(' '), {
      cwd,
      stdio: 'pipe',
    });
  };
  make('ca');
  make('stranger');
  make('alice', '-CA ca.pem -CAkey ca.key');
  make('server', '-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1');
  const file = (name) => join(cwd, name);
  const settings = {
    address: '127.0.0.1',
    certificate: file('server.pem'),
    'private-key': file('server.key'),
    'client-ca': file('ca.pem'),
  };
  /** Gives the HTTP status, which is 0 if there was no answer. */
  async function curl(user, port, path = '', ...flags) {
    const identity = user ? ['--cert', file(`${user}.pem`), '--key', file(`${user}.key`)] : [];
    const common = [
      '-s',
      '--noproxy',
      '*',
      '--cacert',
      file('ca.pem'),
      '-o',
      file('reply'),
      '-w',
      '%{http_code}',
    ];
    const url = `https://127.0.0.1:${port}${LISTENER}${path}`;
    return Number((await outcomeOf(startProgram(['curl', ...common, ...identity, ...flags, url]))).stdout);
  }
  return { file, settings, curl };
}

test('the listener follows commits, admits only known clients, and names them in the history', async () => {
  const { file, settings, curl } = certificates();
  const { ask, transactions } = await serveFixture({}, () => ({}));
  const { port, release } = await heldPort();
  const put = (changes = {}) =>
    ask('PUT', LISTENER, { 'riftd-restconf:listener': { ...settings, port, ...changes } });

  const refusal = async (changes = {}) => (await put(changes)).error['error-message'];
  expect(await refusal()).toMatch(/cannot listen on 127.0.0.1 port \d+: address already in use/);
  await release();
  expect(await refusal({ certificate: file('none') })).toMatch(/^certificate \S+none: no such file/);
  expect(await refusal({ 'private-key': file('alice.key') })).toMatch(/^private-key .*the certificate's key/);
  expect(await refusal({ 'client-ca': file('ca.key') })).toMatch(
    /^client-ca \S+ expected one or more certificates, in PEM$/,
  );
  expect(transactions.history.latest.id).toBe(1);

  expect((await put()).status).toBe(201);
  const statuses = () => Promise.all(['alice', 'stranger', undefined].map((user) => curl(user, port)));
  expect(await statuses()).toEqual([200, 0, 0]);

  // The client that takes its own trust away still gets its answer.
  const body = JSON.stringify({ 'riftd-restconf:client-ca': file('stranger.pem') });
  expect(await curl('alice', port, '/client-ca', '-X', 'PUT', '--json', body)).toBe(204);
  expect(transactions.history.latest.author).toBe('alice');
  expect(await statuses()).toEqual([0, 200, 0]);

  await put({ enabled: false });
  expect((await heldPort(port)).port).toBe(port);
});

test('a listener that cannot be had at the start says why, and opens when it can', async () => {
  const { settings, curl } = certificates();
  const { port, release } = await heldPort();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { ask } = await serveFixture(
    { 'riftd-restconf:restconf': { listener: { ...settings, port } } },
    () => ({}),
  );
  const state = async () =>
    (await ask('GET', `${LISTENER}?content=nonconfig`)).json['riftd-restconf:listener'];
  expect(await state()).toEqual({ listening: false, failure: expect.stringContaining('in use') });
  await release();
  vi.advanceTimersByTime(5000);
  await vi.waitFor(async () => expect(await state()).toEqual({ listening: true }));
  expect(await curl('alice', port)).toBe(200);
});
