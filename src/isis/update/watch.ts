/**
 * Finds out that a circuit passes hellos and not LSPs. Whatever raises a suspicion, the verdict waits until probes
 * have failed while the neighbor was heard, so neither load nor a restart leads to one.
 *
 * On a point-to-point link the probe is our first LSP, which a PSNP must acknowledge (RFC 1142 section 7.3.15.1).
 * A LAN has no acknowledgements. There the DIS's CSNPs show that it keeps lacking that LSP, or that we keep lacking one.
 */
import type { Timer } from '../../protocol/host.ts';
import type { Circuit } from '../circuit.ts';
import { type Level, type LspId, lspIdOf, nodeIdOf } from '../wire/ids.ts';
import type { LspVersion } from '../wire/pdu.ts';

/** On a LAN, from a CSNP that shows a difference until the first probe. */
const MENDING_MS = 3000;
const PROBE_MS = { suspect: 500, blocked: 2000 };
/** After the first hello or CSNP that came while probing. Routers commonly gather acknowledgements for 2 s. */
const UNANSWERED_PROBES = 16;
/** Of one LSP, after which its size is suspected. */
const RETRANSMISSIONS = 3;

/** What the watch needs of its flooder. */
interface Flags {
  send(id: LspId, isNews: boolean): void;
  mention(version: LspVersion): void;
}

export class FloodWatch {
  /** It outlasts the adjacency, so that a flap does not put the link back in use. */
  isBlocked = false;
  private readonly timer: Timer;
  /** Since the neighbor was heard while probing; undefined until then. */
  private probes: number | undefined;
  private isProbing = false;
  /** On a LAN: the DIS lacks our first LSP. */
  private isOwnMissed = false;
  /** On a LAN: one that the DIS has listed, with no LSP arriving since. */
  private wanted: LspVersion | undefined;
  /** The largest that awaits its acknowledgement after a retransmission. */
  private stuck: { readonly id: LspId; readonly bytes: number; count: number } | undefined;

  constructor(
    private readonly circuit: Circuit,
    private readonly level: Level,
    private readonly flags: Flags,
  ) {
    this.timer = circuit.instance.host.clock.timer(() => this.probe());
  }

  get ownId(): LspId {
    return lspIdOf(nodeIdOf(this.circuit.instance.config.systemId), 0);
  }

  /**
   * Whether our own routes avoid the link too. If the LSP that leaves it out reaches nobody, the others still send us
   * transit traffic by the old one, and any other way would loop or end here. A DIS cannot tell whether it is heard.
   */
  get isAvoided(): boolean {
    if (!this.isBlocked) return false;
    const { circuit, level } = this;
    const others = [...circuit.instance.circuits.values()].filter(
      (other) => other !== circuit && other.neighborsAt(level).length > 0,
    );
    return (
      others.length === 0 ||
      others.some((other) => !other.flooders[level].watch.isBlocked && !other.hellosAt(level)!.isDis)
    );
  }

  stop(): void {
    this.timer.stop();
    [this.isProbing, this.isOwnMissed] = [false, false];
    this.probes = this.wanted = this.stuck = undefined;
  }

  /** On a point-to-point link. Two ordinary retransmissions come first. */
  sentLsp(): void {
    if (this.timer.running) return;
    this.timer.start(
      this.isBlocked ? PROBE_MS.blocked : 2 * this.circuit.settings.retransmitMs + PROBE_MS.suspect,
    );
  }

  heardAcknowledgement(id: LspId): void {
    if (this.stuck?.id === id) this.stuck = undefined;
    this.clear();
  }

  /**
   * An LSP may also stay unacknowledged because the neighbor refuses it. Hellos of its size tell the two apart: if
   * they vanish too, the adjacency ends, as it would have with `hello-padding`.
   */
  retransmitted(id: LspId, bytes: number): void {
    if (this.stuck?.id !== id && bytes > (this.stuck?.bytes ?? 0)) this.stuck = { id, bytes, count: 0 };
    if (this.stuck?.id === id && ++this.stuck.count >= RETRANSMISSIONS) this.circuit.doubtSize(bytes);
  }

  heardHello(): void {
    if (this.circuit.settings.isPointToPoint) this.heardNeighbor();
  }

  heardLsp(): void {
    this.wanted = undefined;
  }

  /** On a LAN. `isOwnMissed` is undefined for one whose range does not hold our first LSP. */
  heardCsnp(isOwnMissed: boolean | undefined, wanted: LspVersion | undefined): void {
    this.isOwnMissed = isOwnMissed ?? this.isOwnMissed;
    // What is still wanted counts only if nothing has come since the last CSNP.
    const isStuck =
      this.isOwnMissed || (this.wanted !== undefined && (wanted !== undefined || isOwnMissed === undefined));
    if (!isStuck) this.clear();
    this.wanted = wanted ?? (isOwnMissed === undefined ? this.wanted : undefined);
    if (!isStuck && !wanted) return;
    if (isStuck) this.heardNeighbor();
    if (!this.timer.running) this.timer.start(MENDING_MS);
  }

  clear(): void {
    this.timer.stop();
    [this.isProbing, this.probes] = [false, undefined];
    this.judge(false);
  }

  private heardNeighbor(): void {
    if (!this.isProbing) return;
    this.probes ??= 0;
    if (!this.circuit.settings.isPointToPoint && this.probes >= UNANSWERED_PROBES) this.judge(true);
  }

  private probe(): void {
    const { circuit, level, flags } = this;
    const { isPointToPoint } = circuit.settings;
    const isRestarting =
      circuit.instance.resync.holdsBack ||
      circuit.neighborsAt(level).some(({ restartFlag }) => restartFlag > 0);
    const hasFailed = this.isBlocked || (isPointToPoint && (this.probes ?? 0) >= UNANSWERED_PROBES);
    this.timer.start(hasFailed ? PROBE_MS.blocked : PROBE_MS.suspect);
    this.isProbing = !isRestarting;
    if (isRestarting) return void (this.probes = undefined);
    if (isPointToPoint || this.isOwnMissed) flags.send(this.ownId, true);
    if (this.wanted) flags.mention(this.wanted);
    if (this.probes === undefined || ++this.probes < UNANSWERED_PROBES || !isPointToPoint) return;
    const update = circuit.instance.updates[level];
    this.judge(!circuit.neighborsAt(level).some(({ greeting }) => update.mayLackRoom(greeting.source)));
  }

  private judge(isBlocked: boolean): void {
    if (isBlocked === this.isBlocked) return;
    this.isBlocked = isBlocked;
    if (isBlocked && this.stuck) this.circuit.doubtSize(this.stuck.bytes);
    const { instance, place } = this.circuit;
    const fields = { ...place, level: this.level };
    if (isBlocked)
      instance.host.log.warn(fields, 'IS-IS LSPs do not get through, so the link leaves our LSP');
    else instance.host.log.info(fields, 'IS-IS LSPs get through again');
    instance.refresh();
  }
}
