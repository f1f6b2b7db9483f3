/** The kernel's neighbor entries for the gateways that each protocol hears. No traffic helps to resolve them. */
import { expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import { findingsOf, pollingWith } from './beside.ts';
import { startLab, topologyOf } from './labs.ts';

/** What befalls each of four parallel links. */
const [FAILED, REPLACED, CONFIGURED, RENUMBERED] = ['', '.2', '.3', '.4'];
const WRONG_MAC = '02:00:00:00:00:bd';
const NEW_MAC = '02:00:00:00:00:01';

/** Left to itself, the kernel takes longer. */
const PATIENCE_SECONDS = 15;
const dropAt = (links, match = '') =>
  `table netdev lossy { ${links.map((link, at) => `chain c${at} { type filter hook ingress device "${link}" priority 0; ${match} drop; };`).join('\n')} }\n`;
const HEAL = 'delete table netdev lossy\n';

async function startPair(context, protocol) {
  needs(context, tool('nft'));
  const becomes = pollingWith(context.expect, PATIENCE_SECONDS);
  const speaking = (level) => (protocol === 'rift' ? `level: ${level}` : `protocols: [${protocol}]`);
  const topology = topologyOf(`
    nodes: [{ name: near, ${speaking(0)} }, { name: far, ${speaking(1)}, prefixes: [10.9.0.0/24, 'fd00:9::/64'] }]
    links: [[near, far], [near, far], [near, far], [near, far]]`);
  const [near, far] = (await startLab(context, topology, { link: () => ({ addressing: 'dual-stack' }) }))
    .nodes;
  const json = async (node, words) =>
    JSON.parse(await node.output(['ip', '-s', '-json', ...words.split(' ')]));
  /** IPv4's and IPv6's. */
  const entriesOf = async (link) =>
    (await json(near, `neighbor show dev far${link} nud all`))
      .filter(({ dst }) => /^(198|fe80)/.test(dst))
      .sort((a, b) => a.dst.localeCompare(b.dst));
  async function isResolved(link) {
    const [{ address }] = await json(far, `link show dev near${link}`);
    await becomes(() => entriesOf(link)).toMatchObject([{ lladdr: address }, { lladdr: address }]);
  }
  return { near, far, becomes, entriesOf, isResolved };
}

test.concurrent.for(['rift', 'isis', 'rip'])(
  'a gateway that %s hears can be used',
  async (protocol, context) => {
    const { near, far, becomes, entriesOf, isResolved } = await startPair(context, protocol);
    for (const link of [FAILED, REPLACED, CONFIGURED, RENUMBERED]) await isResolved(link);
    const setEntries = async (link, ...how) =>
      near.ip(
        (await entriesOf(link)).map(
          ({ dst }, at) => `neighbor replace ${dst} dev far${link} ${how.at(at % how.length)}`,
        ),
      );

    const silent = [FAILED, REPLACED, CONFIGURED];
    await near.output(['nft', '-f', '-'], dropAt(silent.map((link) => `far${link}`)));
    await setEntries(FAILED, 'nud failed');
    await setEntries(REPLACED, `lladdr ${WRONG_MAC} nud reachable`);
    await setEntries(
      CONFIGURED,
      `lladdr ${WRONG_MAC} nud permanent`,
      `lladdr ${WRONG_MAC} nud stale extern_learn`,
    );
    await far.ip([`link set dev near${RENUMBERED} address ${NEW_MAC}`]);
    await isResolved(RENUMBERED);
    // Until a whole round of the kernel's questions has gone unanswered.
    await becomes(async () => (await entriesOf(FAILED))[0]?.probes).toBeGreaterThanOrEqual(6);
    await near.output(['nft', '-f', '-'], HEAL);

    await isResolved(FAILED);
    await isResolved(REPLACED);
    const [permanent, learned] = await entriesOf(CONFIGURED);
    expect(permanent).toMatchObject({ lladdr: WRONG_MAC, state: ['PERMANENT'] });
    expect(learned).toHaveProperty('extern_learn');
  },
);

test.concurrent('doctor names a gateway that is heard and does not answer ARP', async (context) => {
  const { near, far, becomes, isResolved } = await startPair(context, 'rift');
  const unresolved = async () =>
    (await findingsOf(near.files.socket)).filter(({ check }) => check === 'gateway-unresolved');
  await isResolved(FAILED);
  await far.output(['nft', '-f', '-'], dropAt(['near'], 'ether type arp'));
  await near.ip(['neighbor flush dev far']);
  await becomes(unresolved).toMatchObject([
    { interface: 'far', problem: expect.stringMatching(/^198\.18\.0\.1 .* ARP /) },
  ]);
  await far.output(['nft', '-f', '-'], HEAL);
  await becomes(unresolved).toEqual([]);
});

test.concurrent("zebra's IPv4 next hops on an unnumbered link lead to the neighbor", async (context) => {
  const becomes = pollingWith(context.expect, PATIENCE_SECONDS);
  const topology = topologyOf(
    '{ nodes: [{ name: near, level: 0 }, { name: far, level: 1 }], links: [[near, far]] }',
  );
  const [near, far] = (await startLab(context, topology)).nodes;
  const entries = async () =>
    JSON.parse(await near.output(['ip', '-4', '-json', 'neighbor']))
      .map(({ dst, lladdr }) => `${dst} ${lladdr}`)
      .sort();
  const areAt = (mac) =>
    becomes(entries).toEqual([`10.0.0.1 ${mac}`, `10.0.0.3 ${WRONG_MAC}`, `169.254.0.1 ${mac}`]);
  await becomes(() => near.routes()).toHaveProperty(['0.0.0.0/0']);
  await near.ip([
    `neighbor add 10.0.0.3 dev far lladdr ${WRONG_MAC}`,
    'route add 172.20.1.0/24 via 10.0.0.1 dev far onlink proto bgp',
    'nexthop add id 7 via 169.254.0.1 dev far onlink proto zebra',
    'route add 172.20.3.0/24 via 10.0.0.3 dev far onlink proto bgp',
    'route add 172.20.4.0/24 via 10.0.0.4 dev far onlink proto static',
  ]);
  await areAt(JSON.parse(await far.output(['ip', '-json', 'link', 'show', 'near']))[0].address);

  await near.stop('SIGKILL');
  near.start();
  await far.ip([`link set dev near address ${NEW_MAC}`]);
  await areAt(NEW_MAC);
  await near.ip(['neighbor delete 10.0.0.1 dev far']);
  await areAt(NEW_MAC);
  await near.stop();
  expect(await entries()).toEqual([`10.0.0.3 ${WRONG_MAC}`]);
});
