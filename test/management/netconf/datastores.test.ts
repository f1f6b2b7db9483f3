import { expect, onTestFinished, test, vi } from 'vitest';
import { editedTree } from '../../../src/management/netconf/edit-config.ts';
import { parseXml } from '../../../src/text/xml.ts';
import { editConfig, inRift, MANAGEMENT, pattern, serveNetconf, texts } from './fixture.ts';

const add = (target: string, name: string) => editConfig(target, inRift(pattern(name)));
const lock = (target: string, verb = 'lock') => `<${verb}><target><${target}/></target></${verb}>`;
const kill = ({ id }) => `<kill-session><session-id>${id}</session-id></kill-session>`;
const confirmed = (options = '') => `<commit><confirmed/>${options}</commit>`;
const COPY_TO_RUNNING = '<copy-config><target><running/></target><source><candidate/></source></copy-config>';
const START = ['a*', 'b*'];

async function twoSessions() {
  const served = await serveNetconf();
  return { ...served, one: await served.connect(), two: await served.connect() };
}

async function succeed(client, ...operations: string[]) {
  for (const operation of operations) expect(await client.ask(operation)).toContain('<ok/>');
}

test('the candidate is shared, and follows the running configuration while it has no changes', async () => {
  const { one, two, transactions } = await twoSessions();
  await succeed(one, add('running', 'c*'), add('candidate', 'd*'));
  expect([await two.patterns('candidate'), await two.patterns()]).toEqual([
    [...START, 'c*', 'd*'],
    [...START, 'c*'],
  ]);
  await succeed(two, '<discard-changes/>', add('candidate', 'e*'), '<commit/>');
  expect(await one.patterns()).toEqual([...START, 'c*', 'e*']);
  expect(transactions.history.latest.author).toBe('ada (NETCONF)');
});

test('a commit that would undo a later change is refused, and both changes stay', async () => {
  const { one, two } = await twoSessions();
  await succeed(one, add('candidate', 'c*'));
  await succeed(two, add('running', 'd*'));
  await succeed(one, add('candidate', 'e*'));
  expect(await one.ask('<commit/>')).toMatch(/candidate-out-of-date.*interface-pattern=d\*/);
  expect([await one.patterns('candidate'), await one.patterns()]).toEqual([
    [...START, 'c*', 'e*'],
    [...START, 'd*'],
  ]);
  await succeed(
    one,
    '<copy-config><target><candidate/></target><source><running/></source></copy-config>',
    lock('candidate'),
  );
});

test('an edit that arrives during a commit stays in the candidate', async () => {
  const { one, two, target, connect } = await twoSessions();
  let late;
  target.apply.mockImplementationOnce(async () => {
    late = two.try(add('candidate', 'd*'));
    await (await connect()).patterns();
  });
  await succeed(one, add('candidate', 'c*'), '<commit/>');
  expect(await late).toBe('ok');
  expect([await one.patterns('candidate'), await one.patterns()]).toEqual([
    [...START, 'c*', 'd*'],
    [...START, 'c*'],
  ]);
});

test.for(['running', 'candidate'])(
  'a lock on %s keeps others out until its session is killed',
  async (target) => {
    const { one, two } = await twoSessions();
    await succeed(one, lock(target), add(target, 'c*'));
    const denial = await two.ask(lock(target));
    expect([...texts(denial, 'error-tag'), ...texts(denial, 'session-id')]).toEqual([
      'lock-denied',
      String(one.id),
    ]);
    expect([
      await two.try(add(target, 'd*')),
      await two.try('<commit/>'),
      await two.try(lock(target, 'unlock')),
    ]).toEqual(['in-use', 'in-use', 'operation-failed']);
    await succeed(two, kill(one), lock(target), lock(target, 'unlock'));
    await one.closed;
    expect(await two.patterns(target)).toEqual(target === 'running' ? [...START, 'c*'] : START);
  },
);

test('a candidate with changes cannot be locked, and unlocking discards them', async () => {
  const { one, two } = await twoSessions();
  await succeed(one, add('candidate', 'c*'));
  expect(await one.try(lock('candidate'))).toBe('lock-denied');
  await succeed(one, '<discard-changes/>', lock('candidate'), add('candidate', 'c*'));
  expect(await two.try('<discard-changes/>')).toBe('in-use');
  await succeed(one, lock('candidate', 'unlock'));
  expect(await two.patterns('candidate')).toEqual(START);
});

test('a confirmed commit is undone after 600 s, and only its own commit confirms it', async () => {
  const { one, two } = await twoSessions();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  await succeed(one, add('candidate', 'c*'), confirmed());
  expect([
    await two.try('<commit/>'),
    await two.try('<cancel-commit/>'),
    await two.try(lock('running')),
    await one.try(add('running', 'd*')),
  ]).toEqual(['in-use', 'in-use', 'lock-denied', 'in-use']);
  await vi.advanceTimersByTimeAsync(599_000);
  expect(await two.patterns()).toEqual([...START, 'c*']);
  await vi.advanceTimersByTimeAsync(1000);
  expect(await two.patterns('candidate')).toEqual(START);

  await succeed(one, add('candidate', 'e*'), confirmed('<confirm-timeout>5</confirm-timeout>'), '<commit/>');
  await vi.advanceTimersByTimeAsync(600_000);
  expect(await two.patterns()).toEqual([...START, 'e*']);
});

test.for(['cancel-commit', 'close-session', 'kill-session', 'a lost connection'])(
  '%s undoes a confirmed commit and its follow-up',
  async (way) => {
    const { one, two } = await twoSessions();
    await succeed(one, add('candidate', 'c*'), confirmed(), add('candidate', 'd*'), confirmed());
    expect(await two.patterns()).toHaveLength(4);
    if (way === 'kill-session') await succeed(two, kill(one));
    else if (way === 'a lost connection') one.socket.destroy();
    else await succeed(one, `<${way}/>`);
    await expect.poll(() => two.patterns()).toEqual(START);
  },
);

test.for(['commit', 'cancel-commit'])(
  'a persistent commit outlives its sessions, until %s names it',
  async (verb) => {
    const { one, two, connect } = await twoSessions();
    const named = (id: string) => `<${verb}><persist-id>${id}</persist-id></${verb}>`;
    await succeed(one, add('candidate', 'c*'), confirmed('<persist>t</persist>'), '<close-session/>');
    await succeed(two, confirmed('<persist-id>t</persist-id>'), '<close-session/>');
    const three = await connect();
    expect([await three.try(`<${verb}/>`), await three.try(named('u'))]).toEqual(['in-use', 'invalid-value']);
    await succeed(three, named('t'), lock('running'));
    expect(await three.patterns()).toEqual(verb === 'commit' ? [...START, 'c*'] : START);
  },
);

test("riftd-management's RPCs neither confirm a session's commit nor take it over", async () => {
  const { one, two, service } = await twoSessions();
  await succeed(one, add('candidate', 'c*'), confirmed());
  const document = `<document>${btoa(inRift(pattern('d*')))}</document><file-name>a.xml</file-name><operation>merge</operation>`;
  for (const [name, input] of [
    ['apply', document],
    ['apply', `${document}<confirm-timeout>60</confirm-timeout>`],
    ['edit', '<path>/ietf-routing:routing</path><operation>delete</operation>'],
    ['rollback', ''],
  ]) {
    expect(await one.try(`<${name} ${MANAGEMENT}>${input}</${name}>`), name).toBe('in-use');
  }
  expect(await one.try(COPY_TO_RUNNING)).toBe('in-use');
  expect(await one.ask(`<rollback ${MANAGEMENT}><dry-run>true</dry-run></rollback>`)).toContain('<change ');
  const tentative = { path: [{ member: 'riftd-management:rollback' }], input: { 'confirm-timeout': 60 } };
  await expect(service.invoke(tentative, { author: 'riftctl' })).rejects.toMatchObject({ tag: 'in-use' });
  await succeed(one, '<close-session/>');
  expect(await two.patterns()).toEqual(START);
});

test("copying an unchanged candidate to running keeps another client's edit that was ahead of it", async () => {
  const { one, two, target, transactions } = await twoSessions();
  let copied;
  target.check.mockImplementationOnce(async () => {
    copied = one.try(COPY_TO_RUNNING);
    await two.patterns();
  });
  const config = parseXml(inRift(pattern('c*')), 'edit');
  await transactions.commit((tree) => editedTree(tree, config, 'merge'), { author: 'riftctl' });
  expect(await copied).toBe('ok');
  expect(await one.patterns()).toEqual([...START, 'c*']);
});

test('copying the candidate to running leaves it without changes, and undoes no later change', async () => {
  const { one, two } = await twoSessions();
  await succeed(one, add('candidate', 'c*'), COPY_TO_RUNNING, lock('candidate'), add('candidate', 'd*'));
  await succeed(two, add('running', 'e*'));
  expect(await one.ask(COPY_TO_RUNNING)).toContain('candidate-out-of-date');
  expect(await one.patterns()).toEqual([...START, 'c*', 'e*']);
});

test('a lock that a persistent commit denies names no session that has ended', async () => {
  const { one, two } = await twoSessions();
  const holder = async () => texts(await two.ask(lock('running')), 'session-id');
  await succeed(one, confirmed('<persist>t</persist>'));
  expect(await holder()).toEqual([String(one.id)]);
  await succeed(one, '<close-session/>');
  expect(await holder()).toEqual(['0']);
});
