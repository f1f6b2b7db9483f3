/**
 * One RIFT instance (RFC 9692). Its parts, in the order in which news travels:
 *
 *   interface, lie/, ztp/   find the neighbors and the node's level, and yield adjacencies
 *   origination/            describes the node and its prefixes in TIEs
 *   flooding/               keeps the database in step with the neighbors'
 *   routing/                turns the database into routes, and decides what to advertise south
 *   key-value/              chooses and passes on keys
 *   guided/                 filters and passes on guided prefixes, which narrow routes
 *   restart/                goes on from a checkpoint, and drains before a stop
 *
 * This file only connects them.
 */
import { formatSystemId } from '../net/system-id.ts';
import type { Host } from '../protocol/host.ts';
import type { Finding, Metric, Monitored } from '../protocol/monitoring.ts';
import type { RouteSink, WatchRoutes } from '../protocol/routes.ts';
import { sameValue } from '../protocol/same-value.ts';
import type { RiftConfig } from './config.ts';
import { Database } from './flooding/database.ts';
import { Flooder } from './flooding/flooder.ts';
import { passedOver, pseudoRandomOf } from './flooding/repeaters.ts';
import { isNodeTie } from './flooding/tie.ts';
import { Guidance } from './guided/guidance.ts';
import type { AdjacencyObserver, RiftInterface } from './interface.ts';
import { Interfaces } from './interfaces.ts';
import { KeyValueStore } from './key-value/store.ts';
import { LocalNode } from './local-node.ts';
import { ErrorSet } from './model/error-set.ts';
import { riftFindings } from './monitoring/findings.ts';
import { riftMetrics } from './monitoring/metrics.ts';
import { LocalPrefixes } from './origination/local-prefixes.ts';
import { NodeTies } from './origination/node-ties.ts';
import { OwnTies } from './origination/own-ties.ts';
import { PrefixTies } from './origination/prefix-ties.ts';
import { adjacenciesOf, type Heritage, type RiftCheckpoint } from './restart/checkpoint.ts';
import { Transitions } from './restart/transitions.ts';
import { Routing } from './routing/routing.ts';
import { parentsOf, type Survey } from './routing/survey.ts';
import { TIETypeType } from './wire/schema.generated.ts';
import { Ztp, type ZtpChange } from './ztp/ztp.ts';

/** The settings that may change any route without changing a path. */
function selectionOf({
  allPaths,
  maximumClockDeltaMs,
  fabricPrefix,
  originatesDefault,
}: RiftConfig): unknown {
  return [allPaths, maximumClockDeltaMs, fabricPrefix, originatesDefault];
}

export class RiftInstance implements Monitored {
  readonly node: LocalNode;
  readonly ztp: Ztp;
  readonly database: Database;
  readonly flooder: Flooder;
  readonly routing: Routing;
  readonly keyValues: KeyValueStore;
  readonly localPrefixes: LocalPrefixes;
  /** Only while it is on. */
  guidance: Guidance | undefined;

  /** It went on from a checkpoint, or waits for an instance that did, and issues no TIE yet. */
  isResuming = false;

  private readonly transitions: Transitions;
  private readonly links: Interfaces;
  private readonly errors: ErrorSet;
  private readonly ownTies: OwnTies;
  private readonly nodeTies: NodeTies;
  private readonly prefixTies: PrefixTies;
  private readonly pseudoRandom: number;

  constructor(
    host: Host,
    config: RiftConfig,
    private readonly sink: RouteSink,
    private readonly watchRoutes: WatchRoutes,
    heritage?: Heritage,
  ) {
    const node = (this.node = new LocalNode(host, config, () => this.selfChanged()));
    const saved = heritage && node.inherit(heritage) ? heritage.checkpoint : undefined;
    this.pseudoRandom =
      saved?.pseudoRandom ?? pseudoRandomOf(config.systemId, BigInt(Math.floor(host.random() * 2 ** 53)));
    this.errors = new ErrorSet(node);
    this.ztp = new Ztp(node, (changes) => this.ztpChanged(changes));
    this.database = new Database(node, (tie, element) => {
      const {
        key,
        header: { tieid: id },
      } = tie;
      if (isNodeTie(id)) this.routing.statistics.nodeTieChanged(tie);
      if (id.tietype === TIETypeType.KeyValueTIEType) this.keyValues.tieChanged(key, id, element?.keyvalues);
      else if (id.tietype === TIETypeType.PGPrefixTIEType)
        this.guidance?.tieChanged(key, id, element?.guided_prefixes);
      else this.routing.tieChanged(key, id, element);
    });
    this.flooder = new Flooder(node, this.database, {
      bumpOwnTie: (header) => this.ownTies.bump(header),
      liesSouth: (systemId) => this.routing.liesSouth(systemId),
      tieError: (tie, size, reason) => this.errors.tieError(tie, size, reason),
      floodFaultChanged: () => this.adjacenciesChanged(),
      inrushChanged: () => this.interfaces.forEach(({ lie }) => lie.push('SendLie')),
    });
    this.ownTies = new OwnTies(node, this.database, (tie) => this.flooder.flood(tie));
    this.nodeTies = new NodeTies(node, this.ownTies);
    this.localPrefixes = new LocalPrefixes(node, watchRoutes, (prefix) => {
      this.prefixTies.localChanged(prefix);
      this.routing.localChanged(prefix);
      this.guidance?.reservedChanged(prefix);
    });
    this.prefixTies = new PrefixTies(node, this.ownTies, this.localPrefixes);
    this.routing = new Routing(node, this.localPrefixes, sink, {
      advertiseSouth: (prefix, advert) => this.prefixTies.advertiseSouth(prefix, advert),
      surveyed: (survey) => this.surveyed(survey),
    });
    this.keyValues = new KeyValueStore(node, this.ownTies, this.routing);
    this.links = new Interfaces(node, this.ztp, this.adjacencies);
    this.transitions = new Transitions(node, this.flooder, this.ownTies);

    this.localPrefixes.start();
    this.keyValues.update();
    this.configureGuidance();
    this.links.start(saved && adjacenciesOf(heritage!));
    if (node.adjacencies.size > 0) {
      this.ownTies.resumeSequences(saved?.sequences ?? []);
      this.beginResuming();
    } else if (saved) this.startCold();
  }

  /** Whether it knows again all that the last process knew. */
  get hasCaughtUp(): boolean {
    return (
      this.transitions.isResynchronised &&
      ![this.routing, this.prefixTies, this.guidance].some((part) => part?.isBusy)
    );
  }

  /** Whether only a packet or a link could make it act. */
  get isIdle(): boolean {
    return this.ztp.state === 'updating-clients' && !this.ownTies.isIssuing && this.hasCaughtUp;
  }

  /** By link index. */
  get interfaces(): ReadonlyMap<number, RiftInterface> {
    return this.links.running;
  }

  checkpoint(): RiftCheckpoint | undefined {
    const { config, level, generation, overload, isDraining } = this.node;
    const ports = [...this.interfaces.values()].filter(
      ({ adjacency, floodFault }) => adjacency && !floodFault,
    );
    if (level === undefined || ports.length === 0 || isDraining) return undefined;
    return {
      systemId: formatSystemId(config.systemId),
      level,
      generation,
      pseudoRandom: this.pseudoRandom,
      overload: overload.save(),
      holdMs:
        1000 * Math.max(...ports.map(({ lie, settings }) => lie.lastSent?.holdtime ?? settings.holdtime)),
      adjacencies: ports.map((port) => port.save()!),
      sequences: this.ownTies.saveSequences(),
    };
  }

  beginResuming(): void {
    this.isResuming = true;
    this.transitions.beginResuming();
  }

  endResuming(): void {
    this.isResuming = false;
    this.transitions.endResuming();
  }

  /** Turns traffic away, and withdraws our prefixes. */
  drain(done: () => void): void {
    this.node.isDraining = true;
    this.transitions.drain(() => this.selfChanged(), done);
  }

  get hasTwin(): boolean {
    return this.ownTies.hasTwin;
  }

  metrics(): Metric[] {
    return riftMetrics(this);
  }

  findings(): Finding[] {
    return riftFindings(this);
  }

  stop(): void {
    const parts = [
      this.transitions,
      this.links,
      this.ztp,
      this.localPrefixes,
      this.routing,
      this.keyValues,
      this.guidance,
      this.nodeTies,
      this.prefixTies,
      this.ownTies,
      this.flooder,
      this.database,
      this.errors,
      this.node.overload,
    ];
    for (const part of parts) part?.stop();
  }

  /** Disturbs only what has changed. The system ID must stay the same. */
  reconfigure(config: RiftConfig): void {
    const { node } = this;
    const before = node.config;
    node.config = config;
    node.overload.configure(config.overload);
    if (before.level !== config.level || before.hierarchy !== config.hierarchy)
      this.ztp.configuredLevelChanged();
    if (before.tieLifetime !== config.tieLifetime) this.ownTies.reissueAll();
    if (before.tideInterval !== config.tideInterval)
      this.flooder.exchanges.forEach(({ tides }) => tides.sendSoon());
    if (!sameValue(selectionOf(before), selectionOf(config))) this.routing.reconsider();
    this.ownTies.followKeys();
    this.localPrefixes.reconfigure();
    this.configureGuidance();
    this.links.reconfigure(before);
    this.selfChanged();
  }

  private readonly adjacencies: AdjacencyObserver = {
    up: (adjacency) => {
      this.node.adjacencies.add(adjacency);
      this.flooder.add(adjacency);
      this.transitions.adjacencyUp(adjacency);
      this.adjacenciesChanged();
    },
    down: (adjacency) => {
      this.node.adjacencies.delete(adjacency);
      this.flooder.remove(adjacency);
      this.adjacenciesChanged();
    },
    changed: () => this.adjacenciesChanged(),
    heard: (adjacency) => this.flooder.heardLie(adjacency),
    isOverrun: (adjacency) => this.flooder.isOverrun(adjacency),
    cablingChanged: () => this.nodeTies.update(),
    rejected: (link, header, reason) => this.errors.neighborError(link, header, reason),
    receive: (adjacency, received) => this.flooder.receive(adjacency, received),
  };

  /** No adjacency could be kept, so nothing bears out the saved level. */
  private startCold(): void {
    this.node.generation = 0;
    this.node.overload.startOver();
    this.selfChanged();
    this.ztp.configuredLevelChanged();
  }

  private configureGuidance(): void {
    const { node, database, ownTies, localPrefixes: local, routing, sink, watchRoutes } = this;
    const { guidance: settings } = node.config;
    if (settings && this.guidance) return this.guidance.reconfigure(settings);
    this.guidance?.turnOff();
    this.guidance =
      settings && new Guidance(node, settings, { database, ownTies, local, routing, sink, watchRoutes });
  }

  private selfChanged(): void {
    this.nodeTies.update();
    this.routing.statistics.selfChanged();
    this.routing.update();
  }

  private adjacenciesChanged(): void {
    this.selfChanged();
    this.prefixTies.updateAudience();
    this.ztp.adjacenciesChanged();
  }

  private surveyed(survey: Survey): void {
    this.nodeTies.setSamePlaneTops(survey.samePlaneTops);
    this.keyValues.update();
    this.guidance?.update();

    const { node, pseudoRandom } = this;
    const { floodReduction, floodRedundancy: redundancy, floodSimilarity: similarity } = node.config;
    const before = node.passedOver;
    node.passedOver = passedOver(floodReduction ? parentsOf(survey) : [], {
      pseudoRandom,
      redundancy,
      similarity,
    });
    // New repeaters are told before the old ones are relieved (section 6.3.9, rule 2).
    for (const [from, to] of [
      [before, node.passedOver],
      [node.passedOver, before],
    ] as const) {
      if (from.size === 0) continue;
      for (const port of this.interfaces.values()) {
        const { neighbor } = port.lie;
        if (neighbor && from.has(neighbor.systemId) && !to.has(neighbor.systemId)) port.electionChanged();
      }
    }
  }

  private ztpChanged(changes: readonly ZtpChange[]): void {
    if (changes.includes('LevelChanged')) {
      this.node.host.log.info({ nodeLevel: this.node.level ?? 'undefined' }, 'level changed');
      for (const { statistics } of this.interfaces.values()) statistics.levelChanges++;
      // Section 6.7.4, steps 6 and 8.
      this.database.removeOthers();
      this.selfChanged();
      this.ownTies.reissueAll();
    }
    for (const { lie } of this.interfaces.values()) for (const change of changes) lie.push(change);
  }
}
