/** The nexthop objects that an earlier run left, until each is asked for again or swept. */
import { DISCARD } from '../../protocol/forwarding.ts';
import { followsPath, type KernelNexthop, memberIds, type Path } from '../netlink/nexthop-messages.ts';
import { Group } from './group.ts';

export class Inheritance {
  /** By ID, those that no set has claimed. */
  readonly groups = new Map<number, Group>();
  /** Claimed ones stay too, as an unclaimed group may outlast their other users. */
  private readonly gateways = new Map<number, KernelNexthop>();

  constructor(found: readonly KernelNexthop[]) {
    for (const nexthop of found) {
      const { id, members, resilient } = nexthop;
      if (members === '') this.gateways.set(id, nexthop);
      else
        this.groups.set(id, Object.assign(new Group(DISCARD), { id, members, resilient, inherited: true }));
    }
    for (const group of this.groups.values())
      group.inheritedLinks = memberIds(group.members).flatMap((id) => this.gateways.get(id)?.linkIndex ?? []);
  }

  holds(id: number): boolean {
    return this.gateways.has(id) || this.groups.has(id);
  }

  gatewayIds(group?: Group): number[] {
    return group ? memberIds(group.members) : [...this.gateways.keys()];
  }

  follows(id: number, path: Path): boolean {
    const gateway = this.gateways.get(id);
    return gateway !== undefined && followsPath(gateway, path);
  }

  /** Follows what the kernel has now, and gives the groups that are gone. */
  audit(found: ReadonlyMap<number, KernelNexthop>): Group[] {
    for (const id of this.gateways.keys()) {
      const gateway = found.get(id);
      if (gateway) this.gateways.set(id, gateway);
      else this.gateways.delete(id);
    }
    for (const [id, group] of this.groups) group.members = found.get(id)?.members ?? '';
    const lost = [...this.groups.values()].filter(({ members }) => members === '');
    for (const group of lost) {
      this.groups.delete(group.id);
      group.id = 0;
    }
    return lost;
  }

  /** Lets go of the gateways that no unclaimed group has, and gives their IDs. */
  releaseGateways(): number[] {
    if (this.gateways.size === 0) return [];
    const needed = new Set([...this.groups.values()].flatMap(({ members }) => memberIds(members)));
    const released = this.gatewayIds().filter((id) => !needed.has(id));
    for (const id of released) this.gateways.delete(id);
    return released;
  }
}
