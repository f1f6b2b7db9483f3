/**
 * Groups without nexthop objects: each route spells out its legs. The kernel goes on using a leg that has
 * lost its carrier, so we take it out ourselves, by writing every route that has it.
 */
import { DISCARD, type NextHop } from '../../protocol/forwarding.ts';
import { describeHop, type Paths } from '../encapsulation/paths.ts';
import { diedInOrder, type Leg, legsKey, linksOfLegs } from '../netlink/leg-messages.ts';
import type { OwnRoute } from '../netlink/route-messages.ts';
import { Group } from './group.ts';
import { Groups, takeFrom } from './groups.ts';

export class Multipaths extends Groups {
  readonly areObjects = false;
  private readonly legs = new Map<Group, readonly Leg[]>();
  /** By their legs. */
  private readonly inherited = new Map<string, Group>();
  private sweepIsDue = false;

  /** `deleteObjects` removes those of an earlier run that used them. */
  constructor(
    private readonly paths: Paths,
    private readonly deleteObjects: () => void,
  ) {
    super();
  }

  write(limit: number): Group[] {
    const groups = takeFrom(this.unwritten, limit);
    // The legs that routes hold change only in an audit, which has those routes written again.
    for (const group of groups) if (group.heldBy === 0) this.plan(group);
    return groups;
  }

  collect(limit: number): boolean {
    if (this.sweepIsDue) this.deleteObjects();
    this.sweepIsDue = false;
    const groups = this.takeUnused(limit);
    for (const group of groups) this.legs.delete(group);
    if (groups.some(({ hops }) => hops.some((hop) => hop.encapsulation))) this.paths.release();
    return groups.length > 0;
  }

  audit(): Set<Group> {
    const changed = this.groups().filter((group) => this.plan(group));
    for (const group of changed) this.unwritten.add(group);
    return new Set(changed);
  }

  /** The routes move instead. */
  rewrite(): void {}

  /** Routes with the same legs may be of different sets, so each set gets a group of its own. */
  claim(): boolean {
    return false;
  }

  inheritedGroup({ legs }: OwnRoute): Group | undefined {
    if (legs !== '' && !this.inherited.has(legs))
      this.inherited.set(
        legs,
        Object.assign(new Group(DISCARD), {
          members: legs,
          inherited: true,
          inheritedLinks: linksOfLegs(legs),
        }),
      );
    return this.inherited.get(legs);
  }

  sweepUnclaimed(): void {
    this.inherited.clear();
    this.sweepIsDue = true;
  }

  targetOf(group: Group): readonly Leg[] {
    return this.legs.get(group)!;
  }

  pointsAt({ legs }: OwnRoute, { members }: Group): boolean {
    return legs === members;
  }

  /**
   * A link's last IPv4 address takes the link's legs with it. Routes with equal legs share them in the
   * kernel, dead ones too, so only legs in another order are made anew.
   */
  override prepareRepair(found: OwnRoute, group: Group): void {
    const legs = this.legs.get(group);
    if (legs && diedInOrder(found.legs, legs)) this.legs.set(group, legs.toReversed());
  }

  linksOfGroups(): number[][] {
    return [...this.legs.values()].map((legs) => legs.map(({ linkIndex }) => linkIndex));
  }

  spellsOut(linkIndex: number): boolean {
    const inherited = Array.from(this.inherited.values(), ({ inheritedLinks }) => inheritedLinks);
    return [...this.linksOfGroups(), ...inherited].some((links) => links.includes(linkIndex));
  }

  protected heldHops(): NextHop[] {
    return this.groups().flatMap(({ hops }) => hops);
  }

  /** Gives a group the legs that can be had, and tells whether they differ from before. */
  private plan(group: Group): boolean {
    const primaries: Leg[] = [];
    const standby: Leg[] = [];
    group.refusal = undefined;
    this.incomplete.delete(group);
    for (const [index, hop] of group.hops.entries()) {
      const isPrimary = index < group.set.hops.length;
      const path = this.paths.open(hop);
      if (typeof path !== 'string') (isPrimary ? primaries : standby).push({ ...path, weight: hop.weight });
      else {
        this.incomplete.add(group);
        if (isPrimary) group.refusal ??= `${describeHop(hop)}: ${path}`;
      }
    }
    const legs = primaries.length > 0 ? primaries : standby;
    const before = group.members;
    group.members = legsKey(legs);
    if (group.members !== before) this.legs.set(group, legs);
    return group.members !== before;
  }
}
