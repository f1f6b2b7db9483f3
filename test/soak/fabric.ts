/** Eight real daemons, what is done to them, and what their kernels must then hold. */
import { isDeepStrictEqual } from 'node:util';
import { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import { formatPrefix, prefix } from '../../src/net/prefix.ts';
import { convergedRoutes } from '../../src/sim/converge.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { shortestPathFaults } from '../../src/topology/shortest-paths.ts';
import type { Routes, Topology, TopologyLink } from '../../src/topology/topology.ts';
import type { Dice } from '../fuzz/dice.ts';

const START = closTopology({ ...TEN_SWITCHES, leavesPerPod: 1 });
/** One of each level is never restarted, so that a leak has time to show. */
const STEADY = ['tof1', 'spine11', 'leaf11'];
const SIGNALS = ['SIGKILL', 'SIGUSR2', 'SIGTERM'] as const;
const MOST_CUTS = 3;
const MOST_ADDED_PREFIXES = 8;
const PATIENCE = { seconds: 60, intervalMs: 500 };

/** The simulator's tables leave out a default route that discards. */
function differences(expected: Routes, found: Routes) {
  const held = (node, key) =>
    key.endsWith('/0') && found[node][key] === 'discard' ? undefined : found[node][key];
  return Object.keys(expected).flatMap((node) =>
    Object.keys({ ...expected[node], ...found[node] })
      .filter((key) => !isDeepStrictEqual(expected[node][key], held(node, key)))
      .map(
        (key) =>
          `${node} ${key}: expected ${expected[node][key] ?? 'none'}, found ${found[node][key] ?? 'none'}`,
      ),
  );
}

export class SoakedFabric {
  readonly steady: LabNode[];
  private readonly cut: TopologyLink[] = [];
  private readonly added: { node: LabNode; text: string }[] = [];
  private prefixesMade = 0;
  private overloaded?: LabNode;

  private constructor(
    readonly lab: Lab,
    private readonly dice: Dice,
  ) {
    this.steady = STEADY.map((name) => lab.node(name));
  }

  static async up(dice: Dice) {
    return new SoakedFabric(await Lab.up(START), dice);
  }

  /** Does one thing, and tells its kind and its place. */
  disturb(): Promise<[kind: string, place: string]> {
    const { flap, restart, editPrefix, editOverload } = this;
    return this.dice
      .pick([flap, flap, flap, flap, restart, restart, editPrefix, editPrefix, editOverload])
      .call(this);
  }

  /** Checks the tables with one link still cut, and again with none. With more, ZTP may find other levels. */
  async check() {
    if (this.overloaded) await this.editOverload();
    while (this.cut.length > 1) await this.restoreOldest();
    await this.rightTables();
    if (this.cut.length > 0) {
      await this.restoreOldest();
      await this.rightTables();
    }
    const lost = lostPings(await pingBetween(this.lab, START.nodes, 10));
    if (lost.length > 0) throw new Error(`the tables are right, but pings are lost: ${lost.join(', ')}`);
  }

  /** The simulator's cold start tells of routes that linger, and shortest paths owe nothing to RIFT's code. */
  private rightTables() {
    const addedTo = (name) =>
      this.added.filter(({ node }) => node.name === name).map(({ text }) => prefix(text));
    const nodes = START.nodes.map((node) => ({
      ...node,
      prefixes: [...node.prefixes, ...addedTo(node.name)],
    }));
    const topology: Topology = { ...START, nodes, cut: this.cut };
    const expected = convergedRoutes(topology);
    // No host answers in these, so their own node discards what comes for them.
    for (const { node, text } of this.added) expected[node.name][text] = 'discard';
    const faults = async () => {
      const found = await this.lab.routes();
      return [...differences(expected, found), ...shortestPathFaults(topology, found)];
    };
    return this.lab.waitUntil('the right tables', faults, PATIENCE);
  }

  private async flap() {
    if (this.dice.below(MOST_CUTS) < this.cut.length) return ['link up', await this.restoreOldest()];
    const link = this.dice.pick(START.links.filter((each) => !this.cut.includes(each)));
    await this.lab.cut(...link);
    this.cut.push(link);
    return ['link down', link.join(' ')];
  }

  private async restoreOldest() {
    const link = this.cut.shift()!;
    await this.lab.restore(...link);
    return link.join(' ');
  }

  private async restart() {
    const node = this.dice.pick(this.lab.nodes.filter((each) => !this.steady.includes(each)));
    const signal = this.dice.pick(SIGNALS);
    await node.stop(signal);
    node.start();
    const faults = async () => {
      const { status, stderr } = await node.run(['riftctl', 'history']);
      return status === 0 ? [] : [stderr];
    };
    await this.lab.waitUntil(`${node.name} to answer`, faults, PATIENCE);
    return [signal, node.name];
  }

  /** Every prefix is a new one, so that whatever is kept for each would pile up. */
  private async editPrefix() {
    if (this.dice.below(MOST_ADDED_PREFIXES) < this.added.length) {
      const { node, text } = this.added.shift()!;
      await node.output(['riftctl', 'delete', `rift/prefix=${text}`]);
      return ['prefix deleted', `${node.name} ${text}`];
    }
    const node = this.dice.pick(this.lab.nodes.filter(({ name }) => name.startsWith('leaf')));
    const serial = ++this.prefixesMade;
    const [high, low] = [(serial >> 8) % 256, serial % 256];
    const text = formatPrefix(prefix(serial % 2 ? `100.64.${high}.${low}/32` : `fd02:${high}:${low}::/64`));
    await node.output(['riftctl', 'set', `rift/prefix=${text}`, '{metric: 1}']);
    this.added.push({ node, text });
    return ['prefix added', `${node.name} ${text}`];
  }

  private async editOverload() {
    const node = this.overloaded ?? this.dice.pick(this.lab.nodes);
    const overload = this.overloaded === undefined;
    await node.output(['riftctl', 'set', 'rift/global/overload/overload', `${overload}`]);
    this.overloaded = overload ? node : undefined;
    return [overload ? 'overload set' : 'overload cleared', node.name];
  }
}
