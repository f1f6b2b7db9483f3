/**
 * The key-value store (RFC 9692 section 6.8.5, RFC 9992). Northbound keys are flooded, and keep their
 * originator. Southbound ones travel a level at a time: each node picks a winner and originates it anew.
 */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { Bundle } from '../adjacency.ts';
import { TIE_ELEMENT_ROOM } from '../flooding/packet-size.ts';
import { isNorth, type TieKey } from '../flooding/tie.ts';
import type { Heading } from '../guided/config.ts';
import { accepts } from '../guided/policy.ts';
import type { LocalNode } from '../local-node.ts';
import type { OwnTies } from '../origination/own-ties.ts';
import { Packer } from '../origination/packer.ts';
import type { Routing } from '../routing/routing.ts';
import type { FabricNode } from '../routing/topology.ts';
import { writeKeyValueTIEElementContent, writeTIEElement } from '../wire/codec.generated.ts';
import { encodedSize } from '../wire/packet.ts';
import {
  KEYVALUETARGET_ALL_SOUTH_LEAVES,
  KEYVALUETARGET_DEFAULT,
  type KeyValueTIEElement,
  type KeyValueTIEElementContent as Content,
  LEAF_LEVEL,
  TieDirectionType,
  type TIEID,
  TIETypeType,
} from '../wire/schema.generated.ts';
import { isLegalKey, isTargeted, targetsOf, tieBreakValue } from './keys.ts';

export interface KeyValue {
  readonly key: number;
  readonly content: Content;
  /** Of a southbound key, the neighbor that passed it on. */
  readonly originator: SystemId;
}

interface Candidate extends KeyValue {
  readonly level: number;
}

const KEY_SIZE = 4;
const ROOM = TIE_ELEMENT_ROOM - encodedSize(writeTIEElement, { keyvalues: { keyvalues: [] } });

function sameContent({ targets, value }: Content, other: Content): boolean {
  return (
    targets === other.targets &&
    value?.length === other.value?.length &&
    (value?.every((byte, index) => byte === other.value![index]) ?? true)
  );
}

/** Section 6.8.5.1: the highest level, then the highest system ID. */
function winnersOf(candidates: readonly Candidate[]): Map<number, Candidate> {
  const ascending = candidates.toSorted((a, b) => a.level - b.level || Number(a.originator - b.originator));
  return new Map(ascending.map((candidate) => [candidate.key, candidate]));
}

export class KeyValueStore {
  private readonly ties = new Map<TieKey, { id: TIEID; pairs: KeyValueTIEElement['keyvalues'] }>();
  private readonly packers: Record<'north' | 'south', Packer<number, Content>>;
  private readonly work: SlicedWork;
  private readonly logged = new Set<string>();
  private inUse = false;

  constructor(
    private readonly node: LocalNode,
    ownTies: OwnTies,
    private readonly routing: Pick<Routing, 'survey' | 'topology'>,
  ) {
    const packer = (direction: number): Packer<number, Content> =>
      new Packer(ownTies, {
        firstId: {
          direction,
          originator: node.config.systemId,
          tietype: TIETypeType.KeyValueTIEType,
          tie_nr: 1,
        },
        room: () => ROOM,
        sizeOf: (_key, content) => KEY_SIZE + encodedSize(writeKeyValueTIEElementContent, content),
        equal: sameContent,
        element: (items) => ({ keyvalues: { keyvalues: [...items] } }),
      });
    this.packers = { north: packer(TieDirectionType.North), south: packer(TieDirectionType.South) };
    this.work = new SlicedWork(node.host.clock, () => this.originate());
  }

  stop(): void {
    this.work.stop();
  }

  /** To be called when the configuration or the topology changes. */
  update(): void {
    this.inUse ||= this.ties.size + this.node.config.keyValues.length > 0;
    if (this.inUse) this.work.request();
  }

  tieChanged(key: TieKey, id: TIEID, element: KeyValueTIEElement | undefined): void {
    const pairs = element?.keyvalues.filter(([each]) => isLegalKey(each)) ?? [];
    if (element && pairs.length < element.keyvalues.length) this.warnOnce(id, 'an illegal key is ignored');
    if (isNorth(id) && pairs.some(([, { targets }]) => targets))
      this.warnOnce(id, 'northbound key targets are ignored');
    if (pairs.length > 0) this.ties.set(key, { id, pairs });
    else this.ties.delete(key);
    this.update();
  }

  /** The winner for each key. */
  southbound(): Iterable<KeyValue> {
    return winnersOf(this.southCandidates()).values();
  }

  /** Ours, and those of the nodes that are reachable in any plane (section 6.8.5.2). */
  *northbound(): Generator<KeyValue> {
    yield* this.published('north');
    for (const { id, pairs } of this.ties.values()) {
      const node = isNorth(id) ? this.routing.topology.get(id.originator) : undefined;
      if (!node?.fallen && (!node?.path || node.path.via.direction === 'north')) continue;
      if (!this.acceptsNorthbound(node)) continue;
      for (const [key, { value }] of pairs) yield { key, content: { value }, originator: id.originator };
    }
  }

  /** With ZTP, a node without children is a leaf at whatever level. */
  isTarget({ targets = KEYVALUETARGET_DEFAULT }: Content): boolean {
    const childless = this.routing.survey.neighbors.every(({ bundle }) => bundle.direction !== 'south');
    return isTargeted(targets, this.node.config.systemId, childless && !this.node.isTopOfFabric);
  }

  private acceptsFrom(
    bundle: Bundle,
    direction: Heading,
    originator: SystemId,
    level: number | undefined,
  ): boolean {
    const { systemId: neighbor, direction: linkType } = bundle;
    return accepts(this.node.config.policy, {
      tieType: 'key-value',
      direction,
      originator,
      level,
      neighbor,
      linkType,
    });
  }

  /** These are flooded, so they count as coming through every neighbor that leads to their originator. */
  private acceptsNorthbound({ path, systemId, north }: FabricNode): boolean {
    const { neighbors, ring } = this.routing.survey;
    const leading = path
      ? neighbors.filter(({ node }) => path.via.gateways.some((each) => each.node === node))
      : ring;
    return leading.some(({ bundle }) => this.acceptsFrom(bundle, 'north', systemId, north?.level));
  }

  private warnOnce({ originator }: TIEID, message: string): void {
    if (!this.logged.has(message))
      this.node.host.log.warn({ originator: formatSystemId(originator) }, message);
    this.logged.add(message);
  }

  private published(direction: 'north' | 'south'): Candidate[] {
    const { config, level = LEAF_LEVEL } = this.node;
    return config.keyValues
      .filter((each) => each.direction === direction)
      .map((each) => ({
        key: each.key,
        content: {
          value: each.value ?? tieBreakValue(config.systemId, level),
          targets: each.targets && targetsOf(each),
        },
        originator: config.systemId,
        level,
      }));
  }

  private southCandidates(): Candidate[] {
    const bundles = this.routing.survey.neighbors.map(({ bundle }) => bundle);
    const levels = new Map(
      bundles
        .filter(
          (each) => each.direction !== 'south' && this.acceptsFrom(each, 'south', each.systemId, each.level),
        )
        .map((each) => [each.systemId, each.level]),
    );
    const received = [...this.ties.values()].flatMap(({ id, pairs }) => {
      const level = isNorth(id) ? undefined : levels.get(id.originator);
      return level === undefined
        ? []
        : pairs.map(([key, content]) => ({ key, content, originator: id.originator, level }));
    });
    return [...this.published('south'), ...received];
  }

  /**
   * RFC 9992 section 3.2: a key stops where none of its targets lies below or beside. Keys also pass
   * overloaded nodes, which paths do not, so a node's North TIEs are enough to count it.
   */
  private isWantedBelow({ targets = KEYVALUETARGET_DEFAULT }: Content): boolean {
    if (targets === KEYVALUETARGET_DEFAULT || targets === KEYVALUETARGET_ALL_SOUTH_LEAVES) return true;
    return this.routing.topology.indexed.some(
      (node) =>
        (node?.north !== undefined || node?.path?.via.direction === 'east-west') &&
        isTargeted(targets, node.systemId, false),
    );
  }

  private originate(): void {
    const { config, level = LEAF_LEVEL } = this.node;
    // Passing on what came from east or west would let two nodes keep a withdrawn key alive.
    const candidates = this.southCandidates().filter(
      (each) => each.originator === config.systemId || (each.level > level && level > LEAF_LEVEL),
    );
    const passedOn = [...winnersOf(candidates).values()].filter(({ content }) => this.isWantedBelow(content));
    const byKey = (list: KeyValue[]): Map<number, Content> =>
      new Map(list.map(({ key, content }) => [key, content]));
    this.packers.south.replace(byKey(passedOn));
    this.packers.north.replace(byKey(this.published('north')));
  }
}
