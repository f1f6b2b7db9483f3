import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { ConfigFiles } from '../../../src/daemon/config-files.ts';
import { applyEdit } from '../../../src/management/config/edit.ts';
import { Transactions } from '../../../src/management/config/transactions.ts';
import { scratchDirectory } from '../fixture.ts';

afterEach(() => vi.useRealTimers());

const KERNEL = [{ member: 'ietf-routing:routing' }, { member: 'riftd:kernel' }];
const kernel = (settings) => ({ 'ietf-routing:routing': { 'riftd:kernel': settings } });
const setting = (value) => (tree) => applyEdit(tree, { operation: 'merge', path: KERNEL, value });
const SOURCE = kernel({ metric: 10 });
const ME = { author: 'me' };

function start(directory = scratchDirectory(), source = SOURCE) {
  const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const target = { check: vi.fn(), apply: vi.fn() };
  const transactions = new Transactions(new ConfigFiles(directory), source, target, log);
  return {
    transactions,
    target,
    log,
    directory,
    restart: (newSource = source) => start(directory, newSource),
  };
}

test('nothing is written until the first change, which then outlives the process', async () => {
  const { transactions, target, directory, restart } = start();
  expect(readdirSync(directory)).toEqual([]);
  expect(await transactions.commit(setting({ metric: 11 }), ME)).toMatchObject({
    revision: 2,
    changes: [{ before: 10, after: 11 }],
  });
  expect(target.apply.mock.calls).toEqual([[kernel({ metric: 11 })]]);
  expect(statSync(join(directory, 'configuration/revision-2.json')).mode & 0o777).toBe(0o600);
  const { history } = restart().transactions;
  expect([history.running, history.treeOf(1), history.latest.id]).toEqual([
    kernel({ metric: 11 }),
    SOURCE,
    2,
  ]);
});

test('a change that is invalid, unusable, only tried, or fails to apply leaves the configuration as it was', async () => {
  const { transactions, target, restart } = start();
  await expect(transactions.commit(setting({ metric: 11, protocol: 2 }), ME)).rejects.toThrow('protocol');
  await transactions.commit(setting({ metric: 11 }), { ...ME, dryRun: true });
  target.check.mockRejectedValueOnce(new Error('port in use'));
  await expect(transactions.commit(setting({ metric: 11 }), ME)).rejects.toThrow('port in use');
  expect(target.apply).not.toHaveBeenCalled();
  target.apply.mockRejectedValueOnce(new Error('broken'));
  await expect(transactions.commit(setting({ metric: 11 }), ME)).rejects.toThrow('broken');
  expect(target.apply).toHaveBeenLastCalledWith(SOURCE);
  expect([transactions.running, restart().transactions.running]).toEqual([SOURCE, SOURCE]);
});

test('commits at the same time take turns, and the last hundred are kept', async () => {
  const { transactions, directory } = start();
  const increment = (tree) => kernel({ metric: tree['ietf-routing:routing']['riftd:kernel'].metric + 1 });
  await Promise.all(Array.from({ length: 105 }, () => transactions.commit(increment, ME)));
  expect(transactions.running).toEqual(kernel({ metric: 115 }));
  expect(() => transactions.history.treeOf(6)).toThrow('the history has 7 to 106');
  expect(readdirSync(join(directory, 'configuration'))).toHaveLength(102);
});

test.for(['timeout', 'crash', 'cancel', 'end of session'])(
  'an unconfirmed commit is undone by %s',
  async (how) => {
    vi.useFakeTimers();
    const { transactions, restart } = start();
    const client = { ...ME, session: 1, followsUp: true };
    for (const metric of [11, 12])
      await transactions.commit(setting({ metric }), { ...client, confirm: { seconds: 5 } });
    await expect(
      transactions.commit(setting({ metric: 13 }), { ...ME, session: 2, followsUp: true }),
    ).rejects.toMatchObject({
      tag: 'in-use',
    });
    await expect(transactions.reload(kernel({ metric: 14 }))).rejects.toMatchObject({ tag: 'in-use' });
    await vi.advanceTimersByTimeAsync(how === 'timeout' ? 5000 : 4999);
    if (how === 'cancel') await transactions.cancel(client);
    if (how === 'end of session') await transactions.endSession(1);
    expect(transactions.running).toEqual(how === 'crash' ? kernel({ metric: 12 }) : SOURCE);
    expect(restart().transactions.running).toEqual(SOURCE);
  },
);

test('a confirmed commit stays', async () => {
  vi.useFakeTimers();
  const { transactions, restart } = start();
  await transactions.commit(setting({ metric: 11 }), { ...ME, confirm: { seconds: 5, persist: 'id' } });
  await expect(transactions.commit((tree) => tree, ME)).rejects.toMatchObject({ tag: 'in-use' });
  await transactions.commit((tree) => tree, { ...ME, persistId: 'id' });
  await vi.advanceTimersByTimeAsync(6000);
  expect([transactions.running, restart().transactions.running]).toEqual(
    Array(2).fill(kernel({ metric: 11 })),
  );
});

test.for(['restart', 'reload'])(
  'a %s keeps the edits that the file leaves alone, and names the others',
  async (how) => {
    let daemon = start();
    await daemon.transactions.commit(setting({ metric: 11, 'default-metric': 7 }), ME);
    const source = kernel({ protocol: 77, metric: 12 });
    if (how === 'restart') daemon = daemon.restart(source);
    else await daemon.transactions.reload(source);
    expect(daemon.transactions.running).toEqual(kernel({ protocol: 77, metric: 12, 'default-metric': 7 }));
    expect(daemon.log.warn.mock.calls).toEqual([
      [{ path: '/ietf-routing:routing/riftd:kernel/metric', revision: 2 }, expect.any(String)],
    ]);
    expect(daemon.restart(source).transactions.history.latest.id).toBe(3);
  },
);

test('edits that do not fit the new file refuse a reload, and give way at a start', async () => {
  const policies = (...list) => ({
    'ietf-routing-policy:routing-policy': { 'policy-definitions': { 'policy-definition': list } },
  });
  const caller = {
    name: 'b',
    statements: { statement: [{ name: 's', conditions: { 'call-policy': 'a' } }] },
  };
  const { transactions, restart } = start(undefined, policies({ name: 'a' }));
  await transactions.commit(() => policies({ name: 'a' }, caller), ME);
  await expect(transactions.reload(SOURCE)).rejects.toThrow('there is no "a"');
  const again = restart(SOURCE);
  expect(again.transactions.running).toEqual(SOURCE);
  expect(again.log.warn.mock.calls[0][0].path).toMatch(/policy-definition=b$/);
  expect(again.transactions.history.treeOf(2)).toEqual(policies({ name: 'a' }, caller));
});

test.for([
  ['ledger.json', '{"format":2}', 'has format 2'],
  ['ledger.json', '{"for', 'move'],
  ['revision-2.json', '{"format":1}', 'revision-2.json is missing or damaged'],
])('%s holding %s stops the start', async ([file, text, words]) => {
  const { transactions, directory, restart } = start();
  await transactions.commit(setting({ metric: 11 }), ME);
  writeFileSync(join(directory, 'configuration', file), text);
  expect(restart).toThrow(words);
});

test('a store of format 1 opens', () => {
  const { transactions } = start(join(import.meta.dirname, 'format-1'));
  expect(transactions.running).toEqual(kernel({ metric: 11 }));
  expect(transactions.history.latest).toEqual({
    id: 2,
    time: '2026-12-21T09:00:01.000+00:00',
    author: 'restconf',
    comment: 'why',
  });
});
