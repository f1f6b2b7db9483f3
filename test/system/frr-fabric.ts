/**
 * A fabric with FRR's zebra, bgpd and bfdd beside riftd on every node, and the failures that it must ride out.
 * RIFT carries the loopbacks. BGP runs between those, and alone knows each leaf's tenant subnets, so a tenant's
 * packet arrives only if zebra has resolved BGP's next hop through riftd's routes. bfdd watches the BGP sessions,
 * and links of its own. `npm test` and `npm run qemu` both run this.
 */
import assert from 'node:assert/strict';
import { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { HOSTS_INTERFACE } from '../../src/lab/plan.ts';
import type { ExtraConfig } from '../../src/lab/riftd-config.ts';
import { END_SILENCE, silenceRules } from '../../src/lab/silence.ts';
import type { Patience } from '../../src/lab/wait.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import { findingsOf, metricOf, showFrr, startFrr, topologyWith } from './beside.ts';

const SPINES = ['spine1', 'spine2', 'spine3'];
const LEAVES = ['leaf1', 'leaf2'];
const NAMES = [...SPINES, ...LEAVES];
/** RIFT does not run on these. */
const SIDE_LINKS = [LEAVES, ['spine1', 'spine2'], ['spine2', 'spine3']];
/** RIFT gives a spine no route to another. */
const bgpPeersOf = (name) => (SPINES.includes(name) ? LEAVES : NAMES.filter((other) => other !== name));

const numberOf = (name) => NAMES.indexOf(name) + 1;
const loopbacksOf = (name) => [`10.255.0.${numberOf(name)}`, `fd00:ff::${numberOf(name)}`];
const tenantsOf = (name) => [`172.20.${numberOf(name)}.1`, `fd20:${numberOf(name)}::1`];
const tenantSubnetsOf = (name) => [`172.20.${numberOf(name)}.0/24`, `fd20:${numberOf(name)}::/64`];
const sideAddresses = (link, side) => [`192.168.${link}.${side + 1}`, `fd92:${link + 1}::${side + 1}`];

const TOPOLOGY = topologyWith({
  nodes: [
    ...SPINES.map((name) => ({ name, level: 1 })),
    ...LEAVES.map((name) => ({
      name,
      level: 0,
      prefixes: loopbacksOf(name).map((address, at) => `${address}/${[32, 128][at]}`),
    })),
  ],
  links: LEAVES.flatMap((leaf) => SPINES.map((spine) => [leaf, spine])),
});

function sideEndsOf(name) {
  return SIDE_LINKS.flatMap((ends, link) => {
    const side = ends.indexOf(name);
    if (side < 0) return [];
    return { interface: `side${link}`, own: sideAddresses(link, side), peers: sideAddresses(link, 1 - side) };
  });
}

function frrConfig(name, detectionSeconds) {
  const own = loopbacksOf(name);
  const sessions = bgpPeersOf(name).map(loopbacksOf);
  return {
    // zebra 8.4 reuses nexthop objects of its own that went with a link, and so loses BGP's routes.
    zebra: [
      'no zebra nexthop kernel enable',
      // A spine's default only discards.
      ...['ip', 'ipv6'].map((ip) => `${LEAVES.includes(name) ? '' : 'no '}${ip} nht resolve-via-default`),
    ],
    bfdd: [
      'bfd',
      ' profile patient',
      `  detect-multiplier ${Math.ceil(detectionSeconds / 0.3)}`,
      ' exit',
      ...sideEndsOf(name).flatMap((end) =>
        end.peers.flatMap((peer, at) => [
          ` peer ${peer} local-address ${end.own[at]} interface ${end.interface}`,
          '  profile patient',
          ' exit',
        ]),
      ),
    ],
    bgpd: [
      'router bgp 65000',
      ` bgp router-id ${own[0]}`,
      ' no bgp default ipv4-unicast',
      ' timers bgp 30 180',
      ...sessions.flatMap((peers) =>
        peers.flatMap((peer, at) =>
          [
            'remote-as 65000',
            `update-source ${own[at]}`,
            'timers connect 1',
            'bfd',
            'bfd profile patient',
          ].map((setting) => ` neighbor ${peer} ${setting}`),
        ),
      ),
      ...['ipv4', 'ipv6'].flatMap((family, at) => [
        ` address-family ${family} unicast`,
        ...(LEAVES.includes(name) ? [`  network ${tenantSubnetsOf(name)[at]}`] : []),
        ...sessions.map((peers) => `  neighbor ${peers[at]} activate`),
        ' exit-address-family',
      ]),
    ],
  };
}

export interface FabricOptions {
  patience: Patience;
  /** Of riftd's BFD. bfdd waits several times as long, so that BGP outlasts a silent link. */
  detectionSeconds: number;
  /** Whether the caller makes this link itself, under the names that the lab has planned. */
  isOwnLink?(index: number): boolean;
  /** More of a node's configuration. */
  extra?(name: string): ExtraConfig | undefined;
}

export class FrrFabric {
  private cuts = [];

  private constructor(
    readonly lab: Lab,
    private readonly options: FabricOptions,
  ) {}

  static async build(options: FabricOptions) {
    const interval = 100 * options.detectionSeconds;
    const bfd = {
      enabled: true,
      'transmit-interval': interval,
      'receive-interval': interval,
      multiplier: 10,
    };
    const lab = await Lab.build(TOPOLOGY, {
      // Leaf 1's links are unnumbered, where BFD uses IPv6. Leaf 2's have IPv4 too.
      link: ([leaf], index) => ({
        addressing: leaf === 'leaf1' ? 'unnumbered' : 'dual-stack',
        late: options.isOwnLink?.(index),
      }),
      node({ name }) {
        // With this hold time, only BFD can notice a silent link.
        const interfaces = (SPINES.includes(name) ? LEAVES : SPINES).map((far) => ({
          name: far,
          holdtime: 3600,
        }));
        const extra = options.extra?.(name);
        return { ...extra, rift: { global: { 'riftd:bfd': bfd }, interfaces, ...extra?.rift } };
      },
    });
    return new FrrFabric(lab, options);
  }

  /** FRR starts before riftd on the spines, and after it on the leaves. */
  async start() {
    const { lab } = this;
    const ends = SIDE_LINKS.map((names, link) =>
      names.map(
        (name, side) => `name side${link} index ${900 + 2 * link + side} netns ${lab.node(name).namespace}`,
      ),
    );
    await lab.ipInHub(ends.map(([near, far]) => `link add ${near} type veth peer ${far}`));
    await Promise.all(lab.nodes.map((node) => node.ip(addressCommands(node.name))));
    const frr = (name) => startFrr(lab.node(name), frrConfig(name, 8 * this.options.detectionSeconds));
    SPINES.forEach(frr);
    for (const name of LEAVES) lab.node(name).start();
    await this.until('bfdd on the spines', () => this.bfddFaults(SPINES));
    for (const name of SPINES) lab.node(name).start();
    await this.until("riftd's BFD", () => this.riftdBfdFaults());
    LEAVES.forEach(frr);
    await this.isWhole();
    await this.until('riftd to notice zebra', () =>
      this.faultsOf(LEAVES, async (node) =>
        (await node.output(['ip', 'nexthop', 'show', 'protocol', '201'])).split('\n').filter(Boolean),
      ),
    );
  }

  /** Cuts each of a leaf's uplinks in turn, and silences one. BGP's sessions between the leaves must not notice. */
  async failOver(downAt: 'leaf' | 'spine') {
    const { lab } = this;
    for (const spine of SPINES) {
      const ends: [string, string] = downAt === 'leaf' ? ['leaf1', spine] : [spine, 'leaf1'];
      await lab.cut(...ends);
      await this.forwards([['leaf1', spine]]);
      await lab.restore(...ends);
      await this.forwards([]);
    }
    const leaf2 = lab.node('leaf2');
    await leaf2.output(['nft', '-f', '-'], silenceRules('spine1'));
    await this.forwards([['leaf2', 'spine1']]);
    await leaf2.output(['nft', '-f', '-'], END_SILENCE);
    await this.isWhole();
    const sessions = await this.bgpSessions('leaf1');
    for (const peer of loopbacksOf('leaf2'))
      assert.equal(sessions[peer].connectionsDropped, 0, `BGP with ${peer}`);
  }

  until(goal: string, faults: () => Promise<string[]>) {
    // A daemon that is still starting does not answer.
    return this.lab.waitUntil(goal, () => faults().catch((error) => [error.message]), this.options.patience);
  }

  /** Every session of every daemon is up, traffic flows, and doctor has nothing to say. */
  async isWhole() {
    await this.until("riftd's BFD", () => this.riftdBfdFaults());
    await this.until('BGP', () => this.bgpFaults());
    await this.until('bfdd', () => this.bfddFaults(NAMES, true));
    await this.forwards([]);
    await this.until('doctor', () =>
      this.faultsOf(NAMES, async (node) =>
        (await findingsOf(node.files.socket)).map(({ problem }) => problem),
      ),
    );
  }

  private async forwards(cuts) {
    this.cuts = cuts;
    const goal = `routes ${cuts.length > 0 ? `without ${cuts[0].join('-')}` : 'over all links'}`;
    await this.until(goal, async () => {
      const routes = await this.lab.routes();
      return [
        ...this.routeFaults(routes),
        ...(await this.faultsOf(LEAVES, (node) => this.zebraFaults(node))),
      ];
    });
    // The tables are right, so no ping may be lost.
    const lost = await this.faultsOf(LEAVES, async (node) => {
      const [from, to] = [node.name, LEAVES.find((other) => other !== node.name)].map((name) => [
        ...loopbacksOf(name),
        ...tenantsOf(name),
      ]);
      const pings = to.map((address, at) => node.run(['ping', '-nqc1', '-W10', '-I', from[at], address]));
      return (await Promise.all(pings)).flatMap(({ status }, at) =>
        status === 0 ? [] : `no answer from ${to[at]}`,
      );
    });
    assert.deepEqual(lost, [], goal);
  }

  private uplinksOf(leaf) {
    return SPINES.filter((spine) => !this.cuts.some(([a, b]) => a === leaf && b === spine));
  }

  private routeFaults(routes) {
    const defaults = LEAVES.flatMap((leaf) =>
      ['0.0.0.0/0', '::/0']
        .filter((all) => String(routes[leaf][all]) !== String(this.uplinksOf(leaf)))
        .map((all) => `${leaf} ${all} goes to ${routes[leaf][all]}`),
    );
    // Under a VLAN, the spine's end keeps its carrier, and only BFD tells it.
    const unaware = this.cuts
      .filter(([leaf, spine]) => routes[spine][`${loopbacksOf(leaf)[0]}/32`])
      .map(([leaf, spine]) => `${spine} still has a route to ${leaf}`);
    return [
      ...defaults,
      ...unaware,
      ...this.tenantFaults(routes),
      ...shortestPathFaults({ ...TOPOLOGY, cut: this.cuts }, routes),
    ];
  }

  /** BGP's routes may use only what RIFT's do. zebra 8.4 does not always widen its own groups when a link returns. */
  private *tenantFaults(routes) {
    for (const [leaf, other] of [LEAVES, LEAVES.toReversed()]) {
      const spines = this.uplinksOf(leaf).filter((spine) => this.uplinksOf(other).includes(spine));
      for (const [node, allowed] of [
        [other, spines] as const,
        ...spines.map((spine) => [spine, [leaf]] as const),
      ]) {
        for (const subnet of tenantSubnetsOf(leaf)) {
          const hops = routes[node][subnet];
          if (!hops?.every((hop) => allowed.includes(hop))) yield `${node} ${subnet} goes to ${hops}`;
        }
      }
    }
  }

  private async zebraFaults(node: LabNode) {
    const views = ['ip route 0.0.0.0/0', 'ipv6 route ::/0'].map(async (what) => {
      const routes = Object.values<{ selected; nexthops }[]>(await showFrr(node, 'zebra', what)).flat();
      const hops = routes.find(({ selected }) => selected)?.nexthops ?? [];
      const seen = hops
        .filter(({ active }) => active)
        .map(({ interfaceName }) => interfaceName)
        .sort();
      return String(seen) === String(this.uplinksOf(node.name)) ? [] : [`zebra's ${what} goes to ${seen}`];
    });
    return (await Promise.all(views)).flat();
  }

  private async bgpSessions(name) {
    const summary = await showFrr(this.lab.node(name), 'bgpd', 'bgp summary');
    return { ...summary.ipv4Unicast?.peers, ...summary.ipv6Unicast?.peers };
  }

  private bgpFaults() {
    return this.faultsOf(NAMES, async ({ name }) => {
      const sessions = await this.bgpSessions(name);
      return bgpPeersOf(name)
        .flatMap(loopbacksOf)
        .filter((peer) => sessions[peer]?.state !== 'Established')
        .map((peer) => `BGP with ${peer} is ${sessions[peer]?.state}`);
    });
  }

  private bfddFaults(names, withBgp = false) {
    return this.faultsOf(names, async (node) => {
      const sessions = await showFrr(node, 'bfdd', 'bfd peers');
      const wanted = [
        ...sideEndsOf(node.name).flatMap(({ peers }) => peers),
        ...(withBgp ? bgpPeersOf(node.name).flatMap(loopbacksOf) : []),
      ];
      return wanted
        .filter((address) => !sessions.some(({ peer, status }) => peer === address && status === 'up'))
        .map((address) => `bfdd's session with ${address} is not up`);
    });
  }

  private riftdBfdFaults() {
    return this.faultsOf(NAMES, async (node) => {
      const up = await metricOf(node.files.socket, 'bfd_session_up');
      return up === node.ports.size ? [] : [`${up} of riftd's BFD sessions are up`];
    });
  }

  private async faultsOf(names, find: (node: LabNode) => Promise<string[]>) {
    const found = names.map(async (name) =>
      (await find(this.lab.node(name))).map((fault) => `${name}: ${fault}`),
    );
    return (await Promise.all<string[]>(found)).flat();
  }
}

function addressCommands(name) {
  const withLengths = (addresses) => addresses.map((address, at) => `${address}/${[24, 64][at]}`);
  const add = (link) => (address) => `address replace ${address} dev ${link}`;
  return [
    ...loopbacksOf(name).map(add('lo')),
    ...(LEAVES.includes(name) ? withLengths(tenantsOf(name)).map(add(HOSTS_INTERFACE)) : []),
    ...sideEndsOf(name).flatMap((end) => [
      ...withLengths(end.own).map(add(end.interface)),
      `link set dev ${end.interface} up`,
    ]),
  ];
}
