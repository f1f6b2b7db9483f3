/** What one adjacency's TIEs, TIDEs and TIREs lead to (RFC 9692 sections 6.3.3.1.2 to 6.3.3.1.4). */
import type { SystemId } from '../../net/system-id.ts';
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { nextSerial } from '../nonces.ts';
import { Resync } from '../restart/resync.ts';
import type { FloodKind, QueueReason } from '../statistics/neighbors.ts';
import type { Envelope } from '../wire/envelope.ts';
import { FAMILY_ON_WIRE } from '../wire/prefixes.ts';
import type {
  NodeTIEElement,
  TIDEPacket,
  TIEHeader,
  TIEHeaderWithLifeTime,
  TIEID,
  TIEPacket,
  TIREPacket,
} from '../wire/schema.generated.ts';
import type { Database } from './database.ts';
import { FloodQueues } from './queues.ts';
import type { Reduction } from './reduction.ts';
import { describes, type End, floods, requests } from './scope.ts';
import { TideSender } from './tide-sender.ts';
import {
  compareSequence,
  compareVersions,
  isLegal,
  isNodeTie,
  isNorth,
  keyOf,
  type Tie,
  type TieKey,
  versionOf,
} from './tie.ts';
import { FloodWatch } from './watch.ts';

/** What an exchange needs from the rest of the node. */
export interface ExchangeContext {
  /** bump_own_tie: a version of a TIE in our name is about that we must supersede. */
  bumpOwnTie(header: TIEHeader): void;
  liesSouth(systemId: SystemId): boolean;
  readonly reduction: Reduction;
  /** To every neighbor but one, or with `onlyNorth`, to the parents. */
  flood(tie: Tie, from: Adjacency, onlyNorth?: boolean): void;
  /** A header from the north is newer than anything that came from the south. */
  passHeadersSouth(): void;
  floodFaultChanged(): void;
}

export class Exchange {
  readonly queues: FloodQueues;
  readonly tides: TideSender;
  readonly watch: FloodWatch;
  /** The neighbor's IDs of its links to us, in the latest of its Node TIEs that came over this link and names us. */
  namedLinks: readonly number[] | undefined;
  /** While the node goes on from a checkpoint. */
  resync: Resync | undefined;
  private readonly self: End;
  /** TIEs that came from the neighbor although we expected none such, and that TIDEs must now list. */
  private readonly surprises = new Set<TieKey>();
  /** Of the latest packets. 0 is undefined. */
  private readonly packetNumbers: Record<FloodKind, number> = { tie: 0, tide: 0, tire: 0 };

  constructor(
    private readonly node: LocalNode,
    readonly adjacency: Adjacency,
    private readonly database: Database,
    private readonly context: ExchangeContext,
  ) {
    this.self = { systemId: node.config.systemId, level: node.level! };
    this.queues = new FloodQueues(node, adjacency, database, (bytes) => this.watch.tieUnanswered(bytes));
    this.watch = new FloodWatch(node, adjacency, database, this.queues, {
      sendTides: () => this.tides.sendSoon(),
      faultChanged: () => {
        if (!adjacency.port.floodFault) this.catchUp();
        context.floodFaultChanged();
      },
    });
    this.tides = new TideSender(
      node,
      adjacency,
      database,
      (tie) =>
        describes(this.self, adjacency.neighbor, tie.header.tieid, tie.originatorLevel) ||
        this.surprises.has(tie.key),
      (bytes) => this.watch.sentTide(bytes),
    );
    this.tides.sendSoon();
  }

  beginResync(): void {
    this.resync = new Resync(this.node.host.clock, this.database, (id) => this.isNeededToResume(id));
  }

  /**
   * A TIDE may list South Node TIEs that its sender must not flood to us (section 6.3.4): a child those of its
   * own level, and a parent those of the level above it. Routes rest on no parent's TIEs but its own.
   */
  private isNeededToResume(id: TIEID): boolean {
    const { direction, neighbor } = this.adjacency;
    if (direction === 'north') return id.originator === neighbor.systemId;
    return isNorth(id) || !this.context.liesSouth(id.originator);
  }

  stop(): void {
    this.queues.stop();
    this.tides.stop();
    this.watch.stop();
  }

  /** Each kind of packet is numbered by itself (section 6.9.3). */
  countReceived(kind: FloodKind, packetNumber: number): void {
    const { statistics } = this.adjacency;
    const previous = this.packetNumbers[kind];
    this.packetNumbers[kind] = packetNumber;
    statistics.received[kind]++;
    const followsGap = previous > 0 && packetNumber > 0 && packetNumber !== nextSerial(previous);
    if (followsGap) statistics.outOfSequence++;
    if (kind === 'tide') this.watch.heardTide(followsGap);
  }

  /** try_to_transmit_tie. Tells whether the TIE is in scope. */
  offer(tie: Tie, reason: QueueReason): boolean {
    if (!tie.content || !floods(this.self, this.adjacency.neighbor, tie.header.tieid, tie.originatorLevel))
      return false;
    this.queues.transmit(tie, reason);
    return true;
  }

  /** For a TIE that the neighbor turns out to lack. */
  private answer(tie: Tie, reason: QueueReason): void {
    if (!this.context.reduction.ignoresRequest(tie, this.adjacency)) this.offer(tie, reason);
  }

  private admits(key: TieKey, id: TIEID, content?: Uint8Array): boolean {
    if (this.database.admits(key, id, content)) return true;
    this.adjacency.port.transport.drop(
      'database-full',
      `its limit is ${this.node.config.databaseLimit} bytes`,
    );
    return false;
  }

  /** Those that have left the database are dropped once they are the majority, so its limit bounds these too. */
  private noteSurprise(key: TieKey): void {
    if (this.surprises.size > 2 * this.database.size) {
      for (const each of this.surprises) if (!this.database.get(each)) this.surprises.delete(each);
    }
    this.surprises.add(key);
  }

  /** From a Node TIE of the neighbor. */
  private noteLinks({ neighbors }: NodeTIEElement): void {
    const { neighbor } = this.adjacency;
    const links = neighbors.find(([id]) => id === this.self.systemId)?.[1].link_ids;
    if (!links) return;
    this.namedLinks = links.map(({ local_id: id }) => id);
    const families = links.find(({ local_id: id }) => id === neighbor.lie.local_id)?.address_families;
    // A link with no family is being probed, and flooding in another family would hide its fault.
    if (families?.length) neighbor.deniesIpv4 = !families.includes(FAMILY_ON_WIRE[4]) || undefined;
  }

  receiveTie({ header, element }: TIEPacket, envelope: Envelope): void {
    const now = this.node.host.clock.now();
    const key = keyOf(header.tieid);
    this.watch.heardTie(key);
    if (element.node && header.tieid.originator === this.adjacency.neighbor.systemId)
      this.noteLinks(element.node);
    const version = { header, remaining_lifetime: envelope.remainingLifetime! };
    const held = this.database.get(key);
    const order = held ? compareVersions(held, version, now) : -1;
    if (order > 0 || (order === 0 && held!.content)) this.adjacency.statistics.duplicates++;
    // Left without an acknowledgement, the neighbor tries again at a slow pace.
    if (order <= 0 && !this.admits(key, header.tieid, envelope.content)) return;
    const level = element.node?.level;
    const { neighbor } = this.adjacency;
    if (
      floods(neighbor, this.self, header.tieid, level) &&
      !describes(this.self, neighbor, header.tieid, level)
    ) {
      this.noteSurprise(key);
    }

    if (order > 0) {
      if (this.offer(held!, 'the neighbor sent an older version')) return;
      // The originator restarted at another level, and only our copy can tell it which number to outbid.
      if (held!.content && !isNorth(header.tieid) && held!.originatorLevel !== level) {
        return this.queues.transmit(held!, 'the neighbor sent an older version');
      }
      // Our newer version may not go that way. Its header ends the retransmissions, and our TIDE
      // carries it on towards an originator that has restarted (section 6.3.10).
      this.queues.acknowledge(key, held!.content ? version : versionOf(held!, now));
      if (this.adjacency.direction === 'south') this.tides.sendSoon();
    } else if (order === 0 && held!.content) {
      if (this.context.reduction.releases(held!, this.adjacency))
        this.context.flood(held!, this.adjacency, true);
      this.queues.acknowledge(key, version);
    } else if (this.database.isOwn(header.tieid)) {
      this.queues.acknowledge(key, version);
      this.context.bumpOwnTie(header);
    } else {
      const expiresAt = now + version.remaining_lifetime * 1000;
      const content = new Uint8Array(envelope.content);
      const tie = { key, header, expiresAt, content, originatorLevel: level };
      this.context.flood(tie, this.adjacency);
      this.database.store(tie, element);
      this.resync?.progressed();
      this.queues.acknowledge(key, version);
    }
  }

  /** Tells whether the TIDE was in order. One that is not has no effect. */
  receiveTide(tide: TIDEPacket): boolean {
    const { start_range: start, end_range: end, headers } = tide;
    const [startKey, endKey] = [keyOf(start), keyOf(end)];
    const keys = headers.map(({ header }) => keyOf(header.tieid));
    if (keys.some((key, i) => key < (keys[i - 1] ?? startKey))) return false;

    // The walk finds what is held of most headers, which saves looking each up.
    const held = new Array<Tie | undefined>(keys.length);
    let [listed, hasRestarted] = [0, false];
    for (const tie of this.database.from(startKey)) {
      if (tie.key > endKey) break;
      while (listed < keys.length && keys[listed]! < tie.key) listed++;
      if (keys[listed] === tie.key) held[listed] = tie;
      if (held[listed] || tie.key === startKey) continue;
      this.answer(tie, "the neighbor's TIDE lacks it");
      hasRestarted ||= this.isNeighborsOwnNodeTie(tie);
    }
    if (hasRestarted) this.catchUp();
    headers.forEach((version, i) => {
      const key = keys[i]!;
      const wasPassed = key > endKey || key === keys[i - 1];
      this.compareListed(key, version, wasPassed ? this.database.get(key) : held[i]);
    });
    this.resync?.heardTide(tide);
    return true;
  }

  receiveTire({ headers }: TIREPacket): void {
    const now = this.node.host.clock.now();
    if (headers.some(({ remaining_lifetime: lifetime }) => lifetime > 0)) this.watch.heardAcknowledgement();
    else this.watch.heardRequest();
    for (const version of headers) {
      const key = keyOf(version.header.tieid);
      const held = this.database.get(key);
      if (!held) continue;
      // A purged TIE lives too briefly for lifetime 0 to look older, yet a request must get it.
      const isRequest =
        version.remaining_lifetime === 0 && compareSequence(held.header.seq_nr, version.header.seq_nr) === 0;
      const order = isRequest ? 1 : compareVersions(held, version, now);
      if (order > 0) this.adjacency.statistics.requests.received++;
      if (order > 0) this.answer(held, 'the neighbor requested it');
      else this.queues.delivered(key);
      if (order < 0) this.obtain(key, version, held);
    }
  }

  /** A neighbor that has restarted, or was cut off from flooding, need not wait for our timers. */
  private catchUp(): void {
    this.queues.startOver();
    this.tides.sendSoon();
  }

  private isNeighborsOwnNodeTie({ header: { tieid: id }, originatorLevel, expiresAt }: Tie): boolean {
    const { neighbor } = this.adjacency;
    if (id.originator !== neighbor.systemId || !isNodeTie(id) || expiresAt <= this.node.host.clock.now())
      return false;
    return floods(neighbor, this.self, id, originatorLevel);
  }

  private compareListed(key: TieKey, version: TIEHeaderWithLifeTime, held: Tie | undefined): void {
    if (!isLegal(version.header.tieid)) return;
    const order = held ? compareVersions(held, version, this.node.host.clock.now()) : -1;
    if (order > 0) this.answer(held!, "the neighbor's TIDE lacks it");
    // A parent also lists headers that it has from the north without their TIEs, so ours wait for a TIRE.
    else if (order < 0 || this.adjacency.direction !== 'north' || !this.database.isOwn(version.header.tieid))
      this.queues.delivered(key);
    if (order < 0) this.obtain(key, version, held);
    else if (order === 0 && !held!.content) this.request(version.header);
  }

  /** The neighbor has a version that is newer than ours, or that we lack. */
  private obtain(
    key: TieKey,
    { header, remaining_lifetime: lifetime }: TIEHeaderWithLifeTime,
    held?: Tie,
  ): void {
    const { tieid: id } = header;
    const isOwn = this.database.isOwn(id);
    const onlyHeader = isNorth(id) && this.adjacency.direction === 'north' && !isOwn;
    // North TIEs never come south, so only the header can tell the originator (section 6.3.10). The RFC
    // passes on only those that we hold, which strands a TIE that a restarted originator no longer has.
    if (onlyHeader && (lifetime === 0 || !(held || this.context.liesSouth(id.originator)))) return;
    if (!held && !this.admits(key, id)) return;
    if (isOwn) return this.context.bumpOwnTie(header);
    if (!onlyHeader) return this.request(header);
    const expiresAt = this.node.host.clock.now() + lifetime * 1000;
    this.database.store({ key, header, expiresAt, content: undefined, originatorLevel: undefined });
    this.context.passHeadersSouth();
  }

  private request(header: TIEHeader): void {
    const { tieid: id } = header;
    // A child lists the South Node TIEs of its own level, but only reflects those of ours.
    if (!isNorth(id) && this.context.liesSouth(id.originator)) return;
    if (!requests(this.self, this.adjacency.neighbor, id)) return;
    this.queues.request(header);
    this.resync?.requested(header);
  }
}
