import { expect, test } from 'vitest';
import {
  editConfig,
  getConfig,
  IETF,
  inRift,
  OWN,
  pattern,
  serveNetconf,
  START,
  texts,
  verdict,
} from './fixture.ts';

const NONE = '<default-operation>none</default-operation>';
const DEFAULT = 'xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true"';
const op = (operation: string) => `nc:operation="${operation}"`;
const withDefaults = (mode: string) =>
  `<with-defaults xmlns="${IETF}netconf-with-defaults">${mode}</with-defaults>`;
const keyed = (key: string) =>
  pattern(
    'a*',
    '',
    `<security>${key}<crypto-algorithm xmlns:k="${IETF}key-chain">k:hmac-sha-256</crypto-algorithm></security>`,
  );

async function start() {
  const served = await serveNetconf();
  return { ...served, client: await served.connect() };
}

test.for([
  ['merges', pattern('b*', '', '<cost>7</cost>') + pattern('a*') + pattern('c*'), 'a* b* c*', '5 7'],
  ['replaces an entry in its place', pattern('a*', op('replace')), 'a* b*', ''],
  ['creates', pattern('c*', op('create'), '<cost>2</cost>'), 'a* b* c*', '5 2'],
  [
    'creates a leaf that has only a default',
    pattern('b*', '', `<cost ${op('create')}>1</cost>`),
    'a* b*',
    '5 1',
  ],
  ['deletes an entry', pattern('a*', op('delete')), 'b*', ''],
  ['deletes a leaf, whatever its text', pattern('a*', '', `<cost ${op('delete')}/>`), 'a* b*', ''],
  ['deletes within what it replaces', pattern('a*', op('replace'), `<cost ${op('delete')}/>`), 'a* b*', ''],
  ['removes what is not there', pattern('z*', op('remove')), 'a* b*', '5'],
  ['returns a leaf to its default', pattern('a*', '', `<cost ${DEFAULT}>1</cost>`), 'a* b*', ''],
  ['inserts first', pattern('c*', 'y:insert="first"'), 'c* a* b*', '5'],
  ['moves last', pattern('a*', 'y:insert="last"'), 'b* a*', '5'],
  [
    'inserts one at a time',
    pattern('c*', `y:insert="after" y:key="[o:pattern='a*']"`) +
      pattern('b*', `y:insert="before" y:key='[pattern="c*"]'`),
    'a* b* c*',
    '5',
  ],
  [
    'touches only what has an operation',
    pattern('a*', '', '<cost>9</cost>') + pattern('b*', op('delete')),
    'a*',
    '5',
    NONE,
  ],
  ['only tests', pattern('c*'), 'a* b*', '5', '<test-option>test-only</test-option>'],
  [
    'replaces everything',
    `<global><system-id>0000.0000.0000.0002</system-id></global>${pattern('c*')}${pattern('a*')}`,
    'c* a*',
    '',
    '<default-operation>replace</default-operation>',
  ],
])('edit-config %s', async ([, content, patterns, costs, options]) => {
  const { client } = await start();
  expect(await client.ask(editConfig('running', inRift(content), options))).toContain('<ok/>');
  const reply = await client.ask(getConfig('running'));
  expect([texts(reply, 'pattern').join(' '), texts(reply, 'cost').join(' ')]).toEqual([patterns, costs]);
});

test('a refused edit changes nothing, in either datastore', async () => {
  const { client, target } = await start();
  for (const [content, tag, options] of [
    [pattern('a*', op('create')), 'data-exists'],
    [pattern('z*', op('delete')), 'data-missing'],
    [pattern('b*', '', `<cost ${op('delete')}/>`), 'data-missing'],
    [pattern('z*', '', `<cost ${op('merge')}>2</cost>`), 'data-missing', NONE],
    [pattern('a*', op('purge')), 'bad-attribute'],
    [pattern('a*', 'operation="delete"'), 'unknown-attribute'],
    [pattern('a*').replace('<pattern', `$& ${op('delete')}`), 'bad-attribute'],
    [pattern('a*') + pattern('a*'), 'bad-element'],
    [pattern('a*', '', `<cost ${DEFAULT}>2</cost>`), 'invalid-value'],
    [pattern('a*', '', 'words'), 'invalid-value'],
    [pattern('c*', 'y:insert="after"'), 'missing-attribute'],
    [pattern('c*', `y:insert="after" y:key="[pattern='z*']"`), 'bad-attribute'],
    [`<interface-pattern ${OWN}><cost>1</cost></interface-pattern>`, 'missing-element'],
    ['<global y:insert="first"/>', 'unknown-attribute'],
    ['<global><node-level>1</node-level></global>', 'unknown-element'],
    ['<global xmlns="urn:other"/>', 'unknown-namespace'],
    [keyed('<key-chain>one</key-chain><key>two</key>'), 'bad-element'],
    ['', 'operation-not-supported', '<error-option>continue-on-error</error-option>'],
  ]) {
    for (const datastore of ['running', 'candidate']) {
      const config = inRift(pattern('new*', op('create')) + content);
      expect(await client.try(editConfig(datastore, config, options)), content).toBe(tag);
      expect(await client.patterns(datastore)).toEqual(['a*', 'b*']);
    }
  }
  expect(target.apply).not.toHaveBeenCalled();
});

test('an error gives the path, with a prefix on every name', async () => {
  const { client } = await start();
  const reply = await client.ask(editConfig('running', inRift(pattern('a*', '', '\n<cost>high</cost>'))));
  expect(texts(reply, 'error-path')).toEqual([
    '/ietf-routing:routing/ietf-routing:control-plane-protocols' +
      "/ietf-routing:control-plane-protocol[ietf-routing:type='ietf-rift:rift'][ietf-routing:name='main']" +
      "/ietf-rift:rift[ietf-rift:name='default']/riftd:interface-pattern[riftd:pattern='a*']/riftd:cost",
  ]);
  expect(reply).toContain('xmlns:riftd="urn:riftd:yang:riftd"');
  expect(texts(reply, 'error-message')[0]).toMatch(/^line 2: <cost>: expected an integer/);
});

test('takes a secret, and never repeats it', async () => {
  const { client, transactions, log } = await start();
  const edit = (key: string) => client.ask(editConfig('running', inRift(keyed(key))));
  const refusals = [];
  for (const key of [
    '<key>hush<hush/></key>',
    '<key>hush&hush;</key>',
    '<key>a<hush>b</key>',
    'hush',
    `<key ${DEFAULT}>hush</key>`,
  ]) {
    refusals.push(await edit(key));
  }
  expect(refusals.map(verdict)).not.toContain('ok');
  expect(await edit('<key>hush</key>')).toContain('<ok/>');
  expect(JSON.stringify(transactions.running)).toContain('hush');
  const guess = `<filter>${inRift(pattern('a*', '', '<security><key>hush</key></security>'))}</filter>`;
  const reads = [await client.ask('<get/>'), await client.ask(getConfig('candidate', guess))];
  expect(reads.map((reply) => texts(reply, 'crypto-algorithm').length)).toEqual([1, 0]);
  expect(JSON.stringify([refusals, reads, log.info.mock.calls, log.warn.mock.calls])).not.toContain('hush');
});

test('what get-config gives, with any defaults, can be copied back', async () => {
  const { client, transactions } = await start();
  const before = transactions.running;
  for (const [mode, costs] of [
    ['explicit', ['5']],
    ['report-all-tagged', ['5', '1']],
  ] as const) {
    const reply = await client.ask(getConfig('running', withDefaults(mode)));
    expect(texts(reply, 'cost')).toEqual(costs);
    await client.ask(editConfig('running', inRift(pattern('c*'))));
    const config = /<data>(.*)<\/data>/s.exec(reply)[1];
    expect(
      await client.ask(
        `<copy-config><target><running/></target><source><config>${config}</config></source></copy-config>`,
      ),
    ).toContain('<ok/>');
    expect(transactions.running).toEqual(before);
  }
});

test('filters by subtree', async () => {
  const { client } = await start();
  const entry = (content: string) => inRift(`<interface-pattern ${OWN}>${content}</interface-pattern>`);
  for (const [filter, leaves] of [
    ['', ''],
    [`<routing xmlns="${IETF}routing"/>`, '0000.0000.0000.0001 a* b* 5'],
    ['<routing xmlns=""/>', '0000.0000.0000.0001 a* b* 5'],
    ['<routing xmlns="urn:other"/>', ''],
    [`<routing xmlns="${IETF}routing" name="x"/>`, ''],
    [inRift('<global/>'), '0000.0000.0000.0001'],
    [inRift('<global/>', 'other'), ''],
    [inRift('<nonsense/>'), ''],
    [entry('<pattern/>'), 'a* b*'],
    [entry('<pattern> a* </pattern>'), 'a* 5'],
    [entry('<cost>+05</cost>'), 'a* 5'],
    [entry('<cost>high</cost>'), ''],
    [entry('<pattern>b*</pattern><cost>5</cost>'), ''],
    [entry('<pattern>b*</pattern>') + entry('<cost/>') + entry('<cost/>'), 'a* b* 5'],
  ]) {
    const reply = await client.ask(getConfig('running', `<filter type="subtree">${filter}</filter>`));
    expect(texts(reply, 'data')).toHaveLength(1);
    expect(['system-id', 'pattern', 'cost'].flatMap((name) => texts(reply, name)).join(' '), filter).toBe(
      leaves,
    );
  }
});

test('validates a candidate, or a configuration, only when asked to', async () => {
  const { client } = await start();
  const broken = inRift('<global><fabric-prefix-advertise>true</fabric-prefix-advertise></global>');
  const validate = (source: string) => client.try(`<validate><source>${source}</source></validate>`);
  expect(await client.try(editConfig('candidate', broken, '<test-option>test-only</test-option>'))).toBe(
    'operation-failed',
  );
  expect(await validate('<candidate/>')).toBe('ok');
  expect(await client.try(editConfig('running', broken, '<test-option>set</test-option>'))).toBe(
    'operation-failed',
  );
  expect(await client.try(editConfig('candidate', broken))).toBe('ok');
  expect(await validate('<candidate/>')).toBe('operation-failed');
  expect(texts(await client.ask('<commit/>'), 'error-app-tag')).toEqual(['must-violation']);
  expect([await validate(`<config>${START}</config>`), await validate(`<config>${broken}</config>`)]).toEqual(
    ['ok', expect.not.stringMatching('ok')],
  );
});
