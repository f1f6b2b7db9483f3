/**
 * One RIFT instance (RFC 9692). Its parts, in the order in which news travels:
 *
 *   interface, lie/, ztp/   find the neighbors and the node's level, and yield adjacencies
 *   origination/            describes the node and its prefixes in TIEs
 *   flooding/               keeps the database in step with the neighbors'
 *   routing/                turns the database into routes, and decides what to advertise south
 *
 * This file only connects them.
 */
import type { Host, Link } from '../protocol/host.ts';
import { matchesPattern } from '../protocol/name-pattern.ts';
import type { RouteSink, WatchRoutes } from '../protocol/routes.ts';
import type { InterfaceSettings, RiftConfig } from './config.ts';
import { Database } from './flooding/database.ts';
import { Flooder } from './flooding/flooder.ts';
import { type AdjacencyObserver, RiftInterface } from './interface.ts';
import { LocalNode } from './local-node.ts';
import { LocalPrefixes } from './origination/local-prefixes.ts';
import { NodeTies } from './origination/node-ties.ts';
import { OwnTies } from './origination/own-ties.ts';
import { PrefixTies } from './origination/prefix-ties.ts';
import { Routing } from './routing/routing.ts';
import { Ztp, type ZtpChange } from './ztp/ztp.ts';

export class RiftInstance {
  readonly node: LocalNode;
  readonly ztp: Ztp;
  readonly database: Database;
  readonly flooder: Flooder;
  readonly routing: Routing;
  /** By link index. */
  readonly interfaces = new Map<number, RiftInterface>();

  private readonly ownTies: OwnTies;
  private readonly nodeTies: NodeTies;
  private readonly prefixTies: PrefixTies;
  private readonly localPrefixes: LocalPrefixes;
  private readonly unwatchLinks: () => void;

  constructor(host: Host, config: RiftConfig, sink: RouteSink, watchRoutes: WatchRoutes) {
    const node = (this.node = new LocalNode(host, config));
    this.ztp = new Ztp(node, (changes) => this.ztpChanged(changes));
    this.database = new Database(node, (key, id, element) => this.routing.tieChanged(key, id, element));
    this.flooder = new Flooder(node, this.database, {
      bumpOwnTie: (header) => this.ownTies.bump(header),
      liesSouth: (systemId) => this.routing.liesSouth(systemId),
    });
    this.ownTies = new OwnTies(node, this.database, (tie) => this.flooder.flood(tie));
    this.nodeTies = new NodeTies(node, this.ownTies);
    this.localPrefixes = new LocalPrefixes(node, (prefix) => {
      this.prefixTies.localChanged(prefix);
      this.routing.localChanged(prefix);
    });
    this.prefixTies = new PrefixTies(node, this.ownTies, this.localPrefixes);
    this.routing = new Routing(node, this.localPrefixes, sink, {
      advertiseSouth: (prefix, advert) => this.prefixTies.advertiseSouth(prefix, advert),
      surveyed: (survey) => this.nodeTies.setSamePlaneTops(survey.samePlaneTops),
    });

    this.localPrefixes.start(watchRoutes);
    for (const link of host.links.all()) this.linkChanged(undefined, link);
    this.unwatchLinks = host.links.watch((before, after) => this.linkChanged(before, after));
  }

  stop(): void {
    this.unwatchLinks();
    for (const riftInterface of this.interfaces.values()) riftInterface.stop();
    const parts = [
      this.ztp,
      this.localPrefixes,
      this.routing,
      this.nodeTies,
      this.prefixTies,
      this.ownTies,
      this.database,
    ];
    for (const part of parts) part.stop();
  }

  private settingsFor({ name, loopback }: Link): InterfaceSettings | undefined {
    const { interfaces, interfacePatterns } = this.node.config;
    if (loopback) return undefined;
    return (
      interfaces.get(name) ?? interfacePatterns.find(({ pattern }) => matchesPattern(pattern, name))?.settings
    );
  }

  private linkChanged(before: Link | undefined, after: Link | undefined): void {
    const running = before && this.interfaces.get(before.index);
    if (running && after) return running.linkChanged(after);
    if (running) {
      this.interfaces.delete(before.index);
      return running.stop();
    }
    const settings = after && this.settingsFor(after);
    if (settings)
      this.interfaces.set(
        after.index,
        new RiftInterface(this.node, after, settings, this.ztp, this.adjacencies),
      );
  }

  private readonly adjacencies: AdjacencyObserver = {
    up: (adjacency) => {
      this.node.adjacencies.add(adjacency);
      this.flooder.add(adjacency);
      this.adjacenciesChanged();
    },
    down: (adjacency) => {
      this.node.adjacencies.delete(adjacency);
      this.flooder.remove(adjacency);
      this.adjacenciesChanged();
    },
    changed: () => this.adjacenciesChanged(),
    receive: (adjacency, received) => this.flooder.receive(adjacency, received),
  };

  private adjacenciesChanged(): void {
    this.nodeTies.update();
    this.routing.update();
    this.prefixTies.updateAudience();
    this.ztp.adjacenciesChanged();
  }

  private ztpChanged(changes: readonly ZtpChange[]): void {
    if (changes.includes('LevelChanged')) {
      this.node.host.log.info({ nodeLevel: this.node.level ?? 'undefined' }, 'level changed');
      // Section 6.7.4, steps 6 and 8.
      this.database.removeOthers();
      this.nodeTies.update();
      this.ownTies.reissueAll();
      this.routing.update();
    }
    for (const { lie } of this.interfaces.values()) for (const change of changes) lie.push(change);
  }
}
