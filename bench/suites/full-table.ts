/** A leaf whose kernel holds a full table of another program's. The method is in docs/performance.md. */
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import type { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { compiled } from '../program.ts';
import { chain, inLab, inTurns, seriesOf, type Suite } from '../suite.ts';
import { cpuMillisecondsOf, megabytesOf } from '../usage.ts';

const ROUTES = 1_000_000;
const PAIR = chain('parent', 'leaf');
const TENANT = '10.64.0.0/24';
const SAMPLE_MS = 5000;
/** Each turn adds a veth and deletes it. */
const CHURN_MS = 500;
const PATIENCE = { seconds: 120, intervalMs: 100 };

const RANGE = { 'ip-prefix': '10.64.0.0/10', 'mask-length-lower': 24, 'mask-length-upper': 32 };
const STATEMENT = {
  name: 'tenants',
  conditions: { 'match-prefix-set': { 'prefix-set': 'tenants' } },
  actions: { 'policy-result': 'accept-route' },
};
const LEAF = {
  rift: { 'riftd:redistribute': [{ source: 'kernel', 'riftd-policy:policy': ['tenants'] }] },
  config: {
    'ietf-routing-policy:routing-policy': {
      'defined-sets': {
        'prefix-sets': {
          'prefix-set': [{ name: 'tenants', mode: 'ipv4', prefixes: { 'prefix-list': [RANGE] } }],
        },
      },
      'policy-definitions': {
        'policy-definition': [{ name: 'tenants', statements: { statement: [STATEMENT] } }],
      },
    },
  },
};

/** As containers come and go, each with an address and a route. Gives the function that ends it. */
function churn(leaf: LabNode): () => void {
  const ip = leaf.spawn(['ip', '-batch', '-']);
  const arrival = [
    'link add pod up type veth peer pod-far',
    'link set pod-far up',
    'address add 192.168.0.1/30 dev pod',
    'route add 192.168.1.0/24 via 192.168.0.2',
  ].join('\n');
  ip.stdin!.write(`${arrival}\n`);
  const timer = setInterval(() => ip.stdin!.write(`link del pod\n${arrival}\n`), CHURN_MS);
  return () => {
    clearInterval(timer);
    ip.stdin!.end();
  };
}

/** From asking the leaf's kernel to delete a route until the parent's says that it has lost it. */
async function timeWithdrawal(lab: Lab, parent: LabNode, leaf: LabNode): Promise<number> {
  const [monitor, ip] = [parent.spawn(['ip', 'monitor', 'route']), leaf.spawn(['ip', '-batch', '-'])];
  let [seen, seenAt] = ['', 0];
  monitor.stdout!.on('data', (text) => ([seen, seenAt] = [seen + text, performance.now()]));
  const waitFor = (words: string): Promise<void> =>
    lab.waitUntil(words, async () => (seen.includes(words) ? [] : ['not yet']), PATIENCE);
  try {
    await pause(CHURN_MS * (1 + Math.random()));
    ip.stdin!.write(`route add ${TENANT} via 192.0.2.2\n`);
    await waitFor(TENANT);
    await pause(CHURN_MS * (1 + Math.random()));
    const began = performance.now();
    ip.stdin!.write(`route del ${TENANT}\n`);
    await waitFor(`Deleted ${TENANT}`);
    return seenAt - began;
  } finally {
    monitor.kill();
    ip.stdin!.end();
    await once(ip, 'close');
  }
}

function measure(rounds: number): Promise<{ cpu: number[]; withdrawal: number[]; memory: number }> {
  return inLab(PAIR, { node: ({ name }) => (name === 'leaf' ? LEAF : undefined) }, async (lab) => {
    const [parent, leaf] = [lab.node('parent'), lab.node('leaf')];
    await leaf.ip([
      'link add wan up type veth peer wan-far',
      'link set wan-far up',
      'address add 192.0.2.1/24 dev wan',
      'nexthop add id 1 via 192.0.2.2 dev wan',
      'route add 10.65.0.0/24 nhid 1',
    ]);
    await leaf.output([compiled(lab, 'route-loop'), String(ROUTES), '1']);
    for (const node of lab.nodes) node.start();
    const lacking = async (): Promise<string[]> => {
      const { stdout } = await leaf.run(['riftctl', 'metrics']);
      const isRead = stdout.includes(`source="kernel"} ${ROUTES + 1}\n`);
      return isRead && '10.65.0.0/24' in (await parent.routes()) ? [] : ['not yet'];
    };
    await lab.waitUntil('the table to be read', lacking, { ...PATIENCE, intervalMs: 1000 });
    const stop = churn(leaf);
    try {
      const [cpu, withdrawal]: [number[], number[]] = [[], []];
      while (cpu.length <= rounds) {
        const before = cpuMillisecondsOf(leaf);
        await pause(SAMPLE_MS);
        cpu.push((100 * (cpuMillisecondsOf(leaf) - before)) / SAMPLE_MS);
        withdrawal.push(await timeWithdrawal(lab, parent, leaf));
      }
      return { cpu, withdrawal, memory: megabytesOf(leaf, 'Rss') };
    } finally {
      stop();
    }
  });
}

export const fullTable: Suite = async ({ starts, rounds }) => {
  const all = await inTurns([{ name: 'riftd' }], starts, () => measure(rounds));
  const title = 'A million foreign routes, and links that come and go';
  return [
    {
      id: 'full-table-cpu',
      title: `${title}: the leaf's work`,
      unit: '% of a core',
      series: seriesOf(all, ({ cpu }) => cpu),
      targets: [{ limit: 10 }],
    },
    {
      id: 'full-table-withdrawal',
      title: `${title}: withdrawing a route`,
      unit: 'ms',
      series: seriesOf(all, ({ withdrawal }) => withdrawal),
      targets: [{ limit: 100 }],
    },
    {
      id: 'full-table-memory',
      title: `${title}: the leaf's RSS`,
      unit: 'MB',
      series: seriesOf(all, ({ memory }) => memory),
    },
  ];
};
