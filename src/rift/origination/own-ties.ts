/** The life of this node's TIEs: sequence numbers, refreshing and purging (RFC 9692 section 6.3.7). */
import type { Timer } from '../../protocol/host.ts';
import { type Key, sendingKey } from '../../protocol/keys.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { Database } from '../flooding/database.ts';
import {
  compareSequence,
  ELEMENT_OF_TYPE,
  isNodeTie,
  isNorth,
  keyOf,
  type Tie,
  type TieKey,
} from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { SavedSequence } from '../restart/checkpoint.ts';
import { currentSigner } from '../security.ts';
import { withOriginHeader } from '../wire/envelope.ts';
import { encodeForSending } from '../wire/packet.ts';
import {
  PURGE_LIFETIME,
  type TIEElement,
  type TIEHeader,
  type TIEID,
  TIETypeType,
} from '../wire/schema.generated.ts';

const ORIGINATION_RATE = { burst: 32, intervalMs: 20 };
const OUTBIDS_OF_A_TWIN = 10;
const SIGNS_OF_A_TWIN = { outbids: 4, withinMs: 60_000 };
const KEY_POLL_MS = 1000;
const TIES_PER_SLICE = 64;
const FIRST_SEQUENCE_NUMBERS = 2 ** 30;
/** Every TIE is issued anew after this share of its lifetime, less a jitter of up to a fifth. */
const REFRESH_AFTER = 0.5;

/** The numbers of a generation's further TIEs start at a multiple of this. */
const NUMBERS_PER_GENERATION = 2 ** 24;
const GENERATIONS = 64;

const kindOf = ({ direction, tietype }: TIEID): string => `${direction}/${tietype}`;
const isRenumbered = (id: TIEID): boolean => id.tie_nr >= NUMBERS_PER_GENERATION;

/** Makes the element when the TIE is issued, so that many changes cost one encoding. */
export type ElementSource = () => TIEElement;

export class OwnTies {
  private readonly sources = new Map<TieKey, { id: TIEID; element: ElementSource }>();
  /** What is to be issued, each with the highest sequence number that was seen in our name. */
  private readonly due = new Map<TieKey, { id: TIEID; seen?: bigint }>();
  /** The first TIE of each series, whose ID outlives a restart. */
  private readonly firsts = new Map<TieKey, TIEID>();
  private readonly issuer: SlicedWork;
  private readonly throttle: Throttle;
  private readonly refresher: Timer;
  private readonly keyWatch: Timer;
  private key: Key | undefined;
  private timesOutbid = 0;
  private holds: (id: TIEID) => boolean = () => false;
  private isWithdrawn = false;
  /** The latest first. */
  private outbidAt: number[] = [];

  constructor(
    private readonly node: LocalNode,
    private readonly database: Database,
    private readonly flood: (tie: Tie) => void,
  ) {
    const { clock } = node.host;
    this.issuer = new SlicedWork(clock, () => this.issueDue());
    this.throttle = new Throttle(clock, ORIGINATION_RATE, () => this.issuer.request());
    this.refresher = clock.timer(() => this.reissueAll());
    this.keyWatch = clock.timer(() => this.followKeys());
    this.reissueAll();
    this.followKeys();
  }

  /** Whether another node seems to have our system ID at present. */
  get hasTwin(): boolean {
    const { outbids, withinMs } = SIGNS_OF_A_TWIN;
    return this.node.host.clock.now() - (this.outbidAt[outbids - 1] ?? -Infinity) < withinMs;
  }

  stop(): void {
    this.keyWatch.stop();
    this.issuer.stop();
    this.throttle.stop();
    this.refresher.stop();
  }

  get isIssuing(): boolean {
    return this.throttle.pending || this.issuer.isBusy;
  }

  /** After a restart, TIEs beyond the first of a kind take new numbers, and so overwrite nothing. */
  idAfter(first: TIEID, steps: number): TIEID {
    this.firsts.set(keyOf(first), first);
    const generation = steps > 0 && this.node.generation > 0 ? 1 + (this.node.generation % GENERATIONS) : 0;
    return { ...first, tie_nr: first.tie_nr + steps + generation * NUMBERS_PER_GENERATION };
  }

  saveSequences(): SavedSequence[] {
    return [...this.firsts].flatMap(([key, { direction, tietype, tie_nr }]) => {
      const sequence = this.due.get(key)?.seen ?? this.database.get(key)?.header.seq_nr;
      return sequence === undefined ? [] : [{ id: { direction, tietype, tie_nr }, sequence: `${sequence}` }];
    });
  }

  /** So that these are outbid even if they must be issued before a neighbor has described its database. */
  resumeSequences(saved: readonly SavedSequence[]): void {
    for (const { id: rest, sequence } of saved) {
      const id = { ...rest, originator: this.node.config.systemId };
      this.firsts.set(keyOf(id), id);
      this.schedule(keyOf(id), id).seen = BigInt(sequence);
    }
  }

  /**
   * After a restart an item may be in another TIE than before, which must spread before the old one changes.
   * Within a kind, TIEs with new numbers so go before the `first`, and that before the `purges`.
   */
  hold(from: 'all' | 'first' | 'purges' | 'none'): void {
    const ids = Array.from(this.sources.values(), ({ id }) => id);
    const [used, renumbered] = [new Set(ids.map(kindOf)), new Set(ids.filter(isRenumbered).map(kindOf))];
    const waits = (id: TIEID): boolean =>
      !this.sources.has(keyOf(id)) || (from === 'first' && !isRenumbered(id) && renumbered.has(kindOf(id)));
    this.holds = (id) => from === 'all' || (from !== 'none' && used.has(kindOf(id)) && waits(id));
    this.throttle.request();
  }

  /** Purges all but the Node TIEs, for good. */
  withdraw(): void {
    for (const { id } of this.sources.values()) if (!isNodeTie(id)) this.publish(id, undefined);
    this.isWithdrawn = true;
  }

  /** Issues a new version, or without a source purges the TIE. */
  publish(id: TIEID, element: ElementSource | undefined): void {
    if (this.isWithdrawn && !isNodeTie(id)) return;
    const key = keyOf(id);
    if (element) this.sources.set(key, { id, element });
    else this.sources.delete(key);
    this.schedule(key, id);
  }

  /** Supersedes a version from an earlier life: with today's content, or with a purge. */
  bump({ tieid: id, seq_nr: seen }: TIEHeader): void {
    if (!this.due.has(keyOf(id))) this.suspectTwin(id);
    const entry = this.schedule(keyOf(id), id);
    if (entry.seen === undefined || compareSequence(seen, entry.seen) > 0) entry.seen = seen;
  }

  reissueAll(): void {
    const { host, config } = this.node;
    for (const [key, { id }] of this.sources) this.schedule(key, id);
    this.throttle.request();
    this.refresher.start(config.tieLifetime * 1000 * REFRESH_AFTER * (1 - host.random() / 5));
  }

  /** A TIE must not outlive the key that signed it. The wall clock may step, so it is polled. */
  followKeys(): void {
    const { host, config } = this.node;
    const key = sendingKey(config.tieSecurity.keys, host.clock.wallTime());
    if (!sameValue(key, this.key)) this.reissueAll();
    this.key = key;
    if (config.tieSecurity.keys.length > 1) this.keyWatch.start(KEY_POLL_MS);
  }

  /** A restart outbids a TIE once or twice. Two nodes with one system ID outbid each other for ever. */
  private suspectTwin(id: TIEID): void {
    if (!isNodeTie(id) || !isNorth(id) || id.tie_nr !== 1) return;
    this.outbidAt = [this.node.host.clock.now(), ...this.outbidAt].slice(0, SIGNS_OF_A_TWIN.outbids);
    if (++this.timesOutbid % OUTBIDS_OF_A_TWIN > 0) return;
    this.node.host.log.error({ times: this.timesOutbid }, 'another node seems to have our system ID');
  }

  private schedule(key: TieKey, id: TIEID): { seen?: bigint } {
    const entry = this.due.get(key) ?? { id };
    this.due.set(key, entry);
    this.throttle.request();
    return entry;
  }

  private *issueDue(): Generator<void> {
    let issued = 0;
    for (const [key, { id, seen }] of this.due) {
      // A TIE needs a level, and getting one reissues everything.
      if (this.node.level === undefined) return;
      if (this.holds(id)) continue;
      this.due.delete(key);
      this.issue(key, id, seen);
      if (++issued % TIES_PER_SLICE === 0) yield;
    }
  }

  private issue(key: TieKey, id: TIEID, seen: bigint | undefined): void {
    const { host, config, level } = this.node;
    const source = this.sources.get(key);
    const issued = this.database.get(key)?.header.seq_nr;
    if (!source && (seen ?? issued) === undefined) return;

    const sequence = this.nextSequence(issued, seen);
    const header = { tieid: id, seq_nr: BigInt.asUintN(64, sequence) };
    const element = source ? source.element() : this.emptyElement(id);
    const tie = {
      key,
      header,
      expiresAt: host.clock.now() + (source ? config.tieLifetime : PURGE_LIFETIME) * 1000,
      content: withOriginHeader(
        encodeForSending(this.node.packet({ tie: { header, element } })),
        currentSigner(config.tieSecurity, host.clock.wallTime()),
      ),
      originatorLevel: level,
    };
    this.database.store(tie);
    this.flood(tie);
    // The next leap makes up for the single steps that a checkpoint has missed, but not for a leap.
    if (sequence - 1n !== issued) this.node.checkpointChanged(false);
  }

  private nextSequence(issued: bigint | undefined, seen: bigint | undefined): bigint {
    if (issued !== undefined && (seen === undefined || compareSequence(seen, issued) < 0)) return issued + 1n;
    // An earlier life may have used the numbers just above one that we saw, for other content.
    const leap = BigInt(Math.floor(this.node.host.random() * FIRST_SEQUENCE_NUMBERS));
    return seen === undefined ? leap : seen + 1n + leap;
  }

  private emptyElement({ tietype }: TIEID): TIEElement {
    const member = ELEMENT_OF_TYPE[tietype];
    if (member === 'node')
      return { node: { level: this.node.level!, neighbors: [], capabilities: this.node.capabilities } };
    if (member === 'keyvalues') return { keyvalues: { keyvalues: [] } };
    if (tietype === TIETypeType.PGPrefixTIEType) return { guided_prefixes: { prefixes: [] } };
    return member ? { [member]: { prefixes: [] } } : {};
  }
}
