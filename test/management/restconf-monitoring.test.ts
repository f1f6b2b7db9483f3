import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test, vi } from 'vitest';
import { SERVED } from '../../scripts/yang/served.ts';
import { contentId } from '../../src/management/yang-library.ts';
import { needs } from '../support/needs.ts';
import { SAMPLES } from '../yang/samples.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import { open, scratchDirectory, serveFixture } from './fixture.ts';
import { texts } from './netconf/fixture.ts';

const STREAM = '/restconf/data/ietf-restconf-monitoring:restconf-state/streams/stream=NETCONF';
const commitBy = (author) => ({ time: 0, event: { 'riftd-management:commit': { revision: 2, author } } });

async function subscribe({ ask, socket }, encoding) {
  const { json } = await ask('GET', `${STREAM}/access=${encoding}/location`);
  return open(socket, json['ietf-restconf-monitoring:location'], {
    headers: { accept: 'text/event-stream' },
  });
}

test('subscribers get each notification as one line, until they leave', async () => {
  const served = await serveFixture({}, () => ({}));
  const responses = [await subscribe(served, 'json'), await subscribe(served, 'xml')];
  const lines = responses.map((input) => {
    const reader = createInterface({ input }).on('error', () => {});
    return reader[Symbol.asyncIterator]().next();
  });
  const author = 'a\n\ndata: <b>\r';
  served.service.publish(commitBy(author));
  const [json, xml] = (await Promise.all(lines)).map(({ value }) => /^data: (.*)$/.exec(value)[1]);
  expect(JSON.parse(json)).toEqual({
    'ietf-restconf:notification': { eventTime: '1970-01-01T00:00:00.000Z', ...commitBy(author).event },
  });
  expect(texts(xml, 'author')).toEqual([author]);
  for (const response of responses) response.destroy();
  await vi.waitFor(() => expect(served.router.setListener).toHaveBeenLastCalledWith(undefined));
});

test('a subscriber that stalls is cut off once 4 MiB wait for it', async () => {
  const served = await serveFixture({}, () => ({}));
  const response = await subscribe(served, 'json');
  let kibibytes = 0;
  for (; kibibytes < 10_000 && served.log.warn.mock.calls.length === 0; kibibytes += 16) {
    served.service.publish(commitBy('x'.repeat(16 * 1024)));
    await new Promise(setImmediate);
  }
  expect(kibibytes).toBeGreaterThan(4096);
  expect(kibibytes).toBeLessThan(6000);
  expect(served.router.setListener).toHaveBeenLastCalledWith(undefined);
  await expect(response.toArray()).rejects.toThrow('aborted');
});

test('from the library alone, yanglint builds a schema that takes every sample and the library', async (context) => {
  needs(context, ...YANGLINT);
  const { ask } = await serveFixture({}, () => ({}));
  const directory = scratchDirectory();
  const save = (name, tree) => (writeFileSync(join(directory, name), JSON.stringify(tree)), name);
  const fields = 'ietf-yang-library:yang-library;ietf-yang-library:modules-state';
  const library = (await ask('GET', `/restconf/data?fields=${fields}`)).json['ietf-restconf:data'];
  expect(library['ietf-yang-library:yang-library']['content-id']).toBe(contentId());
  const lint = (type, ...files) => {
    const paths = SERVED.folders.flatMap((folder) => ['-p', folder]);
    const flags = [...paths, '-Y', save('library.json', library), '-t', type, ...files];
    return spawnSync('yanglint', flags, { cwd: directory, encoding: 'utf8' });
  };
  expect(lint('config', ...SAMPLES.map(({ name, tree }) => save(`${name}.json`, tree)))).toMatchObject({
    status: 0,
  });
  expect(
    lint('data', save('state.json', (await ask('GET', '/restconf/data')).json['ietf-restconf:data'])),
  ).toMatchObject({ status: 0 });
  const deviated = { 'ietf-key-chain:key-chains': { 'aes-key-wrap': { enable: true } } };
  expect(lint('config', save('deviated.json', deviated)).stderr).toContain('aes-key-wrap');
});
