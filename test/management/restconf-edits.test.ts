import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { NoSuchTarget } from '../../src/protocol/operations.ts';
import { riftInstancesOf } from '../../src/yang/config-tree.ts';
import { INSTANCE, routingTree, serveFixture } from './fixture.ts';
import { IETF, OWN, texts } from './netconf/fixture.ts';

const PATTERN = 'riftd:interface-pattern';
const PATH = `/ietf-routing:routing/control-plane-protocols/control-plane-protocol[type='ietf-rift:rift'][name='main']/ietf-rift:rift[name='default']`;
const START = routingTree([
  {
    name: 'default',
    global: { 'system-id': '0000.0000.0000.0001' },
    [PATTERN]: [{ pattern: 'a', cost: 5 }, { pattern: 'b' }],
  },
]);

async function serve() {
  const served = await serveFixture(JSON.parse(JSON.stringify(START)), () => ({}));
  const entries = () => riftInstancesOf(served.transactions.running)[0][PATTERN];
  return {
    ...served,
    entries,
    order: () =>
      entries()
        .map(({ pattern }) => pattern)
        .join(''),
  };
}

const entry = (pattern, rest = {}) => ({ [PATTERN]: [{ pattern, ...rest }] });
const at = (pattern) => `${INSTANCE}/${PATTERN}=${pattern}`;
const point = (pattern) => encodeURIComponent(at(pattern).replace('/restconf/data', ''));

describe('methods', () => {
  test('POST makes a child once, and says where it is', async () => {
    const { ask, transactions } = await serve();
    const { status, headers } = await ask('POST', INSTANCE, entry('c,*'));
    expect(status).toBe(201);
    expect((await ask('GET', headers.location)).json).toEqual(entry('c,*'));
    expect(transactions.history.latest).toMatchObject({ id: 2, author: 'restconf' });
    expect(await ask('POST', INSTANCE, entry('c,*'))).toMatchObject({ status: 409 });
  });

  test('PUT replaces or makes, PATCH merges, and DELETE removes', async () => {
    const { ask, entries } = await serve();
    expect(
      (await ask('PATCH', at('b'), `<interface-pattern ${OWN}><cost>7</cost></interface-pattern>`)).status,
    ).toBe(204);
    expect((await ask('PUT', at('a'), entry('a'))).status).toBe(204);
    expect((await ask('PUT', `${at('c')}/cost`, { 'riftd:cost': 9 })).status).toBe(201);
    expect(entries()).toEqual([{ pattern: 'a' }, { pattern: 'b', cost: 7 }, { pattern: 'c', cost: 9 }]);
    expect((await ask('DELETE', at('a'))).status).toBe(204);
    expect((await ask('DELETE', at('a'))).status).toBe(404);
    expect(entries()).toHaveLength(2);
  });

  test.each(['json', 'xml'])('what GET gives of the datastore in %s, PUT takes', async (format) => {
    const { ask, order } = await serve();
    const running = '/restconf/ds/ietf-datastores:running';
    const { body } = await ask('GET', running, undefined, { accept: `application/yang-data+${format}` });
    await ask('DELETE', at('a'));
    expect((await ask('PUT', running, body)).status).toBe(204);
    expect(order()).toBe('ab');
  });

  test('insert and point place an entry', async () => {
    const { ask, order } = await serve();
    await ask('POST', `${INSTANCE}?insert=first`, entry('c'));
    await ask('POST', `${INSTANCE}?insert=after&point=${point('a')}`, entry('d'));
    await ask('PUT', `${at('b')}?insert=before&point=${point('c')}`, entry('b'));
    expect(order()).toBe('bcad');
  });

  test.each([
    ['PUT', at('a'), undefined, 400, 'invalid-value', 'needs a body'],
    ['PUT', at('a'), '{"a', 400, 'malformed-message', 'body.json:1'],
    ['PUT', at('a'), entry('z'), 400, 'invalid-value', 'keys'],
    ['PUT', at('a'), { 'ietf-rift:global': {} }, 400, 'invalid-value', 'must hold interface-pattern'],
    ['PUT', at('a'), entry('a', { cots: 1 }), 400, 'unknown-element', 'did you mean "cost"'],
    ['PUT', '/restconf/data', {}, 400, 'invalid-value', 'ietf-restconf:data'],
    ['PUT', `${INSTANCE}/global/node-level`, { 'node-level': 1 }, 405, 'operation-not-supported', 'PUT'],
    ['PATCH', at('z'), entry('z'), 404, 'invalid-value', 'no such data'],
    ['POST', at('z'), { 'riftd:cost': 1 }, 404, 'invalid-value', 'no such data'],
    ['POST', INSTANCE, { [PATTERN]: [{ cost: 1 }] }, 400, 'missing-element', '"pattern"'],
    [
      'POST',
      INSTANCE,
      { [PATTERN]: [{ pattern: 'c' }, { pattern: 'd' }] },
      400,
      'invalid-value',
      'one entry',
    ],
    ['POST', `${INSTANCE}?insert=after`, entry('c'), 400, 'invalid-value', 'needs a point'],
    [
      'POST',
      `${INSTANCE}?insert=after&point=${point('z')}`,
      entry('c'),
      400,
      'bad-attribute',
      'no other entry',
    ],
    ['POST', `${INSTANCE}/global`, { 'riftd:bogus': 1 }, 400, 'unknown-element', 'bogus'],
    [
      'POST',
      INSTANCE,
      { 'ietf-rift:interfaces': [{ name: 'eth0', security: { 'key-chain': 'none' } }] },
      409,
      'data-missing',
      '"none"',
    ],
    ['DELETE', `${INSTANCE}/${PATTERN}`, undefined, 400, 'invalid-value', 'one entry'],
  ])('refusal %# of %s changes nothing', async (method, path, body, status, tag, words) => {
    const { ask, transactions } = await serve();
    expect(await ask(method, path, body)).toMatchObject({
      status,
      error: { 'error-tag': tag, 'error-message': expect.stringContaining(words) },
    });
    expect(transactions.history.latest.id).toBe(1);
  });

  test('an error has the whole path, in the format of the request', async () => {
    const { ask } = await serve();
    const { error } = await ask('PATCH', at('a'), entry('a', { cost: -1 }));
    expect(error['error-path']).toBe(`${PATH}/${PATTERN}[pattern='a']/cost`);
    const { body } = await ask('PUT', `${at('a')}/cost`, `<cost ${OWN}>x</cost>`);
    expect(texts(body, 'error-path')[0]).toMatch(/interface-pattern\[riftd:pattern='a'\]\/riftd:cost$/);
  });

  test('no reply repeats a secret', async () => {
    const { ask } = await serve();
    const chains = (keyString) => ({
      'ietf-key-chain:key-chains': {
        'key-chain': [
          {
            name: 'k',
            key: [{ 'key-id': '1', 'crypto-algorithm': 'hmac-sha-256', 'key-string': keyString }],
          },
        ],
      },
    });
    const good = JSON.stringify(chains({ keystring: 'hush' }));
    const wrong = [{ 'hexadecimal-string': 'hush' }, { keystring: ['hush'] }, { hush: 1 }, 'hush'].map(
      chains,
    );
    const replies = [];
    for (const body of [...wrong, good.replace('"hush"', 'hush'), good, good]) {
      replies.push(await ask('POST', '/restconf/data', body));
    }
    replies.push(
      await ask('GET', '/restconf/data'),
      await ask('POST', '/restconf/operations/riftd-management:diff'),
    );
    expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 400, 400, 201, 409, 200, 200]);
    expect(JSON.stringify(replies)).not.toContain('hush');
  });

  test('a body of another type, or of more than 256 MiB, is refused', async () => {
    const { ask, socket: socketPath } = await serve();
    expect((await ask('PUT', at('a'), entry('a'), { 'content-type': 'text/plain' })).status).toBe(415);
    const headers = { 'content-length': 256 * 2 ** 20 + 1, expect: '100-continue' };
    const sent = request({ socketPath, path: at('a'), method: 'PUT', headers }).on('error', () => {});
    sent.on('continue', () => sent.destroy(new Error('the body was asked for')));
    const [response] = await once(sent, 'response');
    expect([response.statusCode, response.headers.connection]).toEqual([413, 'close']);
  });

  test("a NETCONF session's lock holds against an edit", async () => {
    const { ask, transactions } = await serve();
    await transactions.lock(7);
    expect(await ask('DELETE', at('a'))).toMatchObject({ status: 409, error: { 'error-tag': 'in-use' } });
  });
});

describe('conditions', () => {
  test('of edits that race with the same tag, one wins', async () => {
    const { ask, order } = await serve();
    const { etag } = (await ask('HEAD', INSTANCE)).headers;
    const replies = await Promise.all(
      [...'cdef'].map((name) => ask('POST', INSTANCE, entry(name), { 'if-match': etag })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 412, 412, 412]);
    expect(order()).toHaveLength(3);
    expect((await ask('HEAD', INSTANCE)).headers.etag).toBe(
      replies.find(({ status }) => status === 201).headers.etag,
    );
  });

  test('times and wildcards count too', async () => {
    const { ask } = await serve();
    const put = async (name, headers) => (await ask('PUT', at(name), entry(name), headers)).status;
    expect(await put('a', { 'if-unmodified-since': new Date(0).toUTCString() })).toBe(412);
    expect(
      await put('a', { 'if-unmodified-since': (await ask('HEAD', INSTANCE)).headers['last-modified'] }),
    ).toBe(204);
    expect(await put('c', { 'if-match': '*' })).toBe(412);
    expect(await put('c', { 'if-none-match': '*' })).toBe(201);
    expect(await put('c', { 'if-none-match': '*' })).toBe(412);
  });

  test('only configuration, in the same format, is ever not modified', async () => {
    const { ask } = await serve();
    const { etag, 'last-modified': time } = (await ask('GET', INSTANCE)).headers;
    const get = async (query, headers) => (await ask('GET', INSTANCE + query, undefined, headers)).status;
    expect(await get('?content=config', { 'if-none-match': etag })).toBe(304);
    expect(await get('?content=config', { 'if-modified-since': time })).toBe(304);
    expect(await get('?content=config', { 'if-none-match': etag, accept: 'application/xml' })).toBe(200);
    expect(await get('', { 'if-none-match': etag })).toBe(200);
    await ask('DELETE', at('a'));
    expect(await get('?content=config', { 'if-none-match': etag })).toBe(200);
  });
});

describe('YANG Patch', () => {
  const edit = (operation, name, rest = {}) => ({ operation, target: `/${PATTERN}=${name}`, ...rest });
  async function patch({ ask }, ...edits) {
    const content = {
      'patch-id': 'p',
      comment: 'why',
      edit: edits.map((each, id) => ({ 'edit-id': `${id}`, ...each })),
    };
    const headers = { 'content-type': 'application/yang-patch+json' };
    const { status, json } = await ask('PATCH', INSTANCE, { 'ietf-yang-patch:yang-patch': content }, headers);
    return { status, ...Object.values<object>(json)[0] };
  }

  test('every operation, in order and as one revision', async () => {
    const served = await serve();
    expect(
      await patch(
        served,
        edit('create', 'c', { value: entry('c') }),
        edit('insert', 'd', { where: 'before', point: `/${PATTERN}=b`, value: entry('d') }),
        edit('move', 'a'),
        edit('merge', 'a', { value: entry('a', { 'rx-flood-port': 2000 }) }),
        edit('replace', 'c', { value: entry('c', { cost: 2 }) }),
        edit('delete', 'b'),
        edit('remove', 'b'),
      ),
    ).toEqual({ status: 200, 'patch-id': 'p', ok: [null] });
    expect(served.entries()).toEqual([
      { pattern: 'd' },
      { pattern: 'c', cost: 2 },
      { pattern: 'a', cost: 5, 'rx-flood-port': 2000 },
    ]);
    expect(served.transactions.history.latest).toMatchObject({ id: 2, comment: 'why' });
  });

  test.each([
    [edit('create', 'b', { value: entry('b') }), 409, 'data-exists'],
    [edit('delete', 'a'), 404, 'data-missing'],
    [edit('merge', 'b'), 400, 'invalid-value'],
    [edit('copy', 'b'), 400, 'invalid-value'],
  ])('names the edit that fails, and keeps none: %j', async (failing, status, tag) => {
    const served = await serve();
    const error = { 'error-tag': tag, 'error-path': expect.stringContaining(`${PATH}/${PATTERN}[`) };
    expect(await patch(served, edit('delete', 'a'), failing)).toMatchObject({
      status,
      'edit-status': { edit: [{ 'edit-id': '1', errors: { error: [error] } }] },
    });
    expect(served.order()).toBe('ab');
  });

  test('a result that breaks a rule is an error of the whole patch', async () => {
    const global = { 'configured-level': 3, 'node-capabilities': { 'hierarchy-indications': 'leaf-only' } };
    expect(
      await patch(await serve(), { operation: 'merge', target: '/global', value: { global } }),
    ).toMatchObject({
      status: 412,
      'patch-id': 'p',
      errors: { error: [{ 'error-app-tag': 'must-violation' }] },
    });
  });

  test('in XML', async () => {
    const { ask, entries } = await serve();
    const sent = `<yang-patch xmlns="${IETF}yang-patch"><patch-id>p&amp;</patch-id>
      <edit><edit-id>1</edit-id><operation>replace</operation><target>/</target><value><cost ${OWN}>8</cost></value></edit>
    </yang-patch>`;
    const { body } = await ask('PATCH', `${at('a')}/cost`, sent, {
      'content-type': 'application/yang-patch+xml',
    });
    expect([texts(body, 'patch-id'), texts(body, 'ok')]).toEqual([['p&'], ['']]);
    expect(entries()[0].cost).toBe(8);
  });
});

describe('operations', () => {
  const RPC = '/restconf/operations/riftd-management:';

  test('an RPC is listed, and takes and gives JSON or XML', async () => {
    const { ask, order } = await serve();
    expect((await ask('GET', '/restconf/operations')).json['ietf-restconf:operations']).toHaveProperty(
      ['riftd-management:rollback'],
      [null],
    );
    expect((await ask('POST', `${RPC}diff`)).status).toBe(204);
    await ask('DELETE', at('a'));
    const dry = await ask('POST', `${RPC}rollback`, { 'riftd-management:input': { 'dry-run': true } });
    expect(dry.json['riftd-management:output'].revision).toBe(2);
    const input = '<input xmlns="urn:riftd:yang:riftd-management"><revision>1</revision></input>';
    expect((await ask('POST', `${RPC}rollback`, input)).body).toMatch(/^<output xmlns="\S+"><revision>3</);
    expect(order()).toBe('ab');
    expect((await ask('POST', `${RPC}edit`)).error).toMatchObject({ 'error-tag': 'missing-element' });
  });

  test('an action reaches the router with its keys', async () => {
    const { ask, router } = await serve();
    const action = `${INSTANCE}/interfaces=eth0/clear-all-neighbors`;
    expect((await ask('POST', action)).status).toBe(204);
    expect(router.invoke.mock.lastCall[0].path.at(-2)).toEqual({ member: 'interfaces', keys: ['eth0'] });
    expect((await ask('POST', action.replace('/data', '/ds/ietf-datastores:running'))).status).toBe(405);
    router.invoke.mockRejectedValue(new NoSuchTarget('there is no eth0'));
    expect((await ask('POST', action)).status).toBe(404);
  });
});
