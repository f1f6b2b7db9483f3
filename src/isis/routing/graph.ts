/** The systems of one level, kept in step with its LSPs one fragment at a time. */
import { sameValue } from '../../protocol/same-value.ts';
import { fragmentOf, type Level, type LspId, type NodeId, nodeOf } from '../wire/ids.ts';
import { TOPOLOGY, UNUSABLE_METRIC } from '../wire/tlvs.ts';
import { NODE_KIND, type SpfInput } from './spf.ts';
import { type LspContent, type Offer, System } from './system.ts';

export interface OfferListener {
  add(offer: Offer): void;
  remove(offer: Offer): void;
  /** Its system has another head, or is reached otherwise. */
  reconsider(system: System): void;
}

export class Graph {
  readonly systems = new Map<NodeId, System>();
  /** The topologies whose shortest paths may have changed. */
  readonly outdated = new Set<number>();
  private readonly byIndex: (System | undefined)[] = [];
  private readonly freeIndexes: number[] = [];

  constructor(
    readonly level: Level,
    private readonly offers: OfferListener,
  ) {}

  /** Without content, the LSP is gone. Our own prefixes are no offers. */
  absorb(id: LspId, content: LspContent | undefined, isOwn: boolean): void {
    const system = this.systems.get(nodeOf(id)) ?? (content && this.create(nodeOf(id)));
    if (!system) return;
    const number = fragmentOf(id);
    const before = system.fragments.get(number);
    const head = number === 0 ? content && system.headOf(content) : system.head;
    const offers = content && !isOwn ? system.offersIn(content, number === 0 ? head : undefined) : [];
    for (const offer of before?.offers ?? []) this.offers.remove(offer);
    for (const offer of offers) this.offers.add(offer);
    const { neighbors = [], capabilities = [], hostname } = content?.tlvs ?? {};
    if (content) system.fragments.set(number, { neighbors, offers, capabilities, hostname });
    else system.fragments.delete(number);

    const hasNewHead = !sameValue(head, system.head);
    system.head = head;
    if (hasNewHead) this.offers.reconsider(system);
    if (hasNewHead || neighbors.length > 0 || before?.neighbors.length)
      for (const topology of Object.values(TOPOLOGY)) this.relink(system, topology, hasNewHead);
    if (system.fragments.size > 0) return;
    this.systems.delete(system.id);
    this.byIndex[system.index] = undefined;
    this.freeIndexes.push(system.index);
  }

  /** Whether both ends name the link (RFC 1142 section 7.2.8.2). */
  joins(a: NodeId, b: NodeId, topology: number): boolean {
    return this.names(a, b, topology) && this.names(b, a, topology);
  }

  names(from: NodeId, to: NodeId, topology: number): boolean {
    return this.systems.get(from)?.links[topology]?.has(to) ?? false;
  }

  compact(topology: number): Pick<SpfInput, 'kinds' | 'firstLink' | 'targets' | 'costs'> {
    const { byIndex } = this;
    const kinds = new Uint8Array(byIndex.length);
    const firstLink = new Uint32Array(byIndex.length + 1);
    byIndex.forEach(
      (system, index) =>
        (firstLink[index + 1] =
          firstLink[index]! + (system ? this.confirmedLinks(system, topology).length / 2 : 0)),
    );
    const [targets, costs] = [new Uint32Array(firstLink.at(-1)!), new Uint32Array(firstLink.at(-1)!)];
    for (const system of this.systems.values()) {
      const { index, isPseudonode, confirmed } = system;
      const links = confirmed[topology]!;
      kinds[index] = isPseudonode
        ? NODE_KIND.pseudonode
        : system.isOverloadedIn(topology)
          ? NODE_KIND.overloaded
          : NODE_KIND.router;
      for (let at = 0, link = firstLink[index]!; at < links.length; link++) {
        targets[link] = links[at++]!;
        costs[link] = links[at++]!;
      }
    }
    return { kinds, firstLink, targets, costs };
  }

  private create(id: NodeId): System {
    const system = new System(id, this.level, this.freeIndexes.pop() ?? this.byIndex.length);
    this.systems.set(id, system);
    return (this.byIndex[system.index] = system);
  }

  private relink(system: System, topology: number, hasNewHead: boolean): void {
    const [before, after] = [system.links[topology] ?? new Map<NodeId, number>(), system.linksIn(topology)];
    const isSame =
      before.size === after.size && [...after].every(([node, metric]) => before.get(node) === metric);
    if (hasNewHead || !isSame) this.outdated.add(topology);
    if (isSame) return;
    system.links[topology] = after.size > 0 ? after : undefined;
    for (const node of [system.id, ...before.keys(), ...after.keys()]) {
      const other = this.systems.get(node);
      if (other && (other === system || before.has(node) !== after.has(node)))
        other.confirmed[topology] = undefined;
    }
  }

  private confirmedLinks(system: System, topology: number): number[] {
    if (system.confirmed[topology]) return system.confirmed[topology];
    const links: number[] = [];
    for (const [node, metric] of system.links[topology] ?? []) {
      const far = this.systems.get(node);
      if (
        metric !== UNUSABLE_METRIC &&
        far?.links[topology]?.has(system.id) &&
        !(far.isPseudonode && system.isPseudonode)
      )
        links.push(far.index, metric);
    }
    return (system.confirmed[topology] = links);
  }
}
