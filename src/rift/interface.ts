/** One link that RIFT runs on: it follows the link's condition, and turns ThreeWay into an adjacency. */
import { FAMILIES, type Family, formatAddress } from '../net/address.ts';
import { formatSystemId, parseSystemId, type SystemId } from '../net/system-id.ts';
import { failedDetection } from '../protocol/findings.ts';
import type { Link, Timer } from '../protocol/host.ts';
import { sameValue } from '../protocol/same-value.ts';
import { Failure } from '../text/failure.ts';
import { type Adjacency, directionOf, type FloodFault, type Port } from './adjacency.ts';
import { BfdGuard } from './bfd-guard.ts';
import type { InterfaceSettings } from './config.ts';
import { advertisedMtu } from './lie/acceptance.ts';
import { LieMachine } from './lie/machine.ts';
import type { LocalNode } from './local-node.ts';
import type { SavedAdjacency } from './restart/checkpoint.ts';
import { LinkStatistics } from './statistics/link.ts';
import { type Received, Transport } from './transport.ts';
import { DEFAULT_LIE_TX_INTERVAL, type LIEPacket, type PacketHeader } from './wire/schema.generated.ts';
import type { Ztp } from './ztp/ztp.ts';

export interface AdjacencyObserver {
  up(adjacency: Adjacency): void;
  changed(adjacency: Adjacency): void;
  down(adjacency: Adjacency): void;
  /** A LIE has arrived, with its word on flooding. */
  heard(adjacency: Adjacency): void;
  isOverrun(adjacency: Adjacency): boolean;
  cablingChanged(): void;
  /** For a fault that will not pass by itself. */
  rejected(link: Link, header: PacketHeader, reason: string): void;
  /** A TIE, TIDE or TIRE. */
  receive(adjacency: Adjacency, received: Received): void;
}

const LIES_PER_HOLDTIME = 3;
/** While the thread may stall, LIEs leave so many times as often, and so are not late when it does. */
const HASTE = 4;
/** Junk brings a new reason with every LIE, and must not fill the log. */
const REJECTIONS_LOGGED_A_MINUTE = 10;
const MINUTE_MS = 60_000;

export class RiftInterface implements Port {
  readonly transport: Transport;
  readonly lie: LieMachine;
  readonly bfd: BfdGuard;
  adjacency: Adjacency | undefined;
  statistics: LinkStatistics;
  floodFault: FloodFault | undefined;
  /** The parent on this link, while it is one of our flood repeaters. */
  floodRepeater: SystemId | undefined;
  /** Its adjacency ends only in this process. */
  private isHandedOver = false;
  private socketFault: string | undefined;
  private loggedRejection: string | undefined;
  private rejectionsLoggedAt: number[] = [];
  private readonly tick: Timer;

  constructor(
    private readonly node: LocalNode,
    public link: Link,
    public settings: InterfaceSettings,
    ztp: Ztp,
    private readonly observer: AdjacencyObserver,
    saved?: SavedAdjacency,
  ) {
    this.statistics = new LinkStatistics(node.host.clock.wallTime());
    this.transport = new Transport(node, this, (received) => this.receive(received));
    this.lie = new LieMachine(node, this, ztp, {
      stateChanged: (_state, _previous, cause) => this.updateAdjacency(cause),
      neighborChanged: () => this.updateAdjacency('the neighbor changed'),
    });
    this.bfd = new BfdGuard(node.host, this, (failed) => {
      this.updateAdjacency('BFD is down');
      if (failed) this.lie.reset('BFD is down');
    });
    this.tick = node.host.clock.timer(() => this.onTick());
    if (saved) this.resume(saved);
    this.onTick();
  }

  get isOverrun(): boolean {
    return this.adjacency !== undefined && this.observer.isOverrun(this.adjacency);
  }

  /** What keeps the link from being used, apart from the neighbor's LIEs. */
  get fault(): string | undefined {
    if (!this.link.up)
      return this.link.enabled ? 'the link has no carrier' : 'the link is administratively down';
    if (this.lie.state === 'three-way' && this.bfd.blocks(this.lie.neighbor!)) return 'BFD is not up';
    const hasAddress = this.transport.families.length > 0;
    if (this.socketFault !== undefined || hasAddress) return this.socketFault;
    return failedDetection(this.link)?.problem ?? 'the link has no usable IPv4 or IPv6 link-local address';
  }

  shuns(family: Family): boolean {
    return this.link.unforwarded?.includes(family) === true && this.node.forwards(family);
  }

  linkChanged(link: Link): void {
    const before = this.link;
    this.link = link;
    // RFC 9692 section 6.2: an adjacency does not outlive a change of the addresses that it was formed on.
    if (!link.up || link.mtu !== before.mtu || !this.transport.isValid) {
      this.transport.close();
      this.lie.reset(link.up ? "the link's MTU or address changed" : 'the link went down');
    } else if (
      this.adjacency &&
      (link.speed !== before.speed || !sameValue(link.unforwarded, before.unforwarded))
    ) {
      this.observer.changed(this.adjacency);
    }
    if (this.openFamilies()) this.lie.push('SendLie');
  }

  /** For settings that leave the sockets as they are. */
  reconfigure(settings: InterfaceSettings): void {
    this.settings = settings;
    this.updateAdjacency('the configuration changed');
    this.onTick();
  }

  reset(cause: string): void {
    this.lie.restart(cause);
  }

  /** The parent on this link has been elected as a flood repeater, or passed over. */
  electionChanged(): void {
    this.followRepeater('the flood repeaters were elected anew');
    this.lie.push('FloodLeadersChanged');
  }

  clearStatistics(): void {
    this.statistics = new LinkStatistics(this.node.host.clock.wallTime());
    this.transport.dropped.clear();
  }

  save(): SavedAdjacency | undefined {
    // A successor could learn nothing over a link that does not flood.
    if (!this.adjacency || this.floodFault) return undefined;
    const { systemId, lie, ...neighbor } = this.adjacency.neighbor;
    const { local: localNonce, remote: remoteNonce, ageMs } = this.transport.nonces;
    return {
      linkId: this.link.index,
      footing: this.footing,
      localNonce,
      localNonceAgeMs: Math.round(ageMs),
      remoteNonce,
      bfdIsUp: this.bfd.seemsUp,
      neighbor: {
        ...neighbor,
        systemId: formatSystemId(systemId),
        lie: { ...lie, neighbor: undefined } as LIEPacket,
      },
    };
  }

  /** Asks the neighbor to wait for our successor. */
  handOver(holdtime: number): void {
    this.isHandedOver = true;
    if (this.adjacency && !this.floodFault) this.lie.sendLie(Math.max(holdtime, this.settings.holdtime));
    this.bfd.close();
  }

  stop(): void {
    this.tick.stop();
    this.lie.stop();
    this.transport.close();
    this.setMiscabled(false);
  }

  /** What an adjacency does not outlive a change of (section 6.2). */
  private get footing(): string {
    const { link, settings, transport } = this;
    const sources = FAMILIES.map((family) => transport.sourceOf(family)).map(
      (source) => source && formatAddress(source),
    );
    return [
      link.name,
      advertisedMtu(this),
      this.node.config.liePort,
      settings.floodPort,
      settings.ipv4Forwarding,
      ...sources,
    ].join(' ');
  }

  private resume({
    footing,
    localNonce,
    remoteNonce,
    localNonceAgeMs,
    bfdIsUp,
    neighbor,
  }: SavedAdjacency): void {
    this.openFamilies();
    if (footing !== this.footing) return;
    this.transport.nonces.resume(localNonce, remoteNonce, localNonceAgeMs);
    this.bfd.resume(bfdIsUp);
    this.lie.resume({
      ...neighbor,
      systemId: parseSystemId(neighbor.systemId)!,
      addresses: { ...neighbor.addresses },
    });
    this.updateAdjacency('riftd restarted');
  }

  private onTick(): void {
    const seconds = Math.min(DEFAULT_LIE_TX_INTERVAL, this.settings.holdtime / LIES_PER_HOLDTIME);
    this.tick.start(this.node.untilTick((seconds * 1000) / (this.node.host.mayStall() ? HASTE : 1)));
    if (this.socketFault !== undefined || this.transport.families.length === 0) this.openFamilies();
    this.transport.nonces.advanceIfDue();
    this.lie.push('TimerTick');
    // Judged only at ticks, so that the moments in which ZTP has not settled are not flooded.
    this.setMiscabled(this.lie.isMiscabled);
  }

  private setMiscabled(miscabled: boolean): void {
    const { miscabledLinks } = this.node;
    if (miscabled === miscabledLinks.has(this.link.index)) return;
    if (miscabled) miscabledLinks.add(this.link.index);
    else miscabledLinks.delete(this.link.index);
    this.observer.cablingChanged();
  }

  /** Tells whether any was opened. One that fails is tried again at each tick. */
  private openFamilies(): boolean {
    let opened = false;
    let fault: string | undefined;
    for (const family of this.link.up ? this.settings.families : []) {
      try {
        opened = this.transport.open(family) || opened;
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        fault = error.message;
      }
    }
    if (fault !== undefined && fault !== this.socketFault) {
      this.node.host.log.error({ interface: this.link.name, reason: fault }, 'cannot open a socket');
    }
    this.socketFault = fault;
    return opened;
  }

  private receive(received: Received): void {
    const { header, content } = received.packet;
    if (content.lie) {
      this.receiveLie(received);
    } else if (!this.adjacency) {
      this.transport.drop('not-three-way');
    } else if (!content.tie && header.sender !== this.adjacency.neighbor.systemId) {
      this.transport.drop('wrong-sender', formatSystemId(header.sender));
    } else {
      this.observer.receive(this.adjacency, received);
    }
  }

  private receiveLie(received: Received): void {
    this.statistics.liesReceived++;
    this.statistics.lieReceivedAt = this.node.host.clock.wallTime();
    this.lie.receive(received);
    this.logRejection();
    const { verdict } = this.lie;
    // A level that ZTP has yet to find is no error.
    if (typeof verdict === 'object' && (verdict.miscabled || !verdict.offersLevel))
      this.observer.rejected(this.link, received.packet.header, verdict.reason);
    if (verdict === 'accepted') this.vouchForGateways();
    if (this.adjacency) this.observer.heard(this.adjacency);
  }

  /** Also while the adjacency waits for BFD, whose packets need the neighbor's MAC address too. */
  private vouchForGateways(): void {
    const { state, neighbor } = this.lie;
    if (state !== 'three-way' || !neighbor) return;
    const holdMs = 1000 * neighbor.lie.holdtime;
    for (const gateway of [neighbor.addresses[4], neighbor.addresses[6]]) {
      if (gateway) this.node.host.gateways.heard({ linkIndex: this.link.index, gateway, holdMs });
    }
  }

  private followRepeater(reason: string): void {
    const parent = this.adjacency?.direction === 'north' ? this.adjacency.neighbor.systemId : undefined;
    const repeater = parent !== undefined && this.node.passedOver.has(parent) ? undefined : parent;
    if (repeater !== this.floodRepeater) this.statistics.repeaterChanged(reason);
    this.floodRepeater = repeater;
  }

  /** Once for each new reason. One that is over the limit is logged later, if it lasts. */
  private logRejection(): void {
    const rejection = typeof this.lie.verdict === 'object' ? this.lie.verdict : undefined;
    if (rejection && rejection.reason !== this.loggedRejection) {
      const now = this.node.host.clock.now();
      const recent = this.rejectionsLoggedAt.filter((time) => now - time < MINUTE_MS);
      if (recent.length >= REJECTIONS_LOGGED_A_MINUTE) return;
      this.rejectionsLoggedAt = [...recent, now];
      const level = rejection.offersLevel ? 'info' : 'warn';
      this.node.host.log[level]({ interface: this.link.name, reason: rejection.reason }, 'LIE rejected');
    }
    this.loggedRejection = rejection?.reason;
  }

  private updateAdjacency(reason: string): void {
    this.node.checkpointChanged(false);
    const { host, level, neighborRecords } = this.node;
    const neighbor = this.lie.state === 'three-way' ? this.lie.neighbor : undefined;
    this.bfd.follow(neighbor);
    // Without a level, the LevelChanged that says so is next in the queue.
    const usable = neighbor && level !== undefined && !this.bfd.blocks(neighbor);
    const held = this.adjacency;
    if (held && usable) {
      this.observer.changed(held);
    } else if (held) {
      this.adjacency = undefined;
      neighborRecords.adjacencyDown(held.neighbor.systemId);
      this.followRepeater('the adjacency went down');
      this.observer.down(held);
      if (!this.isHandedOver)
        host.log.info({ ...this.describe(held), reason: this.fault ?? reason }, 'adjacency down');
    } else if (usable) {
      const adjacency = {
        port: this,
        neighbor,
        direction: directionOf(neighbor.level, level),
        upSince: host.clock.now(),
        statistics: neighborRecords.adjacencyUp(neighbor.systemId),
      };
      this.adjacency = adjacency;
      if (this.floodFault?.neighbor !== neighbor.systemId) this.floodFault = undefined;
      this.followRepeater('the adjacency came up');
      this.observer.up(adjacency);
      host.log.info(this.describe(adjacency), 'adjacency up');
    }
  }

  private describe({ neighbor, direction }: Adjacency): Record<string, string | undefined> {
    return {
      interface: this.link.name,
      systemId: formatSystemId(neighbor.systemId),
      neighbor: neighbor.lie.name,
      direction,
    };
  }
}
