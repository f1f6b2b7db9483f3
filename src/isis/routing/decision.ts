/**
 * The decision process. Changed LSPs wait until a run takes them into the graphs, so those rest while SPF is in the
 * pool. A run computes only the trees whose links have changed, and decides only the prefixes that this touches.
 */
import type { Prefix } from '../../net/prefix.ts';
import { Durations } from '../../protocol/monitoring.ts';
import type { RouteSink } from '../../protocol/routes.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { printable } from '../../text/printable.ts';
import { topologiesOf } from '../config.ts';
import type { IsisInstance } from '../instance.ts';
import type { Trigger } from '../journal.ts';
import {
  fragmentOf,
  type Level,
  LEVELS,
  type LspId,
  nodeIdOf,
  nodeOf,
  type SystemId,
  systemOf,
} from '../wire/ids.ts';
import { TOPOLOGY } from '../wire/tlvs.ts';
import { BackOff } from './back-off.ts';
import { Graph } from './graph.ts';
import { InterLevel } from './inter-level.ts';
import type { LspContent } from './system.ts';
import { RouteTable } from './table.ts';
import { Tree, type Work } from './tree.ts';

const LSPS_PER_SLICE = 100;
const MOST_TRIGGERS = 8;
const LONGEST_HOSTNAME = 255;

export class Decision {
  readonly table: RouteTable;
  readonly graphs: Readonly<Record<Level, Graph>>;
  readonly levels: InterLevel;
  readonly backOff: BackOff;
  readonly durations = new Durations();

  private readonly trees: readonly Tree[];
  private readonly changes = {
    1: new Map<LspId, LspContent | undefined>(),
    2: new Map<LspId, LspContent | undefined>(),
  };
  /** For each level with an event since its last run. */
  private readonly causes = new Map<Level, { scheduledAt: number; triggers: Trigger[] }>();
  private running: Work | undefined;
  private isDue = false;
  private isStopped = false;

  constructor(
    private readonly instance: IsisInstance,
    sink: RouteSink,
  ) {
    this.table = new RouteTable(instance, sink);
    this.graphs = { 1: new Graph(1, this.table), 2: new Graph(2, this.table) };
    this.trees = LEVELS.flatMap((level) =>
      Object.values(TOPOLOGY).map((topology) => new Tree(instance, this.graphs[level], topology, this.table)),
    );
    this.levels = new InterLevel(instance);
    this.backOff = new BackOff(
      instance.host.clock,
      () => instance.config.spfDelays,
      () => {
        this.isDue = true;
        if (!this.running) this.step();
      },
    );
  }

  get isIdle(): boolean {
    return !this.running && this.backOff.nextRunAt === undefined;
  }

  treeOf(level: Level, topology: number): Tree {
    return this.trees.find((tree) => tree.graph.level === level && tree.topology === topology)!;
  }

  /** Safe to show. */
  hostnameOf(system: SystemId): string | undefined {
    const { systemId, hostname } = this.instance.config;
    const name =
      system === systemId
        ? hostname
        : LEVELS.map((level) => this.graphs[level].systems.get(nodeIdOf(system))?.hostname).find(Boolean);
    return name && [...printable(name)].slice(0, LONGEST_HOSTNAME).join('');
  }

  /** Without content, it is gone. */
  lspChanged(level: Level, { id, sequence }: Trigger, content: LspContent | undefined): void {
    const wasWaiting = this.changes[level].has(id);
    this.changes[level].set(id, content);
    // The prefixes that we leak would otherwise keep the back-off from coming to rest.
    const isOwn = systemOf(id) === this.instance.config.systemId;
    if (
      isOwn &&
      !wasWaiting &&
      sameValue(
        content?.tlvs.neighbors,
        this.graphs[level].systems.get(nodeOf(id))?.fragments.get(fragmentOf(id))?.neighbors,
      )
    )
      return;
    const { triggers } = this.event(level);
    if (triggers.length < MOST_TRIGGERS && !triggers.some((each) => each.id === id))
      triggers.push({ id, sequence });
  }

  /** The offers that were taken for copies of ours may be other routers' own. */
  redistributionEnded(prefix: Prefix, level: Level): void {
    const offer = this.table.offers
      .get(prefix)
      ?.find(({ entry, system }) => entry.isExternal && system.level !== level);
    if (!offer) return;
    this.table.markStale([prefix]);
    this.event(offer.system.level);
  }

  followExits(): void {
    const changed = this.trees.filter((tree) => tree.followExits());
    for (const { graph } of changed) this.event(graph.level);
    if (changed.some(({ hasAlternates }) => hasAlternates)) this.table.repair();
  }

  reconfigure(): void {
    this.table.reconfigure();
    for (const { graph, topology } of this.trees) graph.outdated.add(topology);
    for (const level of LEVELS) this.event(level);
  }

  stop(): void {
    this.isStopped = true;
    this.backOff.stop();
  }

  private event(level: Level): { triggers: Trigger[] } {
    if (!this.causes.has(level))
      this.causes.set(level, { scheduledAt: this.instance.host.clock.now(), triggers: [] });
    if (!this.isStopped) this.backOff.event();
    return this.causes.get(level)!;
  }

  private readonly step = (): void => {
    if (this.isStopped) return;
    if (!this.running) [this.running, this.isDue] = [this.run(), false];
    const { done, value: wait } = this.running.next();
    if (done) this.running = undefined;
    if (wait) wait(this.step);
    else if (!done) this.instance.host.clock.defer(this.step);
    else if (this.isDue) this.step();
  };

  private *run(): Work {
    const { host, journal, updates } = this.instance;
    const startedAt = host.clock.now();
    const causes = [...this.causes];
    this.causes.clear();
    for (const level of LEVELS) yield* this.absorb(level);
    const computed = new Set<Level>();
    for (const tree of this.trees) {
      const { graph, topology } = tree;
      const isInUse = topologiesOf(this.instance.config).includes(topology) || tree.exits.length > 0;
      if (!isInUse || !graph.outdated.delete(topology)) continue;
      yield* tree.compute();
      computed.add(graph.level);
    }
    this.levels.survey(this.graphs);
    yield* this.table.settle();
    const endedAt = host.clock.now();
    this.durations.add(endedAt - startedAt);
    for (const level of computed) updates[level].counters.spfRuns++;
    for (const [level, cause] of causes)
      if (this.instance.config.levels & level)
        journal.spfLog.add({ level, isFull: computed.has(level), startedAt, endedAt, ...cause });
  }

  private *absorb(level: Level): Work {
    const changes = this.changes[level];
    let count = 0;
    // Only those that wait now, or a steady flood would never let SPF begin.
    for (const id of [...changes.keys()]) {
      this.graphs[level].absorb(id, changes.get(id), systemOf(id) === this.instance.config.systemId);
      changes.delete(id);
      if (++count % LSPS_PER_SLICE === 0) yield;
    }
  }
}
