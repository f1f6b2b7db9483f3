import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { ribClient, RibError } from '../../src/client/index.ts';
import { splitRouteBatch } from '../../src/management/restconf/route-batch.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { REPOSITORY } from '../support/needs.ts';

const ROUTE = { index: 1, match: { destination: '192.0.2.0/24' }, nextHop: { via: '10.0.0.1' } };

async function clientOfServer(handler) {
  const socket = join(scratchDirectory(), 'socket');
  const server = createServer(handler).listen(socket);
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return ribClient(socket);
}

test("a bulk add takes the daemon's shortcut, whatever the order of the members", async () => {
  let body;
  const client = await clientOfServer(async (request, response) => {
    body = await buffer(request);
    response.end('{"ietf-i2rs-rib:output": {"success-count": 250, "failed-count": 0}}');
  });
  const routes = Array.from({ length: 250 }, (_, index) => ({
    nextHop: ROUTE.nextHop,
    tags: [7],
    match: { destination: `10.1.${index}.0/24` },
    index,
  }));
  await client.addRoutes('ipv4-main', routes);
  expect(splitRouteBatch([{ member: 'ietf-i2rs-rib:route-add' }], [body]).batch.indexes).toHaveLength(250);
});

test.for([
  [
    { match: { destination: '192.0.2.0/24', sorce: '10.0.0.0/8' } },
    'route 1: {destination, sorce} is not a match',
  ],
  [
    { match: { destination: '192.0.2.0/24', interface: 'a' } },
    'route 1: {destination, interface} is not a match',
  ],
  [{ nextHop: { via: '10.0.0.1', mac: '02:00:00:00:00:01' } }, 'route 1: {mac, via} is not a next hop'],
  [{ nextHop: undefined }, 'route 1: {} is not a next hop'],
  [{ preferance: 1 }, 'route 1: a route has no member "preferance"'],
  [{ index: 2 ** 53 }, 'or a bigint'],
])('%j is refused before anything is sent', async ([fault, words]) => {
  const client = ribClient(join(scratchDirectory(), 'none'));
  const error = await client.addRoutes('ipv4-main', [{ ...ROUTE, ...fault }]).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RibError);
  expect(error).toMatchObject({ code: 'invalid-value', message: expect.stringContaining(words) });
});

test('a broken stream is a gap, unless the epoch has changed', async () => {
  const epochs = ['first', 'first', 'second'];
  let stream;
  const client = await clientOfServer((request, response) => {
    if (request.url.includes('/streams/')) (stream = response).write('data: {"cut short');
    else response.end(JSON.stringify({ 'riftd-i2rs:epoch': epochs.shift() }));
  });
  const events = [];
  for await (const event of client.watch()) {
    if (events.push(event) === 3) break;
    stream.destroy();
  }
  expect(events).toEqual([
    { type: 'start', epoch: 'first' },
    { type: 'gap' },
    { type: 'start', epoch: 'second' },
  ]);
});

test('another package compiles against the built types, and runs', () => {
  const folder = scratchDirectory();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(REPOSITORY, join(folder, 'node_modules/riftd'));
  writeFileSync(
    join(folder, 'user.mts'),
    `import { ribClient, RibError, type Route } from 'riftd';
    // @ts-expect-error
    const wrong: Route = { index: 1, match: {}, nextHop: { gateway: '10.0.0.1' } };
    try {
      for await (const event of ribClient('none').watch()) console.log(event.type);
    } catch (error) {
      if (error instanceof RibError) console.log(error.code);
    }`,
  );
  const node = (...words) => spawnSync(process.execPath, words, { cwd: folder, encoding: 'utf8' });
  const tsc = join(REPOSITORY, 'node_modules/typescript/bin/tsc');
  expect(node(tsc, '--strict', '--module', 'nodenext', '--skipDefaultLibCheck', 'user.mts')).toMatchObject({
    status: 0,
    stdout: '',
  });
  expect(node('user.mjs')).toMatchObject({ status: 0, stdout: 'unreachable\n' });
});
