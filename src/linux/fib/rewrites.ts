/** Finds the groups that are better rewritten than left by their routes. */
import { addressFamily, type Family } from '../../net/address.ts';
import { type Prefix, prefixFamily } from '../../net/prefix.ts';
import type { NextHopSet } from '../../protocol/forwarding.ts';
import type { Group } from './group.ts';

/** Fewer routes than this move to a group that exists already, so that equal groups do not pile up. */
const WORTH_A_TWIN = 16;

interface Destination {
  readonly set: NextHopSet;
  routes: number;
}

interface Leaving {
  routes: number;
  /** That of one route, and so in a protected set that of all. */
  readonly family: Family;
  readonly destinations: Map<string, Destination>;
}

const hasIpv4Gateway = ({ hops, standby = [] }: NextHopSet): boolean =>
  [...hops, ...standby].some(({ gateway }) => addressFamily(gateway) === 4);

/** Counts where the routes of each group go in one update. */
export class Departures {
  private readonly byGroup = new Map<Group, Leaving>();

  constructor(private readonly groupOf: (prefix: Prefix) => Group | undefined) {}

  note(prefix: Prefix, set: NextHopSet | undefined): void {
    const group = this.groupOf(prefix);
    if (!group || group.set.hops.length === 0 || group.set.key === set?.key) return;
    let leaving = this.byGroup.get(group);
    if (!leaving)
      this.byGroup.set(
        group,
        (leaving = { routes: 0, family: prefixFamily(prefix), destinations: new Map() }),
      );
    leaving.routes++;
    if (!set || set.hops.length === 0) return;
    const destination = leaving.destinations.get(set.key);
    if (destination) destination.routes++;
    else leaving.destinations.set(set.key, { set, routes: 1 });
  }

  /** Each group that all its routes leave, with the set that most of them go to. */
  *rewrites(hasGroup: (set: NextHopSet) => boolean): Generator<[Group, NextHopSet]> {
    for (const [group, { routes, family, destinations }] of this.byGroup) {
      if (routes < group.wantedBy + group.unclaimedBy || destinations.size === 0) continue;
      const most = [...destinations.values()].reduce((a, b) => (b.routes > a.routes ? b : a));
      if (most.routes < WORTH_A_TWIN && hasGroup(most.set)) continue;
      const isProtected = group.set.standby !== undefined;
      if (isProtected !== (most.set.standby !== undefined)) continue;
      // The kernel refuses an IPv4 gateway in a group that an IPv6 route still points at.
      const onlyIpv4Routes = hasIpv4Gateway(group.set) || (isProtected && family === 4);
      if (hasIpv4Gateway(most.set) && !onlyIpv4Routes) continue;
      yield [group, most.set];
    }
  }
}
