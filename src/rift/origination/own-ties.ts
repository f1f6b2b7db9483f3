/** The life of this node's TIEs: sequence numbers, refreshing and purging (RFC 9692 section 6.3.7). */
import type { Timer } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { Database } from '../flooding/database.ts';
import { compareSequence, ELEMENT_OF_TYPE, keyOf, type Tie, type TieKey } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import { withOriginHeader } from '../wire/envelope.ts';
import { encodePacket } from '../wire/packet.ts';
import { PURGE_LIFETIME, type TIEElement, type TIEHeader, type TIEID } from '../wire/schema.generated.ts';

const ORIGINATION_RATE = { burst: 32, intervalMs: 20 };
const TIES_PER_SLICE = 64;
const FIRST_SEQUENCE_NUMBERS = 2 ** 30;
/** Every TIE is issued anew after this share of its lifetime, less a jitter of up to a fifth. */
const REFRESH_AFTER = 0.5;

/** Makes the element when the TIE is issued, so that many changes cost one encoding. */
export type ElementSource = () => TIEElement;

export class OwnTies {
  private readonly sources = new Map<TieKey, { id: TIEID; element: ElementSource }>();
  /** What is to be issued, each with the highest sequence number that was seen in our name. */
  private readonly due = new Map<TieKey, { id: TIEID; seen?: bigint }>();
  private readonly issuer: SlicedWork;
  private readonly throttle: Throttle;
  private readonly refresher: Timer;

  constructor(
    private readonly node: LocalNode,
    private readonly database: Database,
    private readonly flood: (tie: Tie) => void,
  ) {
    const { clock } = node.host;
    this.issuer = new SlicedWork(clock, () => this.issueDue());
    this.throttle = new Throttle(clock, ORIGINATION_RATE, () => this.issuer.request());
    this.refresher = clock.timer(() => this.reissueAll());
    this.reissueAll();
  }

  stop(): void {
    this.issuer.stop();
    this.throttle.stop();
    this.refresher.stop();
  }

  /** Issues a new version, or without a source purges the TIE. */
  publish(id: TIEID, element: ElementSource | undefined): void {
    const key = keyOf(id);
    if (element) this.sources.set(key, { id, element });
    else this.sources.delete(key);
    this.schedule(key, id);
  }

  /** Supersedes a version from an earlier life: with today's content, or with a purge. */
  bump({ tieid: id, seq_nr: seen }: TIEHeader): void {
    const entry = this.schedule(keyOf(id), id);
    if (entry.seen === undefined || compareSequence(seen, entry.seen) > 0) entry.seen = seen;
  }

  reissueAll(): void {
    const { host, config } = this.node;
    for (const [key, { id }] of this.sources) this.schedule(key, id);
    this.throttle.request();
    this.refresher.start(config.tieLifetime * 1000 * REFRESH_AFTER * (1 - host.random() / 5));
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
      this.due.delete(key);
      this.issue(key, id, seen);
      if (++issued % TIES_PER_SLICE === 0) yield;
    }
  }

  private issue(key: TieKey, id: TIEID, seen: bigint | undefined): void {
    const { host, config, level } = this.node;
    const source = this.sources.get(key);
    const issued = this.database.get(key)?.header.seq_nr;
    const latest =
      seen !== undefined && (issued === undefined || compareSequence(seen, issued) > 0) ? seen : issued;
    if (!source && latest === undefined) return;

    const sequence =
      latest === undefined ? BigInt(Math.floor(host.random() * FIRST_SEQUENCE_NUMBERS)) : latest + 1n;
    const header = { tieid: id, seq_nr: BigInt.asUintN(64, sequence) };
    const element = source ? source.element() : this.emptyElement(id);
    const tie = {
      key,
      header,
      expiresAt: host.clock.now() + (source ? config.tieLifetime : PURGE_LIFETIME) * 1000,
      content: withOriginHeader(encodePacket(this.node.packet({ tie: { header, element } }))),
      originatorLevel: level,
    };
    this.database.store(tie);
    this.flood(tie);
  }

  private emptyElement({ tietype }: TIEID): TIEElement {
    const member = ELEMENT_OF_TYPE[tietype];
    if (member === 'node')
      return { node: { level: this.node.level!, neighbors: [], capabilities: this.node.capabilities } };
    if (member === 'keyvalues') return { keyvalues: { keyvalues: [] } };
    return member ? { [member]: { prefixes: [] } } : {};
  }
}
