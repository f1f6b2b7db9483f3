/** The SRM and SSN flags of one level on one circuit, and the LSPs and SNPs that they cause (RFC 1142 section 7.3.15). */
import type { Timer } from '../../protocol/host.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { Circuit } from '../circuit.ts';
import { JITTER } from '../hello/hellos.ts';
import { lspIdLeaf } from '../journal.ts';
import { envelopeOf } from '../keys.ts';
import {
  FIRST_LSP_ID,
  LAST_LSP_ID,
  type Level,
  type LspId,
  nextLspId,
  nodeIdOf,
  systemOf,
} from '../wire/ids.ts';
import { LSP_FIELD, type LspVersion, type SnpHeader } from '../wire/pdu.ts';
import { snpCapacity, writeSnp } from '../wire/write-pdu.ts';
import type { Database } from './database.ts';
import { FloodWatch } from './watch.ts';

/** Long enough to gather several acknowledgements. */
const PSNP_DELAY_MS = 100;
/** For a new neighbor to have its side up, and the LSPs that this causes to be out. */
const SOON_MS = 250;

export class Flooder {
  /** It has a neighbor. */
  isActive = false;
  retransmissions = 0;
  readonly watch: FloodWatch;

  /** News goes ahead of the backlog, which may be a whole database. */
  private readonly news = new Set<LspId>();
  private readonly backlog = new Set<LspId>();
  /** When each was sent, the oldest first. */
  private readonly unacknowledged = new Map<LspId, number>();
  /** With what to say if the database lacks it. */
  private readonly toMention = new Map<LspId, LspVersion>();
  private readonly psnpTimer: Timer;
  private readonly csnpTimer: Timer;
  private readonly retransmitter: Timer;
  /** Sends one CSNP each time, at the pace of LSPs (section 7.3.15.3). */
  private readonly describer: Throttle;
  /** How far the set that is under way has come. */
  private describedUntil: LspId | undefined;
  private owesDescription = false;
  private csnpMs: number | undefined;
  /** How far the neighbors' CSNPs have gone without a gap. */
  private seenUntil: LspId | undefined;

  constructor(
    readonly circuit: Circuit,
    private readonly level: Level,
  ) {
    const { clock, random } = circuit.instance.host;
    this.watch = new FloodWatch(circuit, level, this);
    this.psnpTimer = clock.timer(() => this.sendMentions());
    this.retransmitter = clock.timer(() => this.retransmit());
    this.describer = new Throttle(clock, circuit.pace, () => this.sendCsnp());
    this.csnpTimer = clock.timer(() => {
      this.describeDatabase();
      if (this.csnpMs) this.csnpTimer.start(this.csnpMs * (1 - JITTER * random()));
    });
  }

  get hasLspToSend(): boolean {
    return this.news.size + this.backlog.size > 0;
  }

  get isDescribing(): boolean {
    return this.owesDescription || this.describedUntil !== undefined;
  }

  get hasSeenAll(): boolean {
    return this.seenUntil === LAST_LSP_ID;
  }

  /** No complete set of CSNPs has come, but a DIS is bound to send one (section 7.3.15.3). */
  get awaitsDis(): boolean {
    return this.isActive && !this.hasSeenAll && !this.circuit.hellosAt(this.level)!.keepsInStep;
  }

  /** Periodic CSNPs also run on point-to-point links, where they repair what a mesh group has missed. */
  followSettings(): void {
    const { circuit, level } = this;
    this.isActive = circuit.neighborsAt(level).length > 0;
    if (!this.isActive) return this.stop();
    // Nobody sends a DIS the CSNPs that would clear its verdict.
    if (circuit.hellosAt(level)!.isDis) this.watch.clear();
    const wanted = circuit.hellosAt(level)!.keepsInStep ? circuit.settings.csnpMs : undefined;
    if (wanted === this.csnpMs) return;
    this.csnpMs = wanted;
    if (wanted) this.csnpTimer.start(wanted);
    else this.csnpTimer.stop();
  }

  /** Sets SRM, and clears SSN. */
  send(id: LspId, isNews: boolean = false): void {
    if (!this.isActive) return;
    this.toMention.delete(id);
    this.unacknowledged.delete(id);
    if (isNews) this.backlog.delete(id);
    (isNews || this.news.has(id) ? this.news : this.backlog).add(id);
    this.circuit.pacer.request();
  }

  /** Clears SRM. */
  withhold(id: LspId): void {
    for (const queue of [this.news, this.backlog, this.unacknowledged]) queue.delete(id);
  }

  /** Sets SSN. */
  mention(version: LspVersion): void {
    this.toMention.set(version.id, version);
    if (this.toMention.size >= this.snpCapacity) this.sendMentions();
    else if (!this.psnpTimer.running) this.psnpTimer.start(PSNP_DELAY_MS);
  }

  /** The neighbor has this version. */
  acknowledge(version: LspVersion): void {
    this.withhold(version.id);
    if (this.circuit.settings.isPointToPoint) this.mention(version);
  }

  /** RFC 1142 section 7.3.17: to a neighbor that is new, or has restarted. */
  offerAll(): void {
    if (!this.isActive) return;
    const { settings } = this.circuit;
    // RFC 8706 section 3.4.1.2: our overload bit goes ahead of everything.
    const own = this.watch.ownId;
    if (settings.meshGroup !== 'blocked') for (const id of this.database.ids) this.send(id, id === own);
    this.describeDatabase();
  }

  describeDatabase(): void {
    if (!this.isActive) return;
    this.owesDescription = true;
    this.describer.request();
  }

  describeSoon(): void {
    if (this.isActive) this.csnpTimer.start(SOON_MS);
  }

  sawRange([first, last]: NonNullable<SnpHeader['range']>): void {
    const { seenUntil, hasSeenAll } = this;
    const isNext = first === FIRST_LSP_ID || (seenUntil !== undefined && first <= nextLspId(seenUntil));
    // Section 7.3.17: a set may come in any order, so one that begins again takes nothing back.
    if (!hasSeenAll && isNext && last > (seenUntil ?? '')) this.seenUntil = last;
  }

  sendLsp(): void {
    const { circuit, database } = this;
    const { config, resync, journal, host } = circuit.instance;
    const id = (this.news.size > 0 ? this.news : this.backlog).values().next().value!;
    this.withhold(id);
    const lsp = database.lsps.get(id);
    if (!lsp || (resync.holdsBack && systemOf(id) === config.systemId)) return;
    if (lsp.bytes.length > circuit.capacity) {
      circuit.drops.add(
        'too-large',
        `an LSP of ${lsp.bytes.length} bytes cannot be sent at an MTU of ${circuit.link!.mtu}`,
      );
      return journal.notify('lsp-too-large', circuit, () => ({
        'pdu-size': lsp.bytes.length,
        ...lspIdLeaf(lsp),
      }));
    }
    // Section 7.3.16.3: each hop takes at least a second off.
    const { lifetime } = database.versionOf(lsp);
    lsp.bytes.writeUInt16BE(lifetime > 1 ? lifetime - 1 : lifetime, LSP_FIELD.lifetime);
    circuit.transmit('lsp', this.level, lsp.bytes);
    if (!circuit.settings.isPointToPoint) return;
    this.watch.sentLsp();
    this.unacknowledged.set(id, host.clock.now());
    if (!this.retransmitter.running) this.retransmitter.start(circuit.settings.retransmitMs);
  }

  stop(): void {
    for (const part of [this.psnpTimer, this.csnpTimer, this.retransmitter, this.watch]) part.stop();
    for (const queue of [this.news, this.backlog, this.unacknowledged, this.toMention]) queue.clear();
    [this.isActive, this.csnpMs, this.seenUntil] = [false, undefined, undefined];
    [this.owesDescription, this.describedUntil] = [false, undefined];
  }

  private get database(): Database {
    return this.circuit.instance.updates[this.level].database;
  }

  private get snpCapacity(): number {
    const { instance } = this.circuit;
    return snpCapacity(envelopeOf(instance, this.level), instance.config.lspSize);
  }

  /** With a range a CSNP, and otherwise a PSNP. */
  sendSnp(entries: readonly LspVersion[], range?: SnpHeader['range']): void {
    const { circuit, level } = this;
    const header = { source: nodeIdOf(circuit.instance.config.systemId), range };
    circuit.transmit(
      range ? 'csnp' : 'psnp',
      level,
      writeSnp(envelopeOf(circuit.instance, level), header, entries),
    );
  }

  private current(id: LspId): LspVersion | undefined {
    const lsp = this.database.lsps.get(id);
    return lsp && this.database.versionOf(lsp);
  }

  private sendMentions(): void {
    const entries = Array.from(this.toMention.values(), (version) => this.current(version.id) ?? version);
    this.toMention.clear();
    // Sections 9.12 and 9.13.
    entries.sort((a, b) => (a.id < b.id ? -1 : 1));
    if (entries.length > 0) this.sendSnp(entries);
  }

  private sendCsnp(): void {
    if (!this.isDescribing) return;
    const { database, snpCapacity, describedUntil } = this;
    if (describedUntil === undefined) this.owesDescription = false;
    const first = describedUntil === undefined ? FIRST_LSP_ID : nextLspId(describedUntil);
    const entries: LspVersion[] = [];
    let last = LAST_LSP_ID;
    for (const lsp of database.between(first, LAST_LSP_ID)) {
      if (entries.length === snpCapacity) {
        last = entries.at(-1)!.id;
        break;
      }
      entries.push(database.versionOf(lsp));
    }
    this.describedUntil = last === LAST_LSP_ID ? undefined : last;
    this.sendSnp(entries, [first, last]);
    if (this.describedUntil !== undefined || this.owesDescription) this.describer.request();
  }

  private retransmit(): void {
    const { settings, instance } = this.circuit;
    for (const [id, sentAt] of this.unacknowledged) {
      const waitMs = sentAt + settings.retransmitMs - instance.host.clock.now();
      if (waitMs > 0) return this.retransmitter.start(waitMs);
      this.retransmissions++;
      this.watch.retransmitted(id, this.database.lsps.get(id)?.bytes.length ?? 0);
      this.send(id);
    }
  }
}
