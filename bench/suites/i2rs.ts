/** Routes into the kernel by `route-add`, beside `ip -batch`. The method is in docs/performance.md. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import type { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import type { CommandLine } from '../../src/lab/programs.ts';
import { summarize } from '../../src/text/statistics.ts';
import { addNexthop, GATEWAY, routeAdd, withRouter } from '../i2rs-client.ts';
import { bulkPrefixes, checkBulkRoutes, prefixCount } from '../kernel.ts';
import type { Series } from '../report/result.ts';
import { inTurns, present, seriesOf, type Suite } from '../suite.ts';
import { cpuMillisecondsOf } from '../usage.ts';

const [ROUTES, MANY_ROUTES] = [100_000, 1_000_000];
const QUIET_MS = 500;
const BY_GATEWAY = { 'nexthop-base': { 'ipv4-address': GATEWAY.primary } };

/** From starting the command until the kernel holds them all. */
async function timeLoad(lab: Lab, router: LabNode, count: number, command: CommandLine): Promise<number> {
  const goal = prefixCount(router) + count;
  const start = performance.now();
  const answer = await router.output(command);
  await lab.waitUntil('the routes', () => (prefixCount(router) >= goal ? [] : [answer]), {
    seconds: 120,
    intervalMs: count / 20_000,
  });
  const elapsed = performance.now() - start;
  await checkBulkRoutes(router, 'primary', count);
  return elapsed;
}

function byIpBatch(): Promise<number> {
  return withRouter(false, (lab, router) => {
    const file = join(lab.path, 'batch');
    writeFileSync(
      file,
      bulkPrefixes(ROUTES)
        .map((prefix) => `route add ${prefix} via ${GATEWAY.primary}\n`)
        .join(''),
    );
    return timeLoad(lab, router, ROUTES, ['ip', '-batch', file]);
  });
}

function byRpc(count: number): Promise<number> {
  return withRouter(true, (lab, router) =>
    timeLoad(lab, router, count, routeAdd(lab, router, count, BY_GATEWAY)),
  );
}

/** The groups and routes that are written when the primary fails, and when it returns. */
async function protection(lab: Lab, router: LabNode): Promise<Series[]> {
  for (const [index, [link, gateway]] of Object.entries(GATEWAY).entries()) {
    const base = { 'egress-interface-ipv4-address': { 'outgoing-interface': link, 'ipv4-address': gateway } };
    await addNexthop(router, index + 1, { 'nexthop-base': base });
  }
  const members = [1, 2].map((id) => ({ 'nexthop-member-id': id, 'nexthop-preference': id }));
  await addNexthop(router, 3, { 'nexthop-protection': { 'nexthop-list': members } });
  await timeLoad(lab, router, ROUTES, routeAdd(lab, router, ROUTES, { 'nexthop-id': 3 }));
  // Otherwise the kernel itself announces each route of a group that changes.
  await router.output(['sh', '-c', 'echo 0 > /proc/sys/net/ipv4/nexthop_compat_mode']);
  const watch = await ChangeWatch.start(lab);
  const lookups = bulkPrefixes(256).map((each) => `route get ${each.replace('0/24', '1')}\n`);
  const series: Series[] = [];
  for (const [change, link] of [
    ['down', 'backup'],
    ['up', 'primary'],
  ] as const) {
    await lab.node('primary').ip([`link set router ${change}`]);
    await lab.waitUntil('the routes to move', async () => {
      const found = await router.output(['ip', '-batch', '-'], lookups.join(''));
      return found.split(`dev ${link} `).length > lookups.length ? [] : [`not all traffic takes ${link}`];
    });
    // The RIB catches up after the kernel, and with no event.
    await lab.waitUntil('riftd to rest', async () => {
      const before = cpuMillisecondsOf(router);
      await watch.quiet(QUIET_MS);
      return cpuMillisecondsOf(router) - before < QUIET_MS / 10 ? [] : ['it still works'];
    });
    const writes = watch.take().filter(({ kind, text }) => kind === 'change' && / group |\/24 /.test(text));
    series.unshift({ name: `primary ${change}`, samples: [writes.length] });
  }
  return series;
}

export const i2rs: Suite = async (options) => {
  const ways = [
    { name: 'route-add', load: () => byRpc(ROUTES) },
    { name: 'ip -batch', load: byIpBatch },
  ];
  const series = seriesOf(
    await inTurns(present(ways, options), options.starts, ({ load }) => load()),
    Number,
  );
  const many = await inTurns([{ name: 'a million' }], options.starts, () => byRpc(MANY_ROUTES));
  const limit = Math.round(12 * summarize(series[0]!.samples).median);
  return [
    {
      id: 'rpc',
      title: '100,000 routes: from the command to the kernel',
      unit: 'ms',
      series,
      targets: [{ against: 'ip -batch', ratio: 2 }],
    },
    {
      id: 'rpc-growth',
      title: 'Ten times the routes in one route-add',
      unit: 'ms',
      series: seriesOf(many, Number),
      targets: [{ limit }],
    },
    {
      id: 'protection',
      title: '100,000 protected routes: groups and routes written',
      unit: 'writes',
      series: await withRouter(true, protection),
      targets: [{ limit: 1 }],
    },
  ];
};
