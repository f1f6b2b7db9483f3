/** Flooding (RFC 9692 section 6.3): admits packets to the exchange of their adjacency, and spreads TIEs over all. */
import { formatSystemId } from '../../net/system-id.ts';
import type { Adjacency } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import type { Received } from '../transport.ts';
import type { PacketHeader, TIEPacket } from '../wire/schema.generated.ts';
import type { Database } from './database.ts';
import { Exchange, type ExchangeContext } from './exchange.ts';
import { ELEMENT_OF_TYPE, isLegal, isNodeTie, type Tie } from './tie.ts';

function tieFault(
  { level }: PacketHeader,
  { header: { tieid: id }, element }: TIEPacket,
): string | undefined {
  if (!isLegal(id)) return 'its ID is illegal';
  const expected = ELEMENT_OF_TYPE[id.tietype];
  if (expected && !element[expected]) return `it lacks the element "${expected}"`; // section 6.3.2
  // Section 6.3.3.1 discards every TIE without a level. rift-python sends the prefixes that it had before
  // ZTP that way and never mends them, and nothing but a Node TIE depends on a level.
  if (level === undefined && isNodeTie(id)) return 'its packet header has no level';
  return undefined;
}

export class Flooder {
  readonly exchanges = new Map<Adjacency, Exchange>();
  private readonly context: ExchangeContext;

  constructor(
    private readonly node: LocalNode,
    private readonly database: Database,
    needs: Pick<ExchangeContext, 'bumpOwnTie' | 'liesSouth'>,
  ) {
    this.context = {
      ...needs,
      flood: (tie, from) => this.flood(tie, from),
      passHeadersSouth: () => {
        for (const { adjacency, tides } of this.exchanges.values())
          if (adjacency.direction === 'south') tides.sendSoon();
      },
    };
  }

  add(adjacency: Adjacency): void {
    this.exchanges.set(adjacency, new Exchange(this.node, adjacency, this.database, this.context));
  }

  remove(adjacency: Adjacency): void {
    this.exchanges.get(adjacency)!.stop();
    this.exchanges.delete(adjacency);
  }

  /** Offers a new version to every neighbor that cannot have it yet. */
  flood(tie: Tie, from?: Exchange): void {
    for (const exchange of this.exchanges.values()) {
      const { systemId } = exchange.adjacency.neighbor;
      if (systemId !== from?.adjacency.neighbor.systemId && systemId !== tie.header.tieid.originator)
        exchange.offer(tie);
    }
  }

  receive(adjacency: Adjacency, { packet: { header, content }, envelope }: Received): void {
    const { port } = adjacency;
    const exchange = this.exchanges.get(adjacency)!;
    if (content.tie) {
      const fault = tieFault(header, content.tie);
      const { originator } = content.tie.header.tieid;
      if (fault) port.transport.drop('invalid-tie', `a TIE of ${formatSystemId(originator)}: ${fault}`);
      else exchange.receiveTie(content.tie, envelope);
    } else if (content.tire) {
      exchange.receiveTire(content.tire);
    } else if (!exchange.receiveTide(content.tide!)) {
      // Section 6.3.3.1.2.2, step 2b.
      port.transport.drop('malformed', 'the headers of a TIDE are out of order');
      port.reset();
    }
  }
}
