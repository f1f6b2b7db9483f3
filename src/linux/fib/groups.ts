/** A group for each set that routes use. How the kernel gets to know of it is up to the subclass. */
import type { NextHop, NextHopSet } from '../../protocol/forwarding.ts';
import type { OwnRoute, RouteTarget } from '../netlink/route-messages.ts';
import { Group } from './group.ts';

export abstract class Groups {
  protected readonly unwritten = new Set<Group>();
  protected readonly incomplete = new Set<Group>();
  /** These stand for special next hops, which need no object. */
  private readonly specials = new Map<string, Group>();
  /** A rewrite can leave several groups with one set. */
  private readonly groupsBySet = new Map<string, Set<Group>>();
  private readonly maybeUnused = new Set<Group>();

  /** Whether groups are objects in the kernel, which its routes follow and with which they vanish. */
  abstract readonly areObjects: boolean;
  /** Brings up to `limit` groups into line, each with the hops that can be had, and gives those. */
  abstract write(limit: number): Group[];
  /** Deletes up to `limit` groups that no route uses. Tells whether it did. */
  abstract collect(limit: number): boolean;
  /** Gives the groups whose routes the kernel no longer has as they should be. */
  abstract audit(): Set<Group>;
  /** Gives all of a group's routes another set, if that can be done without writing them. */
  abstract rewrite(group: Group, set: NextHopSet): void;
  /** What an earlier run's route points at. */
  abstract inheritedGroup(route: OwnRoute): Group | undefined;
  /** What was inherited goes as soon as no route holds it. */
  abstract sweepUnclaimed(): void;
  abstract targetOf(group: Group): RouteTarget;
  abstract pointsAt(route: OwnRoute, group: Group): boolean;
  /** Hears of a route that no longer points at its group, before it is written again. */
  prepareRepair?(found: OwnRoute, group: Group): void;
  abstract linksOfGroups(): number[][];
  /** Whether routes may have a leg of their own on the link, which no nexthop object stands for. */
  abstract spellsOut(linkIndex: number): boolean;
  protected abstract heldHops(): NextHop[];

  get hasUnwritten(): boolean {
    return this.unwritten.size > 0;
  }

  get hasIncomplete(): boolean {
    return this.incomplete.size > 0;
  }

  get hasUnused(): boolean {
    return this.maybeUnused.size > 0;
  }

  /** The routes that want a group which is refused. */
  countRefused(): number {
    return [...this.incomplete].reduce((sum, { refusal, wantedBy }) => sum + (refusal ? wantedBy : 0), 0);
  }

  hops(which: 'wanted' | 'held'): NextHop[] {
    if (which === 'held') return this.heldHops();
    return this.groups().flatMap((group) => (group.wantedBy > 0 ? group.hops : []));
  }

  isWritten(group: Group): boolean {
    return !this.unwritten.has(group);
  }

  find(set: NextHopSet): Group | undefined {
    if (!set.special) return this.groupsBySet.get(set.key)?.values().next().value;
    if (!this.specials.has(set.key)) this.specials.set(set.key, new Group(set));
    return this.specials.get(set.key);
  }

  groupFor(set: NextHopSet): Group {
    return this.find(set) ?? this.list(new Group(set));
  }

  /** Whether a set can use the group that an earlier run's route holds, which then is that set's. */
  abstract claim(held: Group, set: NextHopSet): boolean;

  /** To be called when a route has left the group. */
  release(group: Group): void {
    if (group.wantedBy + group.heldBy === 0 && (group.inherited || !group.set.special))
      this.maybeUnused.add(group);
  }

  retry(): void {
    for (const group of this.incomplete) this.unwritten.add(group);
  }

  protected groups(): Group[] {
    return [...this.groupsBySet.values()].flatMap((groups) => [...groups]);
  }

  /** Forgets up to `limit` groups that no route uses, and gives them. */
  protected takeUnused(limit: number): Group[] {
    const groups = takeFrom(this.maybeUnused, limit).filter((group) => group.wantedBy + group.heldBy === 0);
    for (const group of groups) {
      if (!group.inherited) this.unlist(group);
      this.unwritten.delete(group);
      this.incomplete.delete(group);
    }
    return groups;
  }

  protected list(group: Group): Group {
    const { key } = group.set;
    this.groupsBySet.set(key, (this.groupsBySet.get(key) ?? new Set<Group>()).add(group));
    this.unwritten.add(group);
    return group;
  }

  protected unlist(group: Group): void {
    const groups = this.groupsBySet.get(group.set.key)!;
    groups.delete(group);
    if (groups.size === 0) this.groupsBySet.delete(group.set.key);
  }
}

export function takeFrom<Item>(items: Set<Item>, limit: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) {
    if (taken.length === limit) break;
    items.delete(item);
    taken.push(item);
  }
  return taken;
}
