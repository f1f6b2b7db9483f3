/** Routes into the kernel by `route-add`, beside `ip -batch`. The method is in docs/performance.md. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { guardLab } from '../src/cli/lab/interruption.ts';
import { ChangeWatch } from '../src/lab/change-watch.ts';
import { Lab } from '../src/lab/lab.ts';
import type { LabNode } from '../src/lab/node.ts';
import { restconfGet, restconfInvoke } from '../src/management/client.ts';
import { parseDocument } from '../src/text/document.ts';
import { Failure } from '../src/text/failure.ts';
import { formatTable } from '../src/text/table.ts';
import { topologyFrom } from '../src/topology/read.ts';
import { describeMachine } from '../src/cli/lab/machine.ts';
import { summarize } from '../src/text/statistics.ts';

const [ROUTES, MANY_ROUTES] = [100_000, 1_000_000];
const OPERATIONS = '/restconf/operations/ietf-i2rs-rib';
const TOPOLOGY =
  '{nodes: [{name: router}, {name: primary}, {name: backup}], links: [[router, primary], [router, backup]]}';

const prefixes = (count: number): string[] =>
  Array.from({ length: count }, (_, n) => `${32 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}.0/24`);
const over = (link: string, gateway: string): object => ({
  'nexthop-base': {
    'egress-interface-ipv4-address': { 'outgoing-interface': link, 'ipv4-address': gateway },
  },
});
const PRIMARY = over('primary', '192.0.2.2');

/** Each round has fresh namespaces and a fresh daemon, whose code is still cold. */
async function inLab<Result>(
  withDaemon: boolean,
  work: (lab: Lab, router: LabNode) => Promise<Result>,
): Promise<Result> {
  const topology = topologyFrom(parseDocument(TOPOLOGY, 'i2rs.yaml'), 'i2rs.yaml');
  const idle = { command: () => ['sleep', 'infinity'] as const };
  const build = (): Promise<Lab> =>
    Lab.up(topology, { node: ({ name }) => (withDaemon && name === 'router' ? {} : idle) });
  let result!: Result;
  await guardLab(build, async (lab) => {
    const router = lab.node('router');
    await router.ip(['address add 192.0.2.1/30 dev primary', 'address add 192.0.2.5/30 dev backup']);
    const answers = (): Promise<string[]> =>
      restconfGet(router.files.socket, '/restconf').then(
        () => [],
        (error: Error) => [error.message],
      );
    if (withDaemon) await lab.waitUntil('riftd', answers);
    result = await work(lab, router);
    await router.stop('SIGKILL');
    await lab.down();
  });
  return result;
}

function kernelPrefixes(router: LabNode): number {
  return Number(
    /Prefixes:\s*(\d+)/.exec(readFileSync(`/proc/${router.pids[0]}/net/fib_triestat`, 'utf8'))![1],
  );
}

/** From starting the command until the kernel holds them all. */
async function timeLoad(
  lab: Lab,
  router: LabNode,
  count: number,
  command: [string, ...string[]],
): Promise<number> {
  const goal = kernelPrefixes(router) + count;
  const start = performance.now();
  const answer = await router.output(command);
  await lab.waitUntil('the routes', () => (kernelPrefixes(router) >= goal ? [] : [answer]), {
    seconds: 120,
    intervalMs: count / 20_000,
  });
  const elapsed = performance.now() - start;
  const right = Number(
    await router.output(['sh', '-c', 'ip -4 -oneline route show root 32.0.0.0/3 | grep -c "via 192.0.2.2 "']),
  );
  if (right !== count) throw new Failure(`${right} of ${count} routes lead to the gateway`);
  return elapsed;
}

function byIpBatch(lab: Lab, router: LabNode, count: number): Promise<number> {
  const file = join(lab.path, 'batch');
  writeFileSync(
    file,
    prefixes(count)
      .map((prefix) => `route add ${prefix} via 192.0.2.2\n`)
      .join(''),
  );
  return timeLoad(lab, router, count, ['ip', '-batch', file]);
}

function byRpc(
  lab: Lab,
  router: LabNode,
  count: number,
  nexthop: object = { 'nexthop-base': { 'ipv4-address': '192.0.2.2' } },
): Promise<number> {
  const file = join(lab.path, 'input.json');
  const list = prefixes(count).map((prefix, index) => ({
    'route-index': String(index),
    match: { ipv4: { 'dest-ipv4-prefix': prefix } },
    'route-attributes': { 'route-preference': 10, 'local-only': true },
    nexthop,
  }));
  writeFileSync(
    file,
    JSON.stringify({ 'ietf-i2rs-rib:input': { 'rib-name': 'ipv4-main', routes: { 'route-list': list } } }),
  );
  const upload = ['-X', 'POST', '-T', file, '-H', 'Content-Type: application/yang-data+json'];
  return timeLoad(lab, router, count, [
    'curl',
    '-sS',
    '--noproxy',
    '*',
    '--unix-socket',
    router.files.socket,
    ...upload,
    `http://localhost${OPERATIONS}:route-add`,
  ]);
}

async function protection(lab: Lab, router: LabNode): Promise<string> {
  const members = [1, 2].map((id) => ({ 'nexthop-member-id': id, 'nexthop-preference': id }));
  const nexthops = [
    PRIMARY,
    over('backup', '192.0.2.6'),
    { 'nexthop-protection': { 'nexthop-list': members } },
  ];
  for (const [index, nexthop] of nexthops.entries()) {
    await restconfInvoke(router.files.socket, `${OPERATIONS}:nh-add`, 'ietf-i2rs-rib', {
      'rib-name': 'ipv4-main',
      'nexthop-id': index + 1,
      ...nexthop,
    });
  }
  await byRpc(lab, router, ROUTES, { 'nexthop-id': 3 });
  // Otherwise the kernel itself announces each route of a group that changes.
  await router.output(['sh', '-c', 'echo 0 > /proc/sys/net/ipv4/nexthop_compat_mode']);
  const watch = await ChangeWatch.start(lab);
  const rows: string[][] = [];
  for (const [change, link] of [
    ['down', 'backup'],
    ['up', 'primary'],
  ] as const) {
    await lab.node('primary').ip([`link set router ${change}`]);
    const strays = async (): Promise<string[]> => {
      const found = await router.output(
        ['ip', '-batch', '-'],
        prefixes(256)
          .map((each) => `route get ${each.replace('0/24', '1')}\n`)
          .join(''),
      );
      return found.split(`dev ${link} `).length > 256 ? [] : [`not all traffic takes ${link}`];
    };
    await lab.waitUntil('the routes to move', strays);
    await watch.quiet(500);
    const texts = watch
      .take()
      .filter(({ kind }) => kind === 'change')
      .map(({ text }) => text);
    rows.push([
      `primary ${change}`,
      ...[/ group /, /\/24 /].map((kind) => String(texts.filter((text) => kind.test(text)).length)),
    ]);
  }
  watch.stop();
  return formatTable([`${ROUTES} PROTECTED ROUTES`, 'GROUPS WRITTEN', 'ROUTES WRITTEN'], rows);
}

export async function benchI2rs({ rounds, large }: { rounds: number; large: boolean }): Promise<void> {
  const contenders = [
    { name: 'ip -batch', count: ROUTES, load: byIpBatch },
    { name: 'route-add', count: ROUTES, load: byRpc },
    ...(large ? [{ name: 'route-add', count: MANY_ROUTES, load: byRpc }] : []),
  ].map((contender) => ({ ...contender, samples: [] as number[] }));
  for (let round = 1; round <= rounds; round++) {
    for (const { name, count, load, samples } of contenders) {
      samples.push(await inLab(load === byRpc, (lab, router) => load(lab, router, count)));
      console.error(
        `${name}, ${count} routes, round ${round} of ${rounds}: ${samples.at(-1)!.toFixed(0)} ms`,
      );
    }
  }
  const base = summarize(contenders[1]!.samples).median;
  const rows = contenders.map(({ name, count, samples }) => {
    const { median, least, most } = summarize(samples);
    return [
      name,
      String(count),
      ...[median, least, most].map((ms) => `${ms.toFixed(0)} ms`),
      `${(median / base).toFixed(1)}x`,
    ];
  });
  console.log(
    `${describeMachine()}\n\n${formatTable(['WAY', 'ROUTES', 'MEDIAN', 'LEAST', 'MOST', 'RATIO'], rows)}`,
  );
  if (large) console.log(`\n${await inLab(true, protection)}`);
}
