/** A real daemon, and the neighbor that tells it of a large fabric. */
import { ChangeWatch } from '../../src/lab/change-watch.ts';
import type { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { formatPrefix } from '../../src/net/prefix.ts';
import { Failure } from '../../src/text/failure.ts';
import type { Topology } from '../../src/topology/topology.ts';
import { ipv4RoutesOver, prefixCount } from '../kernel.ts';
import type { Contender } from '../peers/contender.ts';
import { compiled, Program, script } from '../program.ts';
import { inLab } from '../suite.ts';
import { FEEDER, type FedSize, fedTopology, MEASURED, victim } from './fabric.ts';

const QUIET_MS = 1000;
const PATIENCE = { seconds: 180, intervalMs: 200 };

export class FedDaemon {
  readonly node: LabNode;
  private readonly prefixes: string[];
  private watch: ChangeWatch | undefined;

  private constructor(
    readonly lab: Lab,
    private readonly topology: Topology,
    readonly feeder: Program,
  ) {
    this.node = lab.node(MEASURED);
    this.prefixes = topology.nodes.flatMap(({ prefixes }) => prefixes.map(formatPrefix));
  }

  static run<Outcome>(
    contender: Contender,
    protocol: 'rift' | 'isis',
    size: FedSize,
    work: (fed: FedDaemon) => Promise<Outcome>,
  ): Promise<Outcome> {
    const topology = fedTopology(size);
    const pair = {
      nodes: topology.nodes.slice(0, 2).map((node) => ({ ...node, protocols: [protocol] })),
      links: topology.links.slice(0, 1),
      cut: [],
    };
    return inLab(pair, contender.labOptions(pair), async (lab) => {
      const relay = protocol === 'isis' ? [compiled(lab, 'llc-relay')] : [];
      const feeder = await Program.start(
        lab.node(FEEDER),
        script(`${protocol}-feeder`, size.leaves, size.prefixesPerLeaf, ...relay),
      );
      lab.node(MEASURED).start();
      return work(new FedDaemon(lab, topology, feeder));
    });
  }

  /** Gives the milliseconds from the first packet until the kernel has as many routes as there are prefixes. */
  async load(): Promise<number> {
    const sentAt = await this.feeder.ask<number>('feed');
    const lacking = (): string[] =>
      prefixCount(this.node) >= this.prefixes.length ? [] : [`it has ${prefixCount(this.node)}`];
    await this.lab.waitUntil('the kernel to have every route', lacking, {
      ...PATIENCE,
      intervalMs: Math.max(10, this.prefixes.length / 5000),
    });
    const elapsed = Date.now() - sentAt;
    await this.rightTable();
    return elapsed;
  }

  /** Loads the fabric, and times the loss of a leaf: the first, and so many more. */
  async loseLeaves(rounds: number, afterLoss?: () => Promise<unknown>): Promise<number[]> {
    await this.load();
    const losses: number[] = [];
    for (let round = 0; round <= rounds; round++) {
      losses.push(await this.loseLeaf(round));
      await afterLoss?.();
      await this.restoreLeaf(round);
    }
    return losses;
  }

  /** Gives the milliseconds from the packet that says so to the last change in the kernel. */
  async loseLeaf(round: number): Promise<number> {
    const watch = (this.watch ??= await ChangeWatch.start(this.lab));
    await watch.quiet(QUIET_MS);
    watch.take();
    const sentAt = await this.feeder.ask<number>(`lose ${round}`);
    const changes = await this.changes(watch);
    await this.rightTable(victim(this.topology, round).prefixes.map(formatPrefix));
    const last = [...changes, ...watch.take()].findLast(({ kind }) => kind === 'change');
    if (!last) throw new Failure('the kernel reported no change');
    return last.microseconds / 1000 - sentAt;
  }

  async restoreLeaf(round: number): Promise<void> {
    await this.feeder.ask(`restore ${round}`);
    await this.changes(this.watch!);
  }

  /** Waits, without disturbing the daemon, for the kernel to change and come to rest. */
  private async changes(watch: ChangeWatch): Promise<ReturnType<ChangeWatch['take']>> {
    const events: ReturnType<ChangeWatch['take']> = [];
    await this.lab.waitUntil(
      'the kernel to change',
      () => (events.push(...watch.take()) > 0 ? [] : ['it does not']),
      PATIENCE,
    );
    await watch.quiet(QUIET_MS / 4);
    return events;
  }

  private rightTable(lost: readonly string[] = []): Promise<void> {
    const faults = async (): Promise<string[]> => {
      const found = await ipv4RoutesOver(this.node, FEEDER, '10.0.0.0/8');
      const wrong = this.prefixes.filter((prefix) => found.delete(prefix) === lost.includes(prefix));
      return [...wrong, ...found].map((prefix) => `${prefix} is wrong`);
    };
    return this.lab.waitUntil('the right table', faults, PATIENCE);
  }
}
