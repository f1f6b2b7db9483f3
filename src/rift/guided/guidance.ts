/**
 * Policy-guided prefixes. RFC 9692 reserves their TIE type; the procedure is ours (docs/guided.md).
 *
 * Like southbound keys they travel a level at a time: a node judges its neighbors' offers, and originates
 * anew what it accepts. Accepted offers narrow ordinary routes. None of this exists while guidance is off.
 */
import type { Prefix } from '../../net/prefix.ts';
import { PrefixTable } from '../../net/prefix-table.ts';
import type { Route, RouteSink, WatchRoutes } from '../../protocol/routes.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { Bundle } from '../adjacency.ts';
import type { Database } from '../flooding/database.ts';
import { TIE_ELEMENT_ROOM } from '../flooding/packet-size.ts';
import type { TieKey } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { LocalPrefixes } from '../origination/local-prefixes.ts';
import type { OwnTies } from '../origination/own-ties.ts';
import { Packer } from '../origination/packer.ts';
import type { Routing } from '../routing/routing.ts';
import { writeGuidedPrefix, writeTIEElement } from '../wire/codec.generated.ts';
import { encodedSize } from '../wire/packet.ts';
import {
  type GuidedTIEElement,
  TieDirectionType,
  type TIEID,
  TIETypeType,
} from '../wire/schema.generated.ts';
import { Communities } from './communities.ts';
import type { GuidanceSettings, Heading } from './config.ts';
import {
  type Advert,
  advertKey,
  communitySet,
  elementOf,
  MOST_COMMUNITIES,
  toWireAdvert,
} from './element.ts';
import { type GuidedOffer, Offers } from './offers.ts';
import { ReservedPrefixes } from './reserved.ts';
import { GuidedRoutes, type Guides } from './routes.ts';

export interface GuidanceNeeds {
  readonly database: Database;
  readonly ownTies: OwnTies;
  readonly local: LocalPrefixes;
  readonly routing: Routing;
  readonly sink: RouteSink;
  readonly watchRoutes: WatchRoutes;
}

const HEADINGS = ['north', 'south'] as const;
const OFFERS_PER_SLICE = 1024;
const LARGEST_EMPTY_ELEMENT = elementOf({
  adverts: [],
  nodeCommunities: new Array<bigint>(MOST_COMMUNITIES).fill(0n),
});
const ROOM = TIE_ELEMENT_ROOM - encodedSize(writeTIEElement, { guided_prefixes: LARGEST_EMPTY_ELEMENT });

/** The sets of neighbors that prefixes are guided to, each made once. */
class GuideSet implements Guides {
  private readonly extended = new Map<Bundle, GuideSet>();

  constructor(
    readonly north: ReadonlySet<number> = new Set(),
    readonly south: ReadonlySet<number> = new Set(),
  ) {}

  with({ from, direction }: GuidedOffer): GuideSet {
    let set = this.extended.get(from);
    if (!set) {
      const links = new Set([...this[direction], ...from.adjacencies.map(({ port }) => port.link.index)]);
      set = direction === 'north' ? new GuideSet(links, this.south) : new GuideSet(this.north, links);
      this.extended.set(from, set);
    }
    return set;
  }
}

export class Guidance {
  private readonly offers: Offers;
  private readonly routes: GuidedRoutes;
  private readonly reserved: ReservedPrefixes;
  private readonly packers: Record<Heading, Packer<string, Advert>>;
  private readonly work: SlicedWork;
  private communities: Communities;

  constructor(
    private readonly node: LocalNode,
    private settings: GuidanceSettings,
    private readonly needs: GuidanceNeeds,
  ) {
    const { database, local, routing, sink, watchRoutes } = needs;
    this.offers = new Offers(database);
    this.communities = new Communities(settings);
    this.packers = { north: this.packer(TieDirectionType.North), south: this.packer(TieDirectionType.South) };
    this.work = new SlicedWork(node.host.clock, () => this.decide());
    this.routes = new GuidedRoutes(sink, routing.destinations.table, (prefix) =>
      this.reserved.matchLength(prefix),
    );
    this.reserved = new ReservedPrefixes(local, watchRoutes, (prefix) => this.reservedChanged(prefix));
    routing.sink = this.routes;
    this.update();
  }

  routeOf(prefix: Prefix): Route | undefined {
    return this.routes.get(prefix);
  }

  get isBusy(): boolean {
    return this.work.isBusy;
  }

  stop(): void {
    this.work.stop();
    this.reserved.stop();
  }

  /** Stops, and takes back every TIE and route. */
  turnOff(): void {
    this.stop();
    for (const direction of HEADINGS) this.packers[direction].replace(new Map());
    this.routes.replace(new PrefixTable());
    this.needs.routing.sink = this.needs.sink;
  }

  reconfigure(settings: GuidanceSettings): void {
    const relabelled = !sameValue(this.settings.nodeCommunities, settings.nodeCommunities);
    this.settings = settings;
    this.communities = new Communities(settings);
    if (relabelled) for (const direction of HEADINGS) this.packers[direction].republish();
    this.update();
  }

  /** To be called when the neighbors change. */
  update(): void {
    this.work.request();
  }

  tieChanged(key: TieKey, id: TIEID, element: GuidedTIEElement | undefined): void {
    this.offers.set(key, id, element);
    if (this.needs.routing.survey.neighbors.some(({ bundle }) => bundle.systemId === id.originator))
      this.update();
  }

  /** For a change in what the node routes without RIFT. */
  reservedChanged(prefix: Prefix): void {
    if (this.routes.mayCover(prefix)) this.update();
  }

  received(): Iterable<GuidedOffer> {
    return this.offers.judged(this.needs.routing.survey, this.node.config.policy, this.communities);
  }

  isInUse({ advert, from, verdict }: GuidedOffer): boolean {
    const hops = verdict === 'accepted' ? this.routes.get(advert.prefix)?.nextHops.hops : undefined;
    return from.adjacencies.some(({ port }) => hops?.some(({ linkIndex }) => linkIndex === port.link.index));
  }

  private packer(direction: number): Packer<string, Advert> {
    const { systemId: originator } = this.node.config;
    return new Packer(this.needs.ownTies, {
      firstId: { direction, originator, tietype: TIETypeType.PGPrefixTIEType, tie_nr: 1 },
      room: () => ROOM,
      sizeOf: (_key, advert) => encodedSize(writeGuidedPrefix, toWireAdvert(advert)),
      equal: (a, b) => a.communities.join() === b.communities.join(),
      element: (items) => ({
        guided_prefixes: elementOf({
          adverts: [...items.values()],
          nodeCommunities: this.settings.nodeCommunities,
        }),
      }),
    });
  }

  private *decide(): Generator<void> {
    const { communities } = this;
    const onward = { north: new Map<string, Advert>(), south: new Map<string, Advert>() };
    const audience = new Set(this.needs.routing.survey.neighbors.map(({ bundle }) => bundle.direction));
    const passOn = (advert: Advert, direction: Heading, added: readonly bigint[] = []): void => {
      if (!audience.has(direction)) return;
      const key = advertKey(advert);
      const earlier = onward[direction].get(key)?.communities ?? [];
      const all = communitySet([...earlier, ...advert.communities, ...added]);
      onward[direction].set(key, { ...advert, communities: all });
    };
    for (const { prefix, direction, communities } of this.settings.prefixes)
      passOn({ prefix, originator: this.node.config.systemId, communities }, direction);

    const wanted = new PrefixTable<GuideSet>();
    const nobody = new GuideSet();
    let judged = 0;
    for (const offer of this.received()) {
      if (++judged % OFFERS_PER_SLICE === 0) yield;
      if (offer.verdict !== 'accepted') continue;
      const { advert, direction } = offer;
      wanted.set(advert.prefix, (wanted.get(advert.prefix) ?? nobody).with(offer));
      passOn(advert, direction, communities.addedTo(advert, direction));
    }
    this.routes.replace(wanted);

    for (const direction of HEADINGS) {
      yield;
      // Leaving a community out could lift a restriction, so a prefix with too many goes no further.
      const fitting = [...onward[direction]].filter(
        ([, each]) => each.communities.length <= MOST_COMMUNITIES,
      );
      this.packers[direction].replace(new Map(fitting));
    }
  }
}
