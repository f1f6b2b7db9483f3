/** An interface of an instance: its link, its socket, and what runs on them. */
import { type Address, addressFamily, type Family, isLinkLocal, isLoopback } from '../net/address.ts';
import { OSI_LLC_HEADER } from '../net/llc.ts';
import { Drops } from '../protocol/drops.ts';
import type { Link, LinkAddress, LlcSocket, LogFields, Timer } from '../protocol/host.ts';
import { facesNeighbors } from '../protocol/links.ts';
import { Throttle } from '../protocol/throttle.ts';
import { Failure } from '../text/failure.ts';
import type { SavedCircuit } from './checkpoint.ts';
import type { CircuitSettings } from './config.ts';
import { CircuitCounters, COUNTED_AS, PacketCounts } from './counters.ts';
import type { Adjacency } from './hello/adjacency.ts';
import type { Hellos } from './hello/hellos.ts';
import { Lan } from './hello/lan.ts';
import { PointToPoint } from './hello/point-to-point.ts';
import { type DropReason, receive } from './input.ts';
import type { IsisInstance } from './instance.ts';
import { Flooder } from './update/flooder.ts';
import { type Level, type Levels, levelsIn } from './wire/ids.ts';
import type { PduKind } from './wire/pdu.ts';
import { UNUSABLE_METRIC } from './wire/tlvs.ts';

const ALL_SYSTEMS = '09:00:2b:00:00:05';
const ALL_OF_LEVEL = { 1: '01:80:c2:00:00:14', 2: '01:80:c2:00:00:15' };
const LARGEST_PSEUDONODE = 255;
const RETRY_MS = 5000;
/** RFC 1142 section 7.3.15.6 lets so many LSPs follow each other at once. */
const LSP_BURST = 10;

export class Circuit {
  link: Link | undefined;
  /** Why it is down. */
  fault: string | undefined = 'it has not started';
  /** While it is up: what no adjacency outlasts a change of. */
  footing: string | undefined;
  /** Our number for the LAN. */
  pseudonode: number;
  hellos: Hellos[] = [];
  upSince = 0;
  /** A valid PDU has come since it went up. */
  hasHeard = false;
  /** When a probe last came from a router whose hellos we do not hear. */
  probedAt = -Infinity;
  rejection: { readonly reason: string; readonly at: number } | undefined;
  readonly place: LogFields;
  readonly flooders: Readonly<Record<Level, Flooder>>;
  readonly pace = { burst: LSP_BURST, intervalMs: 0 };
  /** Sends one LSP each time. */
  readonly pacer: Throttle;
  readonly drops: Drops<DropReason>;
  readonly countingSince: number;
  readonly received = { 1: new PacketCounts(), 2: new PacketCounts() };
  readonly sent = { 1: new PacketCounts(), 2: new PacketCounts() };
  /** Each level and topology in which a prefix has had no way but this link, which does not carry its family. */
  readonly deadEnds = new Set<string>();
  readonly counters = new CircuitCounters();

  /** Of an LSP that may be too large for the way to the neighbor. */
  private doubtedSize = 0;
  private socket: LlcSocket | undefined;
  private readonly retry: Timer;

  constructor(
    readonly instance: IsisInstance,
    readonly name: string,
    public settings: CircuitSettings,
    private saved?: SavedCircuit,
  ) {
    const { host, config } = instance;
    this.place = { instance: config.name, interface: name };
    this.pseudonode = saved?.pseudonode ?? 0;
    this.countingSince = host.clock.wallTime();
    this.drops = new Drops(host, 'an IS-IS PDU was dropped', this.place);
    this.flooders = { 1: new Flooder(this, 1), 2: new Flooder(this, 2) };
    this.retry = host.clock.timer(() => this.follow(this.link));
    let turn = 0;
    this.pacer = new Throttle(host.clock, this.pace, () => {
      const waiting = Object.values(this.flooders).filter(({ hasLspToSend }) => hasLspToSend);
      waiting[turn++ % waiting.length]?.sendLsp();
      if (waiting.some(({ hasLspToSend }) => hasLspToSend)) this.pacer.request();
    });
  }

  get isPassive(): boolean {
    return this.settings.isPassive || this.link?.loopback === true;
  }

  /** The largest PDU that the link carries. */
  get capacity(): number {
    return Math.min(this.link!.mtu - OSI_LLC_HEADER.length, 0xffff);
  }

  /** What hellos are padded to. */
  get helloSize(): number {
    return this.settings.padsHellos ? this.capacity : Math.min(this.doubtedSize, this.capacity);
  }

  get adjacencies(): Adjacency[] {
    return this.hellos.flatMap(({ adjacencies }) => [...adjacencies.values()]);
  }

  /** Those that are worth telling other routers. */
  get subnets(): LinkAddress[] {
    const { link, settings } = this;
    return (link?.up ? link.addresses : []).filter(
      ({ address }) =>
        settings.families.includes(addressFamily(address)) && !isLinkLocal(address) && !isLoopback(address),
    );
  }

  /** A neighbor may take the first for its gateway, so a service address comes last. */
  addressesOf(family: Family): Address[] {
    const own = this.link!.addresses.toSorted((a, b) => +facesNeighbors(b) - +facesNeighbors(a))
      .map(({ address }) => address)
      .filter((address) => addressFamily(address) === family);
    return family === 4 ? own : own.filter(isLinkLocal);
  }

  doubtSize(bytes: number): void {
    this.doubtedSize = Math.max(this.doubtedSize, bytes);
  }

  hellosAt(level: Level): Hellos | undefined {
    return this.hellos.find(({ levels }) => levels & level);
  }

  neighborsAt(level: Level): Adjacency[] {
    return [...(this.hellosAt(level)?.adjacencies.values() ?? [])].filter(
      ({ isUp, levels }) => isUp && levels & level,
    );
  }

  metric(level: Level, topology: number): number {
    const { referenceBandwidth, at } = this.instance.config;
    const speed = this.link?.speed;
    const bySpeed =
      referenceBandwidth && speed
        ? Math.min(Math.max(1, Math.floor(referenceBandwidth / speed)), UNUSABLE_METRIC - 1)
        : undefined;
    return this.settings.at[level].metrics[topology] ?? bySpeed ?? at[level].defaultMetrics[topology]!;
  }

  transmit(kind: PduKind, level: Level, pdu: Uint8Array): void {
    this.sent[level][COUNTED_AS[kind]]++;
    this.socket?.send(pdu, this.settings.isPointToPoint ? ALL_SYSTEMS : ALL_OF_LEVEL[level]);
  }

  follow(link: Link | undefined): void {
    const before = this.link;
    const { levels, isPointToPoint, isPassive } = this.settings;
    const fault = this.faultOf(link);
    const footing =
      fault === undefined
        ? JSON.stringify([link!.index, link!.mac, levels, isPointToPoint, isPassive])
        : undefined;
    if (footing !== this.footing) this.close(fault ?? 'the link or its settings have changed');
    this.link = link;
    if (fault !== undefined) this.fault = fault;
    else if (this.footing === undefined) this.open(footing!);
    else if (link !== before) this.followSettings();
    this.saved = undefined;
  }

  followSettings(): void {
    this.pace.intervalMs = this.settings.pacingMs;
    for (const hellos of this.hellos) hellos.followSettings();
    for (const flooder of Object.values(this.flooders)) flooder.followSettings();
  }

  dropAdjacencies(levels: Levels, reason: string): void {
    for (const adjacency of this.adjacencies) if (adjacency.levels & levels) adjacency.drop(reason);
  }

  /** Tells the neighbors. */
  close(reason: string): void {
    if (this.footing === undefined) return void this.retry.stop();
    this.dropAdjacencies(3, reason);
    for (const hellos of this.hellos) hellos.sayGoodbye();
    this.halt();
    [this.footing, this.fault] = [undefined, reason];
    this.instance.journal.notify('if-state-change', this, () => ({ state: 'down' }));
  }

  stop(): void {
    this.halt();
    this.pacer.stop();
  }

  private halt(): void {
    for (const part of [...this.hellos.splice(0), ...Object.values(this.flooders), this.retry]) part.stop();
    this.socket?.close();
    [this.socket, this.doubtedSize] = [undefined, 0];
  }

  private faultOf(link: Link | undefined): string | undefined {
    const { suspension, config } = this.instance;
    if (suspension.running) return 'IS-IS waits for an LSP with the highest sequence number to expire';
    if (!link) return 'there is no such link';
    if (!link.up) return 'the link is down';
    if (this.settings.isPassive || link.loopback) return undefined;
    if (link.mac === undefined) return 'the link is not Ethernet';
    const needed = config.lspSize + OSI_LLC_HEADER.length;
    return link.mtu < needed
      ? `the MTU is ${link.mtu}, and an lsp-mtu of ${config.lspSize} needs ${needed}`
      : undefined;
  }

  private open(footing: string): void {
    const { host, journal } = this.instance;
    try {
      if (!this.isPassive) this.listen();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (this.fault !== error.message)
        host.log.warn({ ...this.place, cause: error.message }, 'IS-IS cannot use the link');
      this.fault = error.message;
      this.counters.initFails++;
      return this.retry.start(RETRY_MS);
    }
    [this.footing, this.fault, this.upSince, this.hasHeard] = [footing, undefined, host.clock.now(), false];
    journal.notify('if-state-change', this, () => ({ state: 'up' }));
    const saved = this.saved?.footing === footing ? this.saved.adjacencies : [];
    for (const hellos of this.hellos) hellos.start(saved.filter(({ levels }) => levels & hellos.levels));
    this.instance.refresh();
  }

  private listen(): void {
    const { instance, settings, link } = this;
    if (!settings.isPointToPoint) this.pseudonode ||= this.freePseudonode();
    this.socket = instance.host.openLlc({
      linkIndex: link!.index,
      groups: [ALL_SYSTEMS, ...Object.values(ALL_OF_LEVEL)],
      receive: (payload, mac) => receive(this, payload, mac),
    });
    this.hellos = settings.isPointToPoint
      ? [new PointToPoint(this, settings.levels)]
      : levelsIn(settings.levels).map((level) => new Lan(this, level));
  }

  private freePseudonode(): number {
    const taken = new Set(Array.from(this.instance.circuits.values(), ({ pseudonode }) => pseudonode));
    for (let number = 1; number <= LARGEST_PSEUDONODE; number++) if (!taken.has(number)) return number;
    throw new Failure(`only ${LARGEST_PSEUDONODE} interfaces can be of the type broadcast`);
  }
}
