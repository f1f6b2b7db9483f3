/** Holds what an RPC says against the RIB and the links as they are now. */
import { sameValue } from '../../../protocol/same-value.ts';
import { BadInput } from '../../../text/failure.ts';
import { nearestName } from '../../../text/suggest.ts';
import { quote } from '../../../yang/explain.ts';
import { checkNexthop, type Surroundings } from '../checks.ts';
import type { ClientRib } from '../client-rib.ts';
import { membersOf, type NexthopConfig, type RibFamily } from '../config.ts';
import type { I2rs } from '../i2rs.ts';
import type { Nexthop } from '../nexthops.ts';

export class Gate implements Surroundings {
  readonly rib: ClientRib;
  readonly family: RibFamily;

  constructor(
    private readonly i2rs: I2rs,
    readonly name: string,
  ) {
    const rib = i2rs.ribs.get(name);
    const nearest = rib ? undefined : nearestName(name, i2rs.ribs.keys());
    if (!rib)
      throw new BadInput(
        `there is no RIB ${quote(name)}${nearest ? `; did you mean ${quote(nearest)}?` : ''}`,
      );
    this.rib = rib;
    this.family = rib.family;
  }

  hasNexthop(id: number): boolean {
    return this.rib.nexthops.byId(id) !== undefined;
  }

  hasLink(name: string): boolean {
    return this.i2rs.resolver.linkNamed(name) !== undefined;
  }

  familyOfRib(name: string): RibFamily | undefined {
    return this.i2rs.ribs.get(name)?.family;
  }

  checked(nexthop: NexthopConfig): NexthopConfig {
    checkNexthop(nexthop, this);
    return nexthop;
  }

  /** For a route that is to use a next hop, and leave `current`. */
  admitUser(config: NexthopConfig, current: Nexthop | undefined): void {
    const known = config.id === undefined ? undefined : this.rib.nexthops.byId(config.id);
    if (known && config.way && known.way !== config.way && !sameValue(known.way, config.way))
      throw new BadInput(`next hop ${config.id} exists, and is another; change it with nh-add`);
    if (known && config.exclusive && !known.exclusive)
      throw new BadInput(`next hop ${config.id} exists, and is shared; change it with nh-add`);
    // What the route leaves may go with it, and then frees its members.
    const goes = current?.origin === 'route' && current.users === 1;
    const freed = current ? [current.key, ...(goes ? membersOf(current.way) : [])] : [];
    this.requireFree(known ? [config.id!] : membersOf(config.way), freed);
  }

  /** For a next hop that is to take the place of `current`. */
  admitMembers({ way }: NexthopConfig, current: Nexthop | undefined): void {
    this.requireFree(membersOf(way), membersOf(current?.way));
  }

  private requireFree(ids: readonly number[], freed: readonly (number | string)[]): void {
    for (const id of ids) {
      const nexthop = this.rib.nexthops.all.get(id);
      if (nexthop?.exclusive && nexthop.users > 0 && !freed.includes(id))
        throw new BadInput(`next hop ${id} is in use, and its sharing-flag is false`);
    }
  }
}
