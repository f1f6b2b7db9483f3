/**
 * One instance of IS-IS (ISO 10589, of which RFC 1142 is the text that comments cite).
 *
 *   circuit, input   a link with its socket, and the checks on what arrives
 *   hello/           adjacencies, the DIS, and the signals of a restart
 *   update/          for each level the database, flooding, and this router's own LSPs
 *   origins          what those LSPs say
 *   routing/         SPF, the choice of routes, and their alternates
 *   resync           learning the database again after a restart
 */
import type { Explainer } from '../protocol/explanation.ts';
import type { Host, Link, Timer } from '../protocol/host.ts';
import type { Heirloom, ProtocolInstance, Resumer } from '../protocol/instance.ts';
import { linksByName } from '../protocol/links.ts';
import type { Finding, Metric } from '../protocol/monitoring.ts';
import type { RouteSink, WatchRoutes } from '../protocol/routes.ts';
import { sameValue } from '../protocol/same-value.ts';
import { SlicedWork } from '../protocol/sliced-work.ts';
import type { StateNode } from '../protocol/state.ts';
import { checkpointOf, type IsisCheckpoint, usableCheckpoint } from './checkpoint.ts';
import { Circuit } from './circuit.ts';
import type { IsisConfig } from './config.ts';
import { isisExplainer } from './explain.ts';
import { Journal } from './journal.ts';
import { isisState } from './model/state.ts';
import { isisFindings, isisMetrics } from './monitoring.ts';
import { Origins } from './origins.ts';
import { Resync } from './resync.ts';
import { Decision } from './routing/decision.ts';
import { MAX_AGE_SECONDS, ZERO_AGE_SECONDS } from './update/database.ts';
import { Update } from './update/update.ts';
import { type Level, LEVELS, type Levels, levelsIn } from './wire/ids.ts';

/** After a cold start: how long routes must rest to count as learned, and the longest wait for that. */
const CATCHING_UP_MS = { rest: 1500, longest: 5000 };
/** Three hellos of a neighbor with the usual timers. */
const RELEARNING_MS = 30_000;
/** For the overload bit to spread, and the routers to act on it. */
const DRAIN_MS = 1000;

export class IsisInstance implements ProtocolInstance<IsisConfig> {
  readonly owner: string;
  readonly startedAt: number;
  readonly journal: Journal;
  readonly updates: Readonly<Record<Level, Update>>;
  readonly origins: Origins;
  readonly decision: Decision;
  readonly resync: Resync;
  readonly explainer: Explainer = isisExplainer(this);
  /** By name. */
  readonly circuits = new Map<string, Circuit>();
  /** Runs while the sequence numbers are used up. */
  readonly suspension: Timer;
  isDraining = false;
  checkpointChanged: () => void = () => {};

  private readonly refresher: SlicedWork;
  private readonly unwatch: () => void;
  private readonly isCold: boolean;
  private drainer: Timer | undefined;

  constructor(
    readonly host: Host,
    public config: IsisConfig,
    sink: RouteSink,
    watchRoutes: WatchRoutes,
    heirloom?: Heirloom,
  ) {
    const { clock, links } = host;
    const checkpoint = usableCheckpoint(heirloom as IsisCheckpoint | undefined, config);
    this.owner = config.owner;
    this.startedAt = clock.now();
    this.isCold = !checkpoint;
    this.journal = new Journal(this);
    this.suspension = clock.timer(() => this.followLinks());
    this.refresher = new SlicedWork(clock, () => {
      this.decision.followExits();
      this.origins.refresh();
      this.checkpointChanged();
    });
    this.resync = new Resync(this, !this.isCold);
    this.updates = { 1: new Update(this, 1), 2: new Update(this, 2) };
    this.origins = new Origins(this, watchRoutes);
    this.decision = new Decision(this, sink);
    this.unwatch = links.watch(() => this.followLinks());
    this.apply(checkpoint);
  }

  get levels(): Level[] {
    return levelsIn(this.config.levels);
  }

  get hasCaughtUp(): boolean {
    const { decision, resync, host } = this;
    if (resync.isResuming) return resync.isSynchronized && decision.isIdle && !this.refresher.isBusy;
    const now = host.clock.now();
    return (
      now - (decision.table.changedAt ?? now) > CATCHING_UP_MS.rest ||
      now - this.startedAt > CATCHING_UP_MS.longest
    );
  }

  get relearningMs(): number {
    return this.isCold ? this.startedAt + RELEARNING_MS - this.host.clock.now() : 0;
  }

  get resumer(): Resumer {
    const { resync } = this;
    return {
      isResuming: resync.isResuming,
      endResuming: () => resync.end(),
      checkpoint: () => checkpointOf(this),
      handOver: (seconds) =>
        this.circuits.forEach(({ hellos }) => hellos.forEach((each) => each.announceRestart(seconds))),
    };
  }

  links(): Link[] {
    return [...this.circuits.values()].flatMap(({ link, isPassive }) => (link && !isPassive ? [link] : []));
  }

  state(): StateNode {
    return isisState(this);
  }

  metrics(): Metric[] {
    return isisMetrics(this);
  }

  findings(): Iterable<Finding> {
    return isisFindings(this);
  }

  /** Something has changed on which our LSPs or our first hops rest. */
  refresh(): void {
    this.refresher.request();
  }

  reconfigure(config: IsisConfig): void {
    const before = this.config;
    if (sameValue(config, before)) return;
    const isOtherRouter = config.systemId !== before.systemId;
    const dropped = isOtherRouter ? before.levels : before.levels & ~config.levels;
    if (isOtherRouter) this.circuits.forEach((circuit) => circuit.close('the system ID has changed'));
    this.config = config;
    for (const level of levelsIn(dropped)) this.updates[level].clear();
    this.apply();
  }

  /** `clear-database`. */
  clear(levels: Levels): void {
    for (const circuit of this.circuits.values()) circuit.dropAdjacencies(levels, 'the database was cleared');
    for (const level of levelsIn(levels)) this.updates[level].clear();
    this.refresh();
  }

  /** RFC 1142 section 7.3.16.1: stays away until every copy of the LSP has expired. */
  suspend(): void {
    const seconds = Math.max(MAX_AGE_SECONDS, this.config.lifetimeSeconds) + ZERO_AGE_SECONDS;
    this.host.log.error(
      { instance: this.config.name, seconds },
      'IS-IS pauses, as its sequence numbers are used up',
    );
    this.suspension.start(1000 * seconds);
    this.followLinks();
    this.clear(this.config.levels);
  }

  drain(done: () => void): void {
    const hasNeighbor = [...this.circuits.values()].some((circuit) =>
      circuit.adjacencies.some(({ isUp }) => isUp),
    );
    this.isDraining = true;
    this.resync.end();
    this.refresh();
    this.drainer = this.host.clock.timer(() => {
      this.retire();
      done();
    });
    this.drainer.start(hasNeighbor ? DRAIN_MS : 0);
  }

  retire(): void {
    for (const circuit of this.circuits.values()) circuit.close('IS-IS stops');
    this.stop();
  }

  stop(): void {
    this.unwatch();
    const { refresher, suspension, drainer, resync, origins, decision, updates, circuits } = this;
    for (const part of [
      ...circuits.values(),
      refresher,
      suspension,
      drainer,
      resync,
      origins,
      decision,
      updates[1],
      updates[2],
    ])
      part?.stop();
  }

  private apply(checkpoint?: IsisCheckpoint): void {
    const { circuits, config } = this;
    for (const [name, circuit] of circuits) {
      if (config.circuits.has(name)) continue;
      circuit.close('the interface is no longer configured');
      circuits.delete(name);
    }
    for (const [name, settings] of config.circuits) {
      const saved = checkpoint?.circuits.find((each) => each.name === name);
      if (circuits.has(name)) circuits.get(name)!.settings = settings;
      else circuits.set(name, new Circuit(this, name, settings, saved));
    }
    this.followLinks();
    for (const circuit of circuits.values()) circuit.followSettings();
    for (const level of LEVELS) this.updates[level].originator.followSettings();
    this.origins.reconfigure();
    this.decision.reconfigure();
  }

  private followLinks(): void {
    const links = linksByName(this.host.links.all(), this.circuits);
    for (const [name, circuit] of this.circuits) circuit.follow(links.get(name));
    this.refresh();
  }
}
