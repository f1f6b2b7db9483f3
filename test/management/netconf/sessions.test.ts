import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { yanglintArguments } from '../../../scripts/yang/modules.ts';
import { SERVED } from '../../../scripts/yang/served.ts';
import { relayNetconf } from '../../../src/cli/netconf.ts';
import { MAX_SESSIONS } from '../../../src/management/netconf/server.ts';
import { HELLO_SECONDS } from '../../../src/management/netconf/session.ts';
import { NoSuchTarget } from '../../../src/protocol/operations.ts';
import { needs, REPOSITORY, tool } from '../../support/needs.ts';
import { YANGLINT } from '../../yang/yanglint.ts';
import {
  BASE,
  editConfig,
  getConfig,
  hello,
  IETF,
  inRift,
  MANAGEMENT,
  pattern,
  serveNetconf,
  SUBSCRIBE,
  texts,
  verdict,
} from './fixture.ts';

const run = promisify(execFile);
const monitoring = (part = '') =>
  `<get><filter><netconf-state xmlns="${IETF}netconf-monitoring">${part}</netconf-state></filter></get>`;
const commitEvent = (author: string) => ({ time: 0, event: { 'riftd-management:commit': { author } } });

test.for(['1.0', '1.1'])('answers base:%s requests that come with the hello, in order', async (version) => {
  const client = await (await serveNetconf()).connect(null);
  client.socket.cork();
  client.socket.write(`${hello(version)}\n`);
  client.chunked = version === '1.1';
  client.send(
    `<?xml version="1.0"?><rpc xmlns="${BASE}" xmlns:x="urn:x" message-id="é&quot;&#10;" x:who="&lt;" xml:lang="en"><commit/></rpc>`,
  );
  client.send(`<n:rpc xmlns:n="${BASE}" message-id="2"><n:close-session/></n:rpc>`);
  client.socket.end();
  expect(await client.next()).toBe(
    `<rpc-reply xmlns="${BASE}" xmlns:x="urn:x" message-id="é&quot;&#10;" x:who="&lt;" xml:lang="en"><ok/></rpc-reply>`,
  );
  expect(await client.next()).toContain('message-id="2"><ok/>');
  await client.closed;
});

test('ends sessions with a bad hello, with none in time, or with bad framing, and counts them', async () => {
  const { connect } = await serveNetconf();
  for (const greeting of [hello('2.0'), hello('1.1', '<session-id>4</session-id>'), '<hello]]>]]>']) {
    const client = await connect(null);
    client.socket.write(greeting);
    await client.closed;
  }
  for (const [bytes, tag] of [
    ['<rpc/>', 'malformed-message'],
    ['\n#4294967295\n', 'too-big'],
  ]) {
    const client = await connect();
    client.socket.write(bytes);
    expect(verdict(await client.next())).toBe(tag);
    await client.closed;
  }
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const [silent, client] = [await connect(null), await connect()];
  await client.ask('<commit/>');
  vi.advanceTimersByTime(HELLO_SECONDS * 1000);
  await silent.closed;
  expect(await client.ask(monitoring('<statistics/>'))).toContain(
    '<in-bad-hellos>3</in-bad-hellos><in-sessions>7</in-sessions><dropped-sessions>3</dropped-sessions><in-rpcs>2</in-rpcs><in-bad-rpcs>2</in-bad-rpcs>',
  );
});

test('refuses bad requests, and carries on', async () => {
  const { connect } = await serveNetconf();
  const client = await connect();
  for (const [message, tag, words] of [
    [
      `<!DOCTYPE a [<!ENTITY b "c">]><rpc xmlns="${BASE}" message-id="1"><get/></rpc>`,
      'malformed-message',
      'DTD',
    ],
    ['<a>'.repeat(100), 'malformed-message', 'levels deep'],
    [
      `<rpc xmlns="${BASE}"><get/></rpc>`,
      'missing-attribute',
      '<bad-attribute>message-id</bad-attribute><bad-element>rpc<',
    ],
    [`<rpc xmlns="${BASE}" message-id="1"><get/><get/></rpc>`, 'malformed-message', 'exactly one'],
  ]) {
    client.send(message);
    const reply = await client.next();
    expect([verdict(reply), ...texts(reply, 'error-type')]).toEqual([tag, 'rpc']);
    expect(reply).toContain(words);
  }
  for (const [operation, tag] of [
    ['<reboot/>', 'operation-not-supported'],
    ['<get-config/>', 'missing-element'],
    ['<get><filtre/></get>', 'unknown-element'],
    [getConfig('startup'), 'invalid-value'],
    ['<get><filter type="xpath" select="/"/></get>', 'bad-attribute'],
    [`<get><filter>${'<a/>'.repeat(2001)}</filter></get>`, 'too-big'],
    ['<delete-config><target><running/></target></delete-config>', 'invalid-value'],
    ['<commit><confirm-timeout>5</confirm-timeout></commit>', 'missing-element'],
    ['<commit><confirmed>false</confirmed></commit>', 'invalid-value'],
    ['<commit><confirmed/><confirm-timeout>0</confirm-timeout></commit>', 'invalid-value'],
    [`<kill-session><session-id>${client.id}</session-id></kill-session>`, 'invalid-value'],
    [SUBSCRIBE('<startTime>2020-01-01T00:00:00Z</startTime>'), 'operation-failed'],
    [SUBSCRIBE('<stream>other</stream>'), 'invalid-value'],
  ]) {
    expect(await client.try(operation), operation).toBe(tag);
  }
  const old = await connect('1.0');
  expect(await old.try('<get>')).toBe('operation-failed');
});

test('invokes RPCs and actions', async () => {
  const { connect, router } = await serveNetconf();
  const client = await connect();
  const action = (content: string) => `<y:action>${inRift(content)}</y:action>`;
  const clear = action('<interfaces><name>eth0</name><clear-all-neighbors/></interfaces>');
  expect(await client.try(clear)).toBe('ok');
  expect(router.invoke.mock.calls[0][0].path.slice(2)).toEqual([
    { member: 'control-plane-protocol', keys: ['ietf-rift:rift', 'main'] },
    { member: 'ietf-rift:rift', keys: ['default'] },
    { member: 'interfaces', keys: ['eth0'] },
    { member: 'clear-all-neighbors' },
  ]);
  router.invoke.mockRejectedValueOnce(new NoSuchTarget('no such interface'));
  expect(await client.try(clear)).toBe('data-missing');
  expect(await client.try(clear.replace('<name>eth0</name>', ''))).toBe('missing-element');
  expect(await client.try(clear.replace(/<clear[^>]*>/, '$&$&'))).toBe('bad-element');
  expect(await client.try(action(''))).toBe('missing-element');

  await client.ask(editConfig('running', inRift(pattern('c*'))));
  expect(await client.ask(`<rollback ${MANAGEMENT}><revision>1</revision></rollback>`)).toContain(
    `<revision ${MANAGEMENT}>3</revision><change ${MANAGEMENT}><operation>delete</operation>`,
  );
  expect(await client.try(`<rollback ${MANAGEMENT}><revision>x</revision></rollback>`)).toBe('invalid-value');
  expect(texts(await client.ask(`<edit ${MANAGEMENT}/>`), 'bad-element')).toEqual(['path']);
});

test('sends the notifications that pass the filter, between whole replies', async () => {
  const { connect, service, router } = await serveNetconf();
  const client = await connect();
  const subscribe = SUBSCRIBE(`<filter><commit ${MANAGEMENT}><author>wanted</author></commit></filter>`);
  expect([await client.try(subscribe), await client.try(subscribe)]).toEqual(['ok', 'operation-failed']);
  router.read = async function* () {
    yield '<one/>';
    for (const author of ['other', 'wanted']) service.publish(commitEvent(author));
    yield '<two/>';
  };
  expect(await client.ask('<get/>')).toContain('<data><one/><two/></data>');
  expect(await client.next()).toContain(
    `<eventTime>1970-01-01T00:00:00.000Z</eventTime><commit ${MANAGEMENT}><author>wanted</author></commit></notification>`,
  );
  await client.ask('<close-session/>');
  expect(router.setListener).toHaveBeenLastCalledWith(undefined);
});

test('makes a reply only as fast as it is read, and drops a client whose notifications pile up', async () => {
  const { connect, service, router, log } = await serveNetconf();
  const [stalled, other] = [await connect(), await connect()];
  await stalled.ask(SUBSCRIBE());
  const abandoned = vi.fn();
  let pages = 0;
  router.read = async function* () {
    try {
      for (; ; pages++) yield 'x'.repeat(65_536);
    } finally {
      abandoned();
    }
  };
  stalled.socket.pause();
  stalled.send(`<rpc xmlns="${BASE}" message-id="1"><get/></rpc>`);
  for (let turn = 0; turn < 100; turn++) await other.ask('<discard-changes/>');
  expect(pages).toBeGreaterThan(0);
  expect(pages).toBeLessThan(20);
  for (let count = 0; count < 41; count++) {
    expect(log.warn).not.toHaveBeenCalled();
    service.publish(commitEvent('x'.repeat(103_000)));
  }
  expect(log.warn.mock.calls[0][0]).toEqual({
    session: stalled.id,
    cause: 'the client does not read its notifications',
  });
  await expect.poll(() => abandoned).toHaveBeenCalled();
});

test('has its state before the first session', async () => {
  const { service } = await serveNetconf();
  const path = [{ member: 'ietf-netconf-monitoring:netconf-state' }];
  const state = await text(service.read({ path, content: 'all', format: 'xml' }));
  expect(texts(state, 'in-sessions')).toEqual(['0']);
  expect(texts(state, 'name')).toEqual(['running', 'candidate']);
  expect(texts(state, 'identifier')).toContain('riftd');
});

test('describes itself in a form that yanglint accepts, and gives its own modules', async (context) => {
  needs(context, ...YANGLINT);
  const { connect, directory } = await serveNetconf();
  const [remote, local] = [await connect(), await connect('1.0', 'user=%3Cb%3E%1B&source=nonsense')];
  await remote.ask('<lock><target><candidate/></target></lock>');
  const reply = await local.ask(monitoring());
  expect(texts(reply, 'capability')).toEqual(texts(remote.greeting, 'capability'));
  expect(texts(reply, 'username')).toEqual(['ada', '<b>\\u{1b}']);
  expect(texts(reply, 'source-host')).toEqual(['192.0.2.1']);
  expect(texts(reply, 'locked-by-session')).toEqual([String(remote.id)]);
  const file = join(directory, 'state.xml');
  writeFileSync(file, /<data>(.*)<\/data>/s.exec(reply)[1]);
  await run('yanglint', [
    '-t',
    'data',
    '-e',
    ...yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders),
    file,
  ]);

  const getSchema = (name) =>
    local.ask(`<get-schema xmlns="${IETF}netconf-monitoring"><identifier>${name}</identifier></get-schema>`);
  expect(texts(reply, 'identifier')).toContain('riftd');
  for (const name of texts(reply, 'identifier').filter((each) => !/^i(etf|ana)-/.test(each))) {
    expect(texts(await getSchema(name), 'data')).toEqual([
      readFileSync(join(REPOSITORY, `yang/${name}.yang`), 'utf8'),
    ]);
  }
  expect(verdict(await getSchema('../yang/riftd'))).toBe('invalid-value');
});

test('tells riftctl when all sessions are in use, and ends them all when the daemon stops', async () => {
  const { connect, socketPath, stop, log } = await serveNetconf();
  const clients = await Promise.all(Array.from({ length: MAX_SESSIONS }, () => connect()));
  await expect(relayNetconf(socketPath)).rejects.toThrow('all 32 NETCONF sessions are in use');
  await clients[0].ask(editConfig('candidate', inRift(pattern('c*'))));
  stop();
  await Promise.all(clients.map(({ closed }) => closed));
  expect(log.warn).toHaveBeenCalledWith({}, expect.stringContaining('not committed'));
});

test('serves a request that offers another upgrade as plain HTTP', async (context) => {
  needs(context, tool('curl'));
  const { socketPath } = await serveNetconf();
  const curl = [
    '-sS',
    '--noproxy',
    '*',
    '--http2',
    '--unix-socket',
    socketPath,
    '-d',
    'echo',
    'http://localhost/',
    'http://localhost/',
  ];
  expect((await run('curl', curl)).stdout).toBe('echoecho');
});
