/** Describes the database to one neighbor, in rounds of TIDEs (RFC 9692 section 6.3.3.1.2.1). */
import type { Timer } from '../../protocol/host.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { encodeForSending } from '../wire/packet.ts';
import type { TIEHeaderWithLifeTime, TIEID } from '../wire/schema.generated.ts';
import type { Database } from './database.ts';
import { compactHeader, headersPerPacket } from './packet-size.ts';
import { keyOf, lifetimeOf, MAX_TIE_ID, MIN_TIE_ID, type Tie, versionOf } from './tie.ts';

const PACKETS_PER_BURST = 16;
const BURST_INTERVAL_MS = 10;
const EXTRA_ROUNDS = { burst: 3, intervalMs: 1000 };
const JITTER = 0.25;
const MAX_TIE_KEY = keyOf(MAX_TIE_ID);

export class TideSender {
  private readonly timer: Timer;
  private readonly extraRounds: Throttle;
  /** Where the round goes on; `undefined` between rounds. */
  private nextId: TIEID | undefined;

  constructor(
    private readonly node: LocalNode,
    private readonly adjacency: Adjacency,
    private readonly database: Database,
    private readonly isListed: (tie: Tie) => boolean,
    private readonly sent: (bytes: number) => void,
  ) {
    this.timer = node.host.clock.timer(() => this.sendBurst());
    this.extraRounds = new Throttle(node.host.clock, EXTRA_ROUNDS, () => this.nextId ?? this.sendBurst());
  }

  /** Starts a round ahead of time, unless one is under way. */
  sendSoon(): void {
    this.extraRounds.request();
  }

  stop(): void {
    this.timer.stop();
    this.extraRounds.stop();
  }

  private sendBurst(): void {
    const { host, config } = this.node;
    this.nextId ??= MIN_TIE_ID;
    for (let sent = 0; this.nextId && sent < PACKETS_PER_BURST; sent++)
      this.nextId = this.sendTide(this.nextId);
    this.timer.start(
      this.nextId ? BURST_INTERVAL_MS : config.tideInterval * 1000 * (1 - JITTER * host.random()),
    );
  }

  /**
   * Returns where the next TIDE starts. The RFC starts a range at its first header, which hides the TIEs
   * that we lack below it; these ranges cover the whole space.
   */
  private sendTide(start: TIEID): TIEID | undefined {
    const { port, neighbor, statistics } = this.adjacency;
    const now = this.node.host.clock.now();
    const perPacket = headersPerPacket(port);
    const headers: TIEHeaderWithLifeTime[] = [];
    for (const tie of this.database.from(keyOf(start))) {
      if (headers.length === perPacket || tie.key > MAX_TIE_KEY) break;
      if (this.isListed(tie) && lifetimeOf(tie, now) > 0) headers.push(compactHeader(versionOf(tie, now)));
    }
    const end = headers[perPacket - 1]?.header.tieid;
    const tide = { start_range: start, end_range: end ?? MAX_TIE_ID, headers };
    const body = encodeForSending(this.node.packet({ tide }));
    port.transport.flood(neighbor, 'tide', body);
    this.sent(body.length);
    statistics.packetSent(
      'tide',
      body.length,
      headers[0] && this.database.get(keyOf(headers[0].header.tieid)),
    );
    return end;
  }
}
