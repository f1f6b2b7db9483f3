/** The links that an instance runs on: those that its configuration names, for as long as they exist. */
import type { Link } from '../protocol/host.ts';
import { configuredName } from '../protocol/links.ts';
import { patternFor } from '../protocol/name-pattern.ts';
import { sameValue } from '../protocol/same-value.ts';
import type { InterfaceSettings, RiftConfig } from './config.ts';
import { type AdjacencyObserver, RiftInterface } from './interface.ts';
import type { LocalNode } from './local-node.ts';
import type { SavedAdjacency } from './restart/checkpoint.ts';
import type { Ztp } from './ztp/ztp.ts';

/** What cannot change under an adjacency (RFC 9692 section 6.2), or under its sockets. */
function foundationOf(config: RiftConfig, settings: InterfaceSettings): unknown {
  const { hopLimit, liePort, receiveGroup } = config;
  const { floodPort, families, source, mtu, ipv4Forwarding, acceptsBroadcast } = settings;
  return [
    hopLimit,
    liePort,
    receiveGroup,
    floodPort,
    families,
    source,
    mtu,
    ipv4Forwarding,
    acceptsBroadcast,
  ];
}

export class Interfaces {
  /** By link index. */
  readonly running = new Map<number, RiftInterface>();
  private unwatch: (() => void) | undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly ztp: Ztp,
    private readonly observer: AdjacencyObserver,
  ) {}

  start(saved: readonly SavedAdjacency[] = []): void {
    const { node } = this;
    const { links } = node.host;
    // The best offer goes first, so that ZTP never sees a reason to change the level.
    const offered = ({ neighbor }: SavedAdjacency): number =>
      neighbor.lie.not_a_ztp_offer ? -1 : neighbor.level;
    for (const adjacency of saved.toSorted((a, b) => offered(b) - offered(a))) {
      // No adjacency outlives a change of level (section 6.2.1), so a derived one needs the offer that it came from.
      const levelStands =
        node.configuredLevel !== undefined ||
        node.adjacencies.size > 0 ||
        offered(adjacency) - 1 === node.level;
      if (!levelStands) break;
      const link = links.byIndex(adjacency.linkId);
      if (link) this.add(link, adjacency);
    }
    for (const link of links.all()) if (!this.running.has(link.index)) this.add(link);
    this.unwatch = links.watch((before, after) => {
      const running = before && this.running.get(before.index);
      if (!after) this.remove(running);
      else if (running) running.linkChanged(after);
      else this.add(after);
      if (running && after && !sameValue(before.altNames, after.altNames)) this.follow(after, node.config);
    });
  }

  stop(): void {
    this.unwatch?.();
    for (const running of this.running.values()) this.remove(running);
  }

  reconfigure(before: RiftConfig): void {
    for (const link of this.node.host.links.all()) this.follow(link, before);
  }

  /** `before` is the configuration under which the link has run. */
  private follow(link: Link, before: RiftConfig): void {
    const [running, settings] = [this.running.get(link.index), this.settingsFor(link)];
    if (
      running &&
      settings &&
      sameValue(foundationOf(before, running.settings), foundationOf(this.node.config, settings))
    ) {
      running.reconfigure(settings);
    } else {
      this.remove(running);
      this.add(link);
    }
  }

  private settingsFor(link: Link): InterfaceSettings | undefined {
    const { interfaces, interfacePatterns } = this.node.config;
    if (link.loopback) return undefined;
    const [name, pattern] = [configuredName(link, interfaces), patternFor(link, interfacePatterns)];
    return name === undefined ? pattern?.settings : (pattern?.inherited?.get(name) ?? interfaces.get(name));
  }

  private add(link: Link, saved?: SavedAdjacency): void {
    const settings = this.settingsFor(link);
    if (settings)
      this.running.set(
        link.index,
        new RiftInterface(this.node, link, settings, this.ztp, this.observer, saved),
      );
  }

  private remove(running: RiftInterface | undefined): void {
    if (!running) return;
    this.running.delete(running.link.index);
    running.stop();
  }
}
