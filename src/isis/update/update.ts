/** The update process of one level: what received LSPs and SNPs do to the database (RFC 1142 section 7.3). */
import type { Timer } from '../../protocol/host.ts';
import type { Circuit } from '../circuit.ts';
import { LevelCounters } from '../counters.ts';
import type { Adjacency } from '../hello/adjacency.ts';
import { reportLspError } from '../input.ts';
import type { IsisInstance } from '../instance.ts';
import { lspIdLeaf, rawPdu } from '../journal.ts';
import { envelopeOf } from '../keys.ts';
import { hasValidChecksum } from '../wire/checksum.ts';
import {
  formatId,
  fragmentOf,
  isPseudonode,
  type Level,
  type LspId,
  nodeIdOf,
  type SystemId,
  systemOf,
} from '../wire/ids.ts';
import { LSP_FIELD, type LspVersion, readVersion, type SnpHeader } from '../wire/pdu.ts';
import { readTlvs } from '../wire/read-tlvs.ts';
import { NLPID, type Tlvs, TOPOLOGY } from '../wire/tlvs.ts';
import { writeLsp } from '../wire/write-pdu.ts';
import { hostnameTlv, purgeOriginatorTlv } from '../wire/write-tlvs.ts';
import { compare, Database, type Lsp, saysTheSame, ZERO_AGE_SECONDS } from './database.ts';
import { Originator } from './originator.ts';

/** `waitingTime` of section 7.3.19. */
const WAITING_MS = 60_000;
const VALIDATION_MS = 900_000;

/** Without bytes, one of our own that only an SNP has named. */
type Purgeable = Pick<Lsp, 'id' | 'sequence'> & { readonly bytes?: Buffer };

export class Update {
  readonly database: Database;
  readonly originator: Originator;
  readonly counters = new LevelCounters();
  /** Runs while LSPs are refused for lack of room. */
  readonly waiting: Timer;
  private readonly validator: Timer;

  constructor(
    readonly instance: IsisInstance,
    readonly level: Level,
  ) {
    const { clock } = instance.host;
    this.database = new Database(clock, (lsp) => this.purge(lsp, ZERO_AGE_SECONDS));
    this.originator = new Originator(this);
    this.waiting = clock.timer(() => this.announce('has room again'));
    this.validator = clock.timer(() => this.validate());
    this.validator.start(VALIDATION_MS);
  }

  /** Section 7.3.15.1. */
  receiveLsp(adjacency: Adjacency, bytes: Buffer): void {
    const { instance, level, database } = this;
    const { circuit, greeting } = adjacency;
    const flooder = circuit.flooders[level];
    const version = readVersion(bytes);
    const { id, sequence, lifetime } = version;
    const stored = database.lsps.get(id);
    const recency = sequence === 0 ? 'older' : compare(version, stored);
    instance.resync.received(level, version, recency === 'newer' && lifetime > 0);
    instance.journal.notify('lsp-received', circuit, () => ({
      ...lspIdLeaf(version),
      sequence,
      'received-timestamp': instance.journal.timestamp(),
      'neighbor-system-id': formatId(greeting.source),
    }));
    if (recency === 'older') return stored ? flooder.send(id) : flooder.acknowledge(version);
    if (recency === 'same') {
      flooder.acknowledge(version);
      return this.originator.renewIfAged(version);
    }
    if (this.originator.defend(version, circuit)) return;
    // Section 7.3.16.4: the purge of an unknown LSP is acknowledged, and not kept.
    if (!stored && lifetime === 0) return flooder.acknowledge(version);
    if (!this.hasRoomFor(id, bytes)) return this.refuse();
    // Sections 7.3.16.2 and 7.3.15.1 c: two LSPs share a number, or an earlier run of ours has left one behind.
    if (recency === 'confused' || this.isLeftOver(version)) return this.purge({ ...version, bytes });

    const tlvs = this.accept(adjacency, bytes, version);
    flooder.acknowledge(version);
    if (tlvs?.fault) reportLspError(circuit, bytes, tlvs.fault);
    if (tlvs && fragmentOf(id) === 0 && !isPseudonode(id)) this.checkProtocols(circuit, bytes, tlvs);
  }

  /** Section 7.3.15.2. */
  receiveSnp(
    { circuit, hellos, restartFlag, greeting }: Adjacency,
    { range }: SnpHeader,
    entries: readonly LspVersion[],
  ): void {
    const { instance, level, database } = this;
    const { isPointToPoint } = circuit.settings;
    const flooder = circuit.flooders[level];
    if (!range && !hellos.keepsInStep) return;
    let wanted: LspVersion | undefined;
    for (const version of entries) {
      const { id, lifetime, sequence, checksum } = version;
      const stored = database.lsps.get(id);
      if (!stored && (lifetime === 0 || sequence === 0 || checksum === 0)) continue;
      const recency = compare(version, stored);
      if (recency === 'same') {
        if (isPointToPoint) flooder.withhold(id);
        if (isPointToPoint && !range) flooder.watch.heardAcknowledgement(id);
        this.originator.renewIfAged(version);
      } else if (recency !== 'older' && this.originator.defend(version, circuit)) continue;
      else if (recency !== 'newer') flooder.send(id);
      else {
        if (isPointToPoint) flooder.withhold(id);
        // RFC 5304 section 2.1: the LSP itself may be sealed with a key that is gone, so it is not asked for.
        if (this.isLeftOver(version) && this.hasRoomFor(id, this.purgeOf(version))) {
          this.purge(version);
          continue;
        }
        if (range) instance.resync.expect(level, version);
        flooder.mention((wanted = { ...version, sequence: 0 }));
      }
    }
    if (!range) return;
    const listed = new Set(entries.map(({ id }) => id));
    for (const { id, isPurged } of database.between(...range))
      if (!isPurged && !listed.has(id)) flooder.send(id);
    if (!hellos.keepsInStep)
      flooder.watch.heardCsnp(this.missesOwn(flooder.watch.ownId, greeting.source, range, entries), wanted);
    // RFC 8706 section 3.4: the database of a neighbor that restarts proves nothing.
    if (restartFlag === 0 || isPointToPoint) flooder.sawRange(range);
    hellos.request.check();
  }

  /** Stores an LSP for so long, and floods it. Gives its TLVs, unless it is a purge or a refresh. */
  install(received: Buffer, seconds: number, from?: Circuit): ReturnType<typeof readTlvs> | undefined {
    const { instance, level, database } = this;
    const { id, sequence, checksum, lifetime } = readVersion(received);
    // Not from Node's pool, of which a long-lived slice keeps a whole slab alive.
    const bytes = Buffer.allocUnsafeSlow(received.length).fill(received);
    const at = instance.host.clock.now();
    const before = database.lsps.get(id);
    const isPurged = lifetime === 0;
    const isRefresh = before?.isPurged === isPurged && (isPurged || saysTheSame(before.bytes, bytes));
    database.store({ id, sequence, checksum, bytes, isPurged, endsAt: at + 1000 * seconds });
    instance.journal.lspLog.add({ level, id, sequence, at, isRefresh });
    const tlvs = isPurged || isRefresh ? undefined : readTlvs(bytes);
    if (!isRefresh)
      instance.decision.lspChanged(level, { id, sequence }, tlvs && { flags: bytes[LSP_FIELD.flags]!, tlvs });
    const group = from?.settings.meshGroup;
    for (const circuit of instance.circuits.values()) {
      const { meshGroup } = circuit.settings;
      // RFC 2973: the sender has reached the whole of its mesh group.
      if (circuit === from || meshGroup === 'blocked' || (meshGroup !== undefined && meshGroup === group))
        circuit.flooders[level].withhold(id);
      else circuit.flooders[level].send(id, true);
    }
    return tlvs;
  }

  /** Section 7.3.16.4: the header of an LSP that is purged before its time is kept for a lifetime. */
  purge({ id, sequence, bytes }: Purgeable, seconds: number = this.instance.config.lifetimeSeconds): void {
    this.install(this.purgeOf({ id, sequence, bytes }), seconds);
  }

  /** Forgets every LSP. Our own are made again. */
  clear(): void {
    const { instance, level, database } = this;
    this.originator.reset();
    for (const lsp of database.lsps.values()) {
      database.remove(lsp);
      instance.decision.lspChanged(level, lsp, undefined);
    }
  }

  stop(): void {
    for (const part of [this.database, this.originator, this.waiting, this.validator]) part.stop();
  }

  /** A router that has no room for an LSP leaves it unacknowledged, and sets its overload bit (section 7.3.19). */
  mayLackRoom(router: SystemId): boolean {
    const system = this.instance.decision.graphs[this.level].systems.get(nodeIdOf(router));
    return system?.isOverloadedIn(TOPOLOGY.standard) === true;
  }

  /** Undefined if the CSNP does not tell. */
  private missesOwn(
    id: LspId,
    sender: SystemId,
    [first, last]: NonNullable<SnpHeader['range']>,
    entries: readonly LspVersion[],
  ): boolean | undefined {
    if (id < first || id > last) return undefined;
    const [stored, listed] = [this.database.lsps.get(id), entries.find((each) => each.id === id)];
    if (!stored || stored.isPurged || this.mayLackRoom(sender)) return false;
    return !listed || listed.sequence < stored.sequence;
  }

  private hasRoomFor(id: LspId, bytes: Buffer): boolean {
    const growth = this.database.growth(id, bytes);
    return growth <= 0 || this.database.size + growth <= this.instance.config.databaseLimit;
  }

  /** Of an LSP that the originator has not defended. */
  private isLeftOver({ id, lifetime }: LspVersion): boolean {
    const { config, resync } = this.instance;
    return systemOf(id) === config.systemId && lifetime > 0 && !resync.holdsBack;
  }

  private accept(
    { circuit, greeting }: Adjacency,
    bytes: Buffer,
    version: LspVersion,
  ): ReturnType<Update['install']> {
    const { namesPurger, lifetimeSeconds } = this.instance.config;
    // RFC 7987: a lifetime that was damaged on the way must not cause an early purge.
    if (version.lifetime > 0)
      return this.install(bytes, Math.max(version.lifetime, lifetimeSeconds), circuit);
    const lacksPurger = namesPurger && !readTlvs(bytes).purgers;
    return this.install(
      lacksPurger ? this.purgeOf({ ...version, bytes }, [greeting.source]) : bytes,
      ZERO_AGE_SECONDS,
      circuit,
    );
  }

  /** RFC 6232 sections 3 and 4. */
  private purgeOf({ id, sequence, bytes }: Purgeable, upstream: readonly SystemId[] = []): Buffer {
    const { instance, level } = this;
    const { namesPurger, systemId, hostname } = instance.config;
    const tlvs = namesPurger
      ? [...purgeOriginatorTlv([systemId, ...upstream]), ...hostnameTlv(hostname)]
      : [];
    return writeLsp(
      envelopeOf(instance, level),
      { id, sequence, lifetime: 0 },
      bytes?.[LSP_FIELD.flags] ?? this.originator.systemType,
      tlvs,
    );
  }

  private checkProtocols(circuit: Circuit, bytes: Buffer, { protocols }: Tlvs): void {
    const { config, journal } = this.instance;
    if (config.families.some((family) => protocols.includes(NLPID[family]))) return;
    journal.notify('protocols-supported-mismatch', circuit, () => ({
      ...rawPdu(bytes),
      protocols: [...new Set(protocols)],
    }));
  }

  /** Section 7.3.19: with an LSP missing, our routes may loop, so others are told to go around us. */
  private refuse(): void {
    const wasWaiting = this.waiting.running;
    this.waiting.start(WAITING_MS);
    if (wasWaiting) return;
    this.counters.databaseOverloads++;
    this.announce('is full');
  }

  private announce(state: 'is full' | 'has room again'): void {
    const { instance, level } = this;
    instance.host.log.warn({ instance: instance.config.name, level }, `the IS-IS database ${state}`);
    instance.refresh();
  }

  /** Section 7.3.18. */
  private validate(): void {
    const { instance, level } = this;
    this.validator.start(VALIDATION_MS);
    const damaged = [...this.database.lsps.values()].find(
      ({ isPurged, bytes }) => !isPurged && !hasValidChecksum(bytes),
    );
    if (!damaged) return;
    this.counters.corruptedLsps++;
    instance.host.log.error(
      { instance: instance.config.name, level, lsp: formatId(damaged.id) },
      'an LSP has changed in memory, so the database is learned again',
    );
    instance.journal.notify('corrupted-lsp-detected', undefined, () => lspIdLeaf(damaged));
    instance.clear(level);
  }
}
