import { expect, onTestFinished, test, vi } from 'vitest';
import { openLog } from '../../src/daemon/log.ts';
import { RoutingThread } from '../../src/daemon/routing-thread.ts';
import { WorkerLog } from '../../src/daemon/worker-log.ts';

test.each([
  ['throw new Error("out of luck")', 'out of luck'],
  ['process.exit(7)', 'exit status 7'],
])('a worker that ends with `%s` fails every call', async (ending, cause) => {
  const code = `import { parentPort } from 'node:worker_threads'; parentPort.on('message', () => { ${ending} });`;
  const thread = new RoutingThread(new URL(`data:text/javascript,${encodeURIComponent(code)}`));
  const failure = { message: `the routing worker died: ${cause}`, exitStatus: 1 };
  await expect(thread.call('stop', undefined)).rejects.toMatchObject(failure);
  expect(await thread.ended).toMatchObject(failure);
  await expect(thread.read({ path: [], content: 'all' }).next()).rejects.toMatchObject(failure);
});

function connectedLogs(least) {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  const written = [];
  const main = openLog('debug', { write: (line) => written.push(JSON.parse(line)) });
  return { written, worker: new WorkerLog(least, (lines) => lines.forEach(main.write)) };
}

test("the worker's lines are filtered, keep their time, and carry others' text as text", () => {
  const { written, worker } = connectedLogs('info');
  worker.debug({}, 'noise');
  worker.info({ name: 'a\u009b2J', level: 23 }, 'neighbor is up');
  vi.runAllTimers();
  expect(written).toEqual([
    {
      level: 'info',
      time: '1970-01-01T00:00:00.000Z',
      name: 'a\\u{9b}2J',
      nodeLevel: 23,
      msg: 'neighbor is up',
    },
  ]);
});

test('a storm of one message is cut short and counted, and hides no other', () => {
  const { written, worker } = connectedLogs('warn');
  for (let line = 0; line < 5000; line++) worker.warn({ line }, 'again');
  worker.warn({}, 'news');
  vi.runAllTimers();
  worker.warn({}, 'again');
  vi.runAllTimers();
  expect(written.slice(999)).toMatchObject([
    { msg: 'again', line: 999 },
    { msg: 'news' },
    { msg: 'log lines were dropped', like: 'again', lines: 4000 },
    { msg: 'again' },
  ]);
});
