/** Flooding (RFC 9692 section 6.3): admits packets to the exchange of their adjacency, and spreads TIEs over all. */
import { formatSystemId } from '../../net/system-id.ts';
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { serialsSkipped } from '../nonces.ts';
import type { Received } from '../transport.ts';
import type { Envelope } from '../wire/envelope.ts';
import type { PacketHeader, TIEPacket } from '../wire/schema.generated.ts';
import type { Database } from './database.ts';
import { Exchange, type ExchangeContext } from './exchange.ts';
import { InrushMeter } from './inrush.ts';
import { Reduction } from './reduction.ts';
import { ELEMENT_OF_TYPE, isLegal, isNodeTie, isNorth, type Tie, type TieVersion } from './tie.ts';

const NO_LEVEL = 'its packet header has no level';

function tieFault(
  { level }: PacketHeader,
  { header: { tieid: id }, element }: TIEPacket,
): string | undefined {
  if (!isLegal(id)) return 'its ID is illegal';
  const expected = ELEMENT_OF_TYPE[id.tietype];
  if (expected && !element[expected]) return `it lacks the element "${expected}"`; // section 6.3.2
  // Section 6.3.3.1 discards every TIE without a level. rift-python sends the prefixes that it had before
  // ZTP that way and never mends them, and nothing but a Node TIE depends on a level.
  if (level === undefined && isNodeTie(id)) return NO_LEVEL;
  return undefined;
}

/** TIEs lost in a second on one link, above which the child is asked to slow down. */
const TOLERATED_LOSSES = 64;

/** What is known of a child's flooding. */
interface Inflow {
  readonly losses: InrushMeter;
  packetNumber: number;
  wasRepeater: boolean;
}

export interface FlooderNeeds extends Pick<
  ExchangeContext,
  'bumpOwnTie' | 'liesSouth' | 'floodFaultChanged'
> {
  inrushChanged(): void;
  tieError(tie: TieVersion, size: number, reason: string): void;
}

export class Flooder {
  readonly exchanges = new Map<Adjacency, Exchange>();
  private readonly inflows = new Map<Adjacency, Inflow>();
  private readonly inrush: InrushMeter;
  private readonly context: ExchangeContext;

  constructor(
    private readonly node: LocalNode,
    private readonly database: Database,
    private readonly needs: FlooderNeeds,
  ) {
    this.inrush = new InrushMeter(node.host.clock, () => node.config.inrushThreshold, needs.inrushChanged);
    this.context = {
      ...needs,
      reduction: new Reduction(node),
      flood: (tie, from, onlyNorth) => this.flood(tie, from, onlyNorth),
      passHeadersSouth: () => {
        for (const { adjacency, tides } of this.exchanges.values())
          if (adjacency.direction === 'south') tides.sendSoon();
      },
    };
  }

  stop(): void {
    this.inrush.stop();
  }

  add(adjacency: Adjacency): void {
    this.exchanges.set(adjacency, new Exchange(this.node, adjacency, this.database, this.context));
    if (adjacency.direction !== 'south') return;
    const losses = new InrushMeter(this.node.host.clock, () => TOLERATED_LOSSES, this.needs.inrushChanged);
    this.inflows.set(adjacency, { losses, packetNumber: 0, wasRepeater: true });
  }

  remove(adjacency: Adjacency): void {
    this.exchanges.get(adjacency)!.stop();
    this.exchanges.delete(adjacency);
    this.inflows.get(adjacency)?.losses.stop();
    this.inflows.delete(adjacency);
  }

  /** Only children are asked to slow down (section 6.3.5). */
  isOverrun(adjacency: Adjacency): boolean {
    const inflow = this.inflows.get(adjacency);
    return inflow !== undefined && (this.inrush.exceeded || inflow.losses.exceeded);
  }

  heardLie(adjacency: Adjacency): void {
    this.exchanges.get(adjacency)?.watch.heardLie();
    this.followElection(adjacency);
  }

  /** A child that makes us its repeater may have lost the one that was to pass on its latest TIEs. */
  private followElection(adjacency: Adjacency): void {
    const inflow = this.inflows.get(adjacency);
    const { reduction } = this.context;
    if (!inflow || inflow.wasRepeater === reduction.isRepeaterFor(adjacency)) return;
    inflow.wasRepeater = !inflow.wasRepeater;
    if (!inflow.wasRepeater) return;
    for (const tie of this.database.from())
      if (reduction.isOwed(tie, adjacency)) this.flood(tie, adjacency, true);
  }

  /** Offers a new version to every neighbor that cannot have it yet. */
  flood(tie: Tie, from?: Adjacency, onlyNorth = false): void {
    const withheld = from && this.context.reduction.withholds(tie, from);
    for (const exchange of this.exchanges.values()) {
      const { direction, neighbor, statistics } = exchange.adjacency;
      if (withheld && direction === 'north') statistics.withheld++;
      if (direction === 'north' ? withheld : onlyNorth) continue;
      // Out of scope in any case, and comparing system IDs for each of many children is slow.
      if (direction === 'south' && isNorth(tie.header.tieid)) continue;
      if (neighbor.systemId !== from?.neighbor.systemId && neighbor.systemId !== tie.header.tieid.originator)
        exchange.offer(tie, 'it is a new version');
    }
  }

  private measure(adjacency: Adjacency, packetNumber: number): void {
    const inflow = this.inflows.get(adjacency);
    if (!inflow) return;
    const lost = serialsSkipped(inflow.packetNumber, packetNumber);
    inflow.packetNumber = packetNumber;
    if (lost > 0) inflow.losses.add(lost);
    this.inrush.add(1);
  }

  private receiveTie(exchange: Exchange, header: PacketHeader, packet: TIEPacket, envelope: Envelope): void {
    const { adjacency } = exchange;
    const { clock } = this.node.host;
    const tie = { header: packet.header, expiresAt: clock.now() + envelope.remainingLifetime! * 1000 };
    const size = envelope.content.length;
    adjacency.statistics.lastReceived = { tie, size, at: clock.wallTime() };
    this.measure(adjacency, envelope.packetNumber);

    const fault = tieFault(header, packet);
    if (fault || header.level === undefined) this.needs.tieError(tie, size, fault ?? NO_LEVEL);
    if (!fault) return exchange.receiveTie(packet, envelope);
    const originator = formatSystemId(packet.header.tieid.originator);
    adjacency.port.transport.drop('invalid-tie', `a TIE of ${originator}: ${fault}`);
  }

  receive(adjacency: Adjacency, { packet: { header, content }, envelope }: Received): void {
    const { port } = adjacency;
    const exchange = this.exchanges.get(adjacency)!;
    exchange.countReceived(content.tie ? 'tie' : content.tire ? 'tire' : 'tide', envelope.packetNumber);
    if (content.tie) {
      this.receiveTie(exchange, header, content.tie, envelope);
    } else if (content.tire) {
      exchange.receiveTire(content.tire);
    } else if (!exchange.receiveTide(content.tide!)) {
      // Section 6.3.3.1.2.2, step 2b.
      port.transport.drop('malformed', 'the headers of a TIDE are out of order');
      port.reset('the headers of a TIDE were out of order');
    }
  }
}
