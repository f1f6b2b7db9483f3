import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { restconfGet } from '../../src/management/client.ts';
import { jsonText } from '../../src/management/json-text.ts';
import { parseXml } from '../../src/text/xml.ts';
import { INSTANCE, open, ROUTING, routingTree, serveFixture } from './fixture.ts';

const ODD_NAME = 'a,b=c%é';

const CONFIGURATION = routingTree([
  {
    name: 'default',
    global: { 'configured-level': 1 },
    interfaces: [
      { name: 'eth0', cost: 5, 'address-families': ['ipv4', 'ipv6'] },
      { name: 'absent', cost: 7 },
    ],
  },
]);

function* lazy(...entries) {
  yield* entries;
}

const tie = (number) => ({
  'tie-direction-type': 'north',
  originator: '0000.0000.0000.0001',
  'tie-type': 'prefix',
  'tie-number': number,
  prefixes: { prefixes: lazy({ prefix: `10.0.${number}.0/24`, metric: 1 }) },
});

const state = () =>
  routingTree([
    {
      name: 'default',
      global: { 'system-id': '0000.0000.0000.0001', 'node-level': 1, hal: undefined },
      interfaces: lazy(
        { name: 'eth0', state: 'one-way', neighbors: lazy() },
        { name: ODD_NAME, state: 'two-way' },
      ),
      database: { ties: lazy(tie(1), tie(2)) },
    },
  ]);

async function ask(path, options = {}) {
  const { socket } = await serveFixture(CONFIGURATION, state);
  const response = await open(socket, path, options);
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const get = async (path) => JSON.parse((await ask(path)).body);

describe('resources', () => {
  test('host-meta leads to the API root, which names the datastore', async () => {
    const { body, headers } = await ask('/.well-known/host-meta');
    expect(headers['content-type']).toBe('application/xrd+xml');
    const root = await get(/rel="restconf" href="(.*?)"/.exec(body)[1]);
    expect(root['ietf-restconf:restconf'].data).toEqual({});
    expect(Object.keys((await get('/restconf/data'))['ietf-restconf:data'])).toContain(
      'ietf-routing:routing',
    );
  });

  test('list entries are merged by key, and empty lists are left out', async () => {
    expect(await get(`${INSTANCE}/interfaces`)).toEqual({
      'ietf-rift:interfaces': [
        { name: 'eth0', cost: 5, 'address-families': ['ipv4', 'ipv6'], state: 'one-way' },
        { name: ODD_NAME, state: 'two-way' },
        { name: 'absent', cost: 7 },
      ],
    });
  });

  test.each([
    ['global', { global: { 'configured-level': 1, 'system-id': '0000.0000.0000.0001', 'node-level': 1 } }],
    ['global?content=config', { global: { 'configured-level': 1 } }],
    ['global?content=nonconfig', { global: { 'node-level': 1 } }],
    ['interfaces=eth0?content=nonconfig', { interfaces: [{ name: 'eth0', state: 'one-way' }] }],
    ['global?depth=1', { global: {} }],
    ['global/lie-tx-port', { 'lie-tx-port': 914 }],
    [
      'database?fields=ties(prefixes/prefixes/prefix;seq)',
      {
        database: {
          ties: [1, 2].map((n) => ({ ...tie(n), prefixes: { prefixes: [{ prefix: `10.0.${n}.0/24` }] } })),
        },
      },
    ],
    ['ietf-rift:global/node-level', { 'node-level': 1 }],
    [`interfaces=${encodeURIComponent(ODD_NAME)}/state`, { state: 'two-way' }],
    ['interfaces=eth0/address-families=ipv6', { 'address-families': ['ipv6'] }],
    [
      'database/ties=north,0000.0000.0000.0001,prefix,2/prefixes/prefixes=10.0.2.0%2F24/metric',
      { metric: 1 },
    ],
  ])('%s', async (path, expected) => {
    const [[name, value]] = Object.entries(expected);
    expect(await get(`${INSTANCE}/${path}`)).toEqual({ [`ietf-rift:${name}`]: value });
  });

  test('each datastore has its own view', async () => {
    const global = async (name) =>
      (await get(`${INSTANCE.replace('/data', `/ds/ietf-datastores:${name}`)}/global`))['ietf-rift:global'];
    expect(await global('running')).toEqual({ 'configured-level': 1 });
    expect(await global('intended')).toEqual({ 'configured-level': 1 });
    expect(await global('operational')).toMatchObject({ 'node-level': 1, 'lie-tx-port': 914 });
  });

  test('XML is served when it is preferred, and always has one root', async () => {
    const xml = (path) => ask(path, { headers: { accept: 'application/yang-data+xml, */*;q=0.5' } });
    const roots = async (path) => parseXml((await xml(path)).body, '').children.map(({ name }) => name);
    expect(await roots('/restconf')).toEqual(['restconf']);
    expect(await roots('/restconf/operations')).toEqual(['operations']);
    expect(await roots('/restconf/data')).toEqual(['data']);
    expect(await roots(`${INSTANCE}/interfaces=eth0`)).toEqual(['interfaces']);
    expect(await roots(INSTANCE.replace(/=default$/, ''))).toEqual(['rift']);
    expect(await xml(`${INSTANCE}/interfaces`)).toMatchObject({
      status: 400,
      body: expect.stringMatching(/^<errors .*several entries/),
    });
  });

  test('HEAD has the headers of GET and no body; OPTIONS lists the methods', async () => {
    expect(await ask(INSTANCE, { method: 'HEAD' })).toMatchObject({
      status: 200,
      headers: { 'content-type': 'application/yang-data+json', 'cache-control': 'no-cache' },
      body: '',
    });
    expect((await ask(`${INSTANCE}/interfaces=eth9`, { method: 'HEAD' })).status).toBe(404);
    expect((await ask(INSTANCE, { method: 'OPTIONS' })).headers.allow).toBe(
      'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS',
    );
    expect((await ask(`${INSTANCE}/database`, { method: 'OPTIONS' })).headers.allow).toBe(
      'GET, HEAD, OPTIONS',
    );
  });

  test.each([
    ['/', {}, 404, 'invalid-value', 'no resource'],
    ['/restconf/database', {}, 404, 'invalid-value', 'no resource'],
    ['/restconf/data/routing', {}, 400, 'unknown-element', "did you mean 'ietf-routing:routing'"],
    [`${ROUTING}/constructor`, {}, 400, 'unknown-element', 'routing has no node'],
    [`${INSTANCE}/interfaces=eth9`, {}, 404, 'invalid-value', 'no such data'],
    [`${INSTANCE}/interfaces=eth9/state`, {}, 404, 'invalid-value', 'no such data'],
    [`${INSTANCE}/interfaces=eth0/neighbors`, {}, 404, 'invalid-value', 'no such data'],
    [`${INSTANCE}/database?content=config`, {}, 404, 'invalid-value', 'no such data'],
    [`${INSTANCE}/interfaces/state`, {}, 400, 'invalid-value', 'interfaces=<name>'],
    [`${INSTANCE}/database/ties=north`, {}, 400, 'invalid-value', '<originator>'],
    [`${INSTANCE}/global=1`, {}, 400, 'invalid-value', 'no keys'],
    [`${INSTANCE}/interfaces=%ff`, {}, 400, 'invalid-value', 'percent-encoded'],
    [`${ROUTING}/%1b%5b2J`, {}, 400, 'unknown-element', '\\u{1b}[2J'],
    [`${ROUTING}?depth=0`, {}, 400, 'invalid-value', '1 to 65535'],
    [`${ROUTING}?insert=first`, {}, 400, 'invalid-value', "'insert'"],
    [`${ROUTING}?fields=ribs(rib`, {}, 400, 'invalid-value', "expected ')' after 'ribs(rib'"],
    [`${ROUTING}?fields=ribs;`, {}, 400, 'invalid-value', 'expected a name'],
    [`${ROUTING}?fields=ribz`, {}, 400, 'unknown-element', "did you mean 'ribs'"],
    ['/restconf/ds/ietf-datastores:startup', {}, 404, 'invalid-value', 'no resource'],
    ['/restconf/ds/ietf-datastores:intended', { method: 'PUT' }, 405, 'operation-not-supported', 'PUT'],
    ['/restconf/operations/riftd-management:diff', {}, 405, 'operation-not-supported', 'GET'],
    ['/restconf/data/riftd-management:diff', { method: 'POST' }, 404, 'invalid-value', 'no resource'],
    [ROUTING, { method: 'DELETE', headers: { origin: 'null' } }, 403, 'access-denied', 'web page'],
    [`${ROUTING}?content=some`, {}, 400, 'invalid-value', 'all, config, nonconfig'],
    [`${ROUTING}?content=all&content=all`, {}, 400, 'invalid-value', 'twice'],
    ['/restconf?content=all', {}, 400, 'invalid-value', "'content'"],
    ['/restconf/data', { method: 'DELETE' }, 405, 'operation-not-supported', 'DELETE'],
    [ROUTING, { headers: { accept: 'text/html, */*;q=0' } }, 406, 'invalid-value', 'json'],
  ])('refuses %s %j with %i', async (path, options, status, tag, words) => {
    const answer = await ask(path, options);
    expect(answer.status).toBe(status);
    expect(JSON.parse(answer.body)['ietf-restconf:errors'].error).toMatchObject([
      { 'error-type': 'protocol', 'error-tag': tag, 'error-message': expect.stringContaining(words) },
    ]);
  });
});

describe('long answers', () => {
  const ROUTES = `${ROUTING}/ribs/rib=ipv4-main/routes`;

  /** A RIB that counts the routes taken from it, and throws where a test asks it to. */
  async function serveRoutes(count, failAt = -1) {
    const progress = { made: 0, closed: false };
    function* routes() {
      try {
        for (; progress.made < count; progress.made++) {
          if (progress.made === failAt) throw new Error('broken state');
          yield { 'source-protocol': 'ietf-rift:rift', 'riftd:metric': progress.made, active: [null] };
        }
      } finally {
        progress.closed = true;
      }
    }
    const tree = () => routingTree([], [{ name: 'ipv4-main', routes: { route: routes() } }]);
    return { progress, ...(await serveFixture(CONFIGURATION, tree)) };
  }

  test('100,000 routes arrive whole and in order', async () => {
    const { socket } = await serveRoutes(100_000);
    const { route } = (await restconfGet(socket, ROUTES))['ietf-routing:routes'];
    expect(route).toHaveLength(100_000);
    expect(route.every((entry, index) => entry['riftd:metric'] === index)).toBe(true);
  });

  test.each(['json', 'xml'])('a database of 100,000 prefixes streams in %s', async (format) => {
    let made = 0;
    function* prefixes() {
      for (; made < 100_000; made++)
        yield { prefix: `10.${made >> 16}.${(made >> 8) & 255}.${made & 255}/32` };
    }
    const ties = () => [{ ...tie(1), prefixes: { prefixes: prefixes() } }];
    const { socket } = await serveFixture(CONFIGURATION, () =>
      routingTree([{ name: 'default', database: { ties: ties() } }]),
    );
    const response = await open(socket, `${INSTANCE}/database`, {
      headers: { accept: `application/yang-data+${format}` },
    });
    expect(made).toBeLessThan(20_000);
    expect((await text(response)).match(/\/32/g)).toHaveLength(100_000);
  });

  test('a stalled client stalls its query, and one that leaves ends it', async () => {
    const { socket, progress, log } = await serveRoutes(Infinity);
    const stalled = await open(socket, ROUTES);
    // Pages are dealt in turn, so a query that went on would get one for each of these.
    for (let turn = 0; turn < 100; turn++) await restconfGet(socket, `${INSTANCE}?content=config`);
    expect(progress.made).toBeLessThan(20_000);
    expect(progress.closed).toBe(false);
    stalled.destroy();
    await vi.waitFor(() => expect(progress.closed).toBe(true));
    expect(log.error).not.toHaveBeenCalled();
  });

  test('HEAD does not make the whole answer', async () => {
    const { socket, progress } = await serveRoutes(Infinity);
    expect((await open(socket, ROUTES, { method: 'HEAD' })).statusCode).toBe(200);
    await vi.waitFor(() => expect(progress.closed).toBe(true));
  });

  test.each([
    [0, 'broken state'],
    [5000, 'before its answer was complete'],
  ])('a fault at route %i is never taken for an answer', async (failAt, words) => {
    const { socket, log } = await serveRoutes(10_000, failAt);
    await expect(restconfGet(socket, ROUTES)).rejects.toThrow(words);
    expect(log.error).toHaveBeenCalledOnce();
  });
});

test('the JSON writer agrees with JSON.stringify, less the empty lists', () => {
  const { node } = fc.letrec((tie) => ({
    leaf: fc.oneof(fc.string({ unit: 'binary' }), fc.integer(), fc.boolean(), fc.constant(null)),
    list: fc.array(fc.oneof(tie('leaf'), tie('node')), { maxLength: 3 }),
    value: fc.oneof({ maxDepth: 4 }, tie('leaf'), fc.constant(undefined), tie('list'), tie('node')),
    node: fc.dictionary(fc.constantFrom('a', 'b-c', 'd:e'), tie('value'), { maxKeys: 3 }),
  }));
  const dropEmpty = (_, value) => (Array.isArray(value) && value.length === 0 ? undefined : value);
  fc.assert(
    fc.property(node, (top) => {
      expect([...jsonText('top', top)].join('')).toBe(`${JSON.stringify({ top }, dropEmpty)}\n`);
    }),
    { seed: 8040, numRuns: 500 },
  );
});
