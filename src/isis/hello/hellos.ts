/** What point-to-point links and LANs share: the sending of hellos, and help for a neighbor that restarts. */
import type { Timer } from '../../protocol/host.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { SavedAdjacency } from '../checkpoint.ts';
import type { Circuit } from '../circuit.ts';
import { type CircuitLevelSettings, topologiesOf } from '../config.ts';
import { envelopeOf } from '../keys.ts';
import { type Level, type Levels, levelsIn, type NodeId } from '../wire/ids.ts';
import type { HelloHeader } from '../wire/pdu.ts';
import { NLPID, type Restart, RESTART_FLAG, type ThreeWay, TLV } from '../wire/tlvs.ts';
import { writeHello } from '../wire/write-pdu.ts';
import { addressesTlv, areasTlv, type Bytes, restartTlv, tlv, topologiesTlv } from '../wire/write-tlvs.ts';
import { Adjacency, type Greeting } from './adjacency.ts';
import { RestartRequest } from './restart-request.ts';

const TRIGGERED = { burst: 5, intervalMs: 200 };
/** RFC 1142 section 10.1. */
export const JITTER = 0.25;
const MOST_IPV4_ADDRESSES = 16;

/** One that has passed the acceptance tests. */
export interface Hello {
  readonly greeting: Greeting;
  /** Those of the adjacency. */
  readonly levels: Levels;
  readonly lanNeighbors: readonly string[];
  readonly threeWay?: ThreeWay;
  readonly restart?: Restart;
}

export abstract class Hellos {
  /** By MAC address. */
  readonly adjacencies = new Map<string, Adjacency>();
  readonly request: RestartRequest;
  /** The hold time in our latest hello. */
  promisedSeconds = 0;
  /** The LAN's pseudonode, once its DIS is known. */
  lanId: NodeId | undefined;
  isDis = false;

  private readonly periodic: Timer;
  private readonly triggered: Throttle;
  /** The flags that the next hellos must answer with. */
  private readonly answers = new Map<Adjacency, number>();
  private owesDatabase = false;
  /** The adjacencies of the process before this one. */
  private inherited: readonly SavedAdjacency[] = [];

  constructor(
    readonly circuit: Circuit,
    readonly levels: Levels,
  ) {
    const { clock } = circuit.instance.host;
    this.request = new RestartRequest(this);
    this.periodic = clock.timer(() => {
      this.sendDue();
      this.probe();
    });
    this.triggered = new Throttle(clock, TRIGGERED, () => this.sendDue());
  }

  abstract adjacencyWith(mac: string): Adjacency | undefined;
  abstract hasRoomFor(mac: string): boolean;
  /** Takes an adjacency through its handshake. */
  protected abstract shakeHands(hello: Hello): Adjacency | undefined;
  protected abstract ownPart(): { header: Partial<HelloHeader>; tlvs: Bytes };
  /** Whether it falls to us to give a restarting neighbor the database. */
  protected abstract get isChosenHelper(): boolean;

  /** Whether it falls to us to send periodic CSNPs, and to answer PSNPs. */
  abstract get keepsInStep(): boolean;

  /** Whose settings and keys apply. */
  get level(): Level {
    return levelsIn(this.levels)[0]!;
  }

  /** Nothing that a restart must wait for is under way. A link without neighbors does not count (RFC 8706 section 3.4). */
  get isSettled(): boolean {
    return !this.request.isPending || (this.inherited.length === 0 && this.adjacencies.size === 0);
  }

  /** A normal hello that leaves one of them out would end its adjacency. */
  get hasHeardOldNeighbors(): boolean {
    return this.inherited.every(({ greeting }) => this.adjacencyWith(greeting.mac));
  }

  protected get settings(): CircuitLevelSettings {
    return this.circuit.settings.at[this.level];
  }

  protected get intervalSeconds(): number {
    return this.settings.helloSeconds;
  }

  /** Our hellos have the Restart TLV. */
  private get knowsRestarts(): boolean {
    const { helpsRestarts, restart } = this.circuit.instance.config;
    return helpsRestarts || restart === 'graceful';
  }

  start(saved: readonly SavedAdjacency[]): void {
    const { mode } = this.circuit.instance.resync;
    this.inherited = saved;
    if (mode === 'non-stop') for (const each of saved) this.create(each.greeting, each.levels).resume(each);
    if (mode === 'graceful') this.request.begin();
    this.trigger();
  }

  followSettings(): void {
    for (const adjacency of this.adjacencies.values()) adjacency.followBfd();
    this.trigger();
  }

  trigger(): void {
    this.triggered.request();
  }

  adjacencyChanged(_adjacency: Adjacency, hasComeUp: boolean): void {
    const { flooders, instance } = this.circuit;
    if (hasComeUp && instance.resync.mode === 'starting') this.request.begin();
    for (const level of levelsIn(this.levels)) flooders[level].followSettings();
    instance.refresh();
  }

  receive(hello: Hello): void {
    const { greeting, levels, restart } = hello;
    const { helpsRestarts } = this.circuit.instance.config;
    const flags = restart?.flags ?? 0;
    const flag = flags & (RESTART_FLAG.request | RESTART_FLAG.planned);
    this.request.hear(hello);
    const known = this.adjacencyWith(greeting.mac);
    // RFC 8706 section 3.2: an acknowledgement cannot carry SA, so it does not clear it.
    const isSuppressed =
      flags & (RESTART_FLAG.acknowledge | RESTART_FLAG.plannedAcknowledge)
        ? known?.isSuppressed === true
        : this.knowsRestarts && (flags & RESTART_FLAG.suppress) > 0;
    if (known && (known.greeting.source !== greeting.source || known.greeting.mac !== greeting.mac))
      known.drop('another router has taken its place');
    else if (known && known.levels !== levels) known.drop('its levels have changed');
    else if (known?.isUp && flag > 0 && helpsRestarts) return this.help(known, hello, flag, isSuppressed);
    else if (known?.isUp && flags === RESTART_FLAG.request && known.restartFlag === 0)
      known.drop('it has restarted');

    const adjacency = this.shakeHands(hello);
    if (!adjacency) return;
    this.noteRestart(adjacency, flag & RESTART_FLAG.request);
    adjacency.knowsRestarts = restart !== undefined;
    adjacency.hold(greeting.holdSeconds);
    adjacency.update(greeting, isSuppressed);
    adjacency.vouchForGateways();
    for (const level of levelsIn(levels)) this.circuit.flooders[level].watch.heardHello();
    if (adjacency.restartFlag > 0) this.answer(adjacency, RESTART_FLAG.acknowledge);
    this.request.check();
  }

  /** The last hello of a process that another is to follow. */
  announceRestart(seconds: number): void {
    const { restart, restartSeconds } = this.circuit.instance.config;
    if (restart === 'non-stop') this.send(undefined, Math.max(seconds, this.promisedSeconds));
    // RFC 8706 section 3.2.3: a router that is still starting leaves no forwarding state to go on from.
    if (restart !== 'graceful' || this.circuit.instance.resync.mode === 'starting') return;
    this.send({ flags: RESTART_FLAG.planned, remainingSeconds: restartSeconds });
    this.promisedSeconds = Math.max(this.promisedSeconds, restartSeconds);
  }

  /** With no adjacency left, a hello makes the neighbors give up theirs. It is not padded, as the MTU may have shrunk. */
  sayGoodbye(): void {
    this.request.cancel();
    this.send(undefined, 1, false);
  }

  stop(): void {
    for (const part of [this.periodic, this.triggered, this.request, ...this.adjacencies.values()])
      part.stop();
  }

  protected create(greeting: Greeting, levels: Levels): Adjacency {
    const adjacency = new Adjacency(this, greeting, levels);
    this.adjacencies.set(greeting.mac, adjacency);
    return adjacency;
  }

  /** After the next hello, without which the neighbor would not take it. */
  protected offerDatabase(): void {
    this.owesDatabase = true;
    this.trigger();
  }

  /** RFC 8706 sections 3.2.1 and 3.2.3. */
  private help(
    adjacency: Adjacency,
    { greeting, restart }: Hello,
    flag: number,
    isSuppressed: boolean,
  ): void {
    const isPlan = flag === RESTART_FLAG.planned;
    // Only the first counts, or a router that restarts again and again would keep its adjacency for ever.
    if (adjacency.restartFlag !== flag)
      adjacency.hold((isPlan && restart!.remainingSeconds) || greeting.holdSeconds);
    this.noteRestart(adjacency, flag);
    adjacency.knowsRestarts = true;
    // Section 3.3.1: it may not know the LAN ID yet.
    adjacency.update(
      { ...greeting, ...(greeting.lanId && { lanId: adjacency.greeting.lanId }) },
      isSuppressed,
    );
    this.answer(adjacency, isPlan ? RESTART_FLAG.plannedAcknowledge : RESTART_FLAG.acknowledge);
    if (!isPlan && this.isChosenHelper) this.offerDatabase();
  }

  private noteRestart(adjacency: Adjacency, flag: number): void {
    if (flag === adjacency.restartFlag) return;
    adjacency.restartFlag = flag;
    for (const level of levelsIn(this.levels)) this.circuit.flooders[level].followSettings();
  }

  private answer(adjacency: Adjacency, flag: number): void {
    this.answers.set(adjacency, flag);
    this.trigger();
  }

  private sendDue(): void {
    const { flooders, instance } = this.circuit;
    const { clock, random } = instance.host;
    for (const [{ expiresAt, greeting }, flags] of this.answers)
      this.send({
        flags,
        remainingSeconds: Math.max(0, Math.floor((expiresAt - clock.now()) / 1000)),
        neighbor: greeting.source,
      });
    this.send();
    this.answers.clear();
    if (this.owesDatabase) for (const level of levelsIn(this.levels)) flooders[level].offerAll();
    this.owesDatabase = false;
    this.periodic.start(1000 * this.intervalSeconds * (1 - JITTER * random()));
  }

  /** An empty PSNP passes where padded hellos are too large, so the far end can tell that from silence. */
  private probe(): void {
    const { helloSize, flooders } = this.circuit;
    if (helloSize > 0 && ![...this.adjacencies.values()].some(({ isUp }) => isUp))
      flooders[this.level].sendSnp([]);
  }

  private send(
    restart: Restart = { flags: this.request.flags },
    holdSeconds?: number,
    isPadded: boolean = true,
  ): void {
    const { circuit, level, settings } = this;
    const { instance } = circuit;
    const { config } = instance;
    const { families, levels, isPointToPoint } = circuit.settings;
    const { header, tlvs } = this.ownPart();
    // RFC 3787 section 10: an unnumbered link names an address of the router.
    const numbered = circuit.addressesOf(4).slice(0, MOST_IPV4_ADDRESSES);
    const addresses = {
      4: numbered.length > 0 ? numbered : [instance.origins.addressOf(4) ?? []].flat(),
      6: circuit.addressesOf(6).slice(0, 1),
    };
    const all = [
      ...tlv(
        TLV.protocols,
        families.map((family) => NLPID[family]),
      ),
      ...areasTlv(config.areas),
      ...addressesTlv(families.flatMap((family) => addresses[family])),
      ...(config.isMultiTopology ? topologiesTlv(topologiesOf(config, families).map((id) => ({ id }))) : []),
      ...(this.knowsRestarts ? restartTlv(restart) : []),
      ...tlvs,
    ];
    this.promisedSeconds = holdSeconds ?? Math.ceil(this.intervalSeconds * settings.multiplier);
    const fixed = {
      // The goodbye at a level that was just turned off must still name it.
      circuitType: levels | this.levels,
      source: config.systemId,
      holdSeconds: this.promisedSeconds,
      ...header,
    };
    const hello = writeHello(
      envelopeOf(instance, level, settings.keys),
      fixed,
      all,
      isPadded ? circuit.helloSize : 0,
    );
    circuit.transmit(isPointToPoint ? 'p2p-hello' : 'lan-hello', level, hello);
  }
}
