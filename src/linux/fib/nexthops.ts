/**
 * Our nexthop objects: one for each gateway, and a group for each set that routes use. Even a set of one
 * is a group, because the kernel lets only a group be rewritten into another group.
 */
import { hopKey, type NextHop, type NextHopSet } from '../../protocol/forwarding.ts';
import { ERRNO } from '../addon.ts';
import { describeHop, type Paths } from '../encapsulation/paths.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import type { MessageWriter } from '../netlink/codec.ts';
import {
  createGateway,
  deleteNexthop,
  followsPath,
  makeResilient,
  writeGroup,
} from '../netlink/nexthop-messages.ts';
import type { OwnRoute } from '../netlink/route-messages.ts';
import { IDS_PER_BLOCK, type Ownership } from '../ownership.ts';
import { type Gateway, Group, type KernelObject } from './group.ts';
import { Groups, takeFrom } from './groups.ts';
import { Inheritance } from './inheritance.ts';
import type { Reports } from './reports.ts';
import { listNexthops } from './sweep.ts';

const NO_SUCH_ENCAPSULATION = /encapsulation type not supported|CONFIG_LWTUNNEL/i;

export class Nexthops extends Groups {
  readonly areObjects = true;
  private readonly gateways = new Map<string, Gateway>();
  private readonly idleGateways = new Set<Gateway>();
  private readonly inheritance: Inheritance;
  /** The keys of the sets that an inherited group was found not to match. */
  private readonly mismatches = new WeakMap<Group, Set<string>>();
  private isSwept = false;
  private lastId = 0;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly paths: Paths,
    private readonly ownership: Ownership,
    private readonly reports: Reports,
  ) {
    super();
    this.inheritance = new Inheritance(listNexthops(channel, ownership));
  }

  linksOfGroups(): number[][] {
    return this.groups().map(({ gateways }) => gateways.flatMap(({ path }) => path?.linkIndex ?? []));
  }

  spellsOut(): boolean {
    return false;
  }

  targetOf({ id }: Group): number {
    return id;
  }

  pointsAt({ nexthopId }: OwnRoute, { id }: Group): boolean {
    return nexthopId === id;
  }

  inheritedGroup({ nexthopId }: OwnRoute): Group | undefined {
    return this.inheritance.groups.get(nexthopId);
  }

  sweepUnclaimed(): void {
    this.isSwept = true;
    for (const group of this.inheritance.groups.values()) this.release(group);
  }

  rewrite(group: Group, set: NextHopSet): void {
    this.unlist(group);
    group.set = set;
    group.outdated = true;
    this.list(group);
  }

  write(limit: number): Group[] {
    const groups = takeFrom(this.unwritten, limit);
    const wereWhole = groups.filter(({ heldBy, refusal }) => heldBy > 0 && refusal === undefined);
    const wanted = new Map(groups.map((group) => [group, group.hops.map((hop) => this.gatewayFor(hop))]));
    for (const [group, gateways] of wanted) {
      this.setGateways(group, [...new Set([...group.gateways, ...gateways])]);
      if (group.id === 0) group.resilient = group.set.standby !== undefined;
    }
    this.createGateways(new Set([...wanted.values()].flat()));
    this.putGroups(groups, wanted);
    // Resilient groups came with Linux 5.13.
    const tooNew = groups.filter(
      ({ id, resilient, refusal }) => id === 0 && resilient && refusal !== undefined,
    );
    for (const group of tooNew) group.resilient = false;
    this.putGroups(tooNew, wanted);

    for (const [group, gateways] of wanted) {
      if (group.refusal === undefined && gateways.some(({ id }) => id !== 0)) {
        group.outdated = false;
        this.setGateways(group, gateways);
      }
      const missing = gateways.find(({ id }) => id === 0);
      // Routes do without their standby.
      if (missing && gateways.indexOf(missing) < group.set.hops.length)
        group.refusal ??= `${describeHop(missing.hop)}: ${missing.refusal}`;
      if (group.refusal === undefined && !missing) this.incomplete.delete(group);
      else this.incomplete.add(group);
    }
    if (wereWhole.some(({ refusal }) => refusal !== undefined)) this.reports.drifted();
    return groups;
  }

  /** The gateways that no group uses go too. */
  collect(limit: number): boolean {
    const groups = this.takeUnused(limit);
    for (const group of groups) {
      if (group.inherited) this.inheritance.groups.delete(group.id);
      this.setGateways(group, []);
    }
    const gateways = takeFrom(this.idleGateways, Infinity).filter(({ users }) => users === 0);
    for (const { hop } of gateways) this.gateways.delete(hopKey(hop));
    if (gateways.some(({ hop }) => hop.encapsulation)) this.paths.release();
    const ids = [...groups, ...gateways].map(({ id }) => id);
    this.delete(ids.filter((id) => id !== 0 && !this.inheritance.holds(id)));
    if (this.isSwept) this.delete(this.inheritance.releaseGateways().filter((id) => !this.isClaimed(id)));
    return groups.length > 0;
  }

  /**
   * Compares with the kernel, which says nothing when a lost carrier takes a link's gateways out of
   * their groups. Gives the groups that are gone, as their routes are gone with them.
   */
  audit(): Set<Group> {
    const ours = new Map(listNexthops(this.channel, this.ownership).map((each) => [each.id, each]));
    const lost = new Set(this.inheritance.audit(ours));
    for (const gateway of this.gateways.values()) {
      const found = ours.get(gateway.id);
      if (found && gateway.hop.encapsulation) this.openPath(gateway);
      if (found && gateway.path && followsPath(found, gateway.path)) ours.delete(gateway.id);
      else if (gateway.id !== 0) {
        gateway.id = 0;
        // One that went with its link is no damage.
        if (this.openPath(gateway)) this.reports.counts.repairs++;
      }
    }
    for (const group of this.groups()) {
      const members = ours.get(group.id)?.members ?? '';
      const lacksGateway = group.gateways.some(({ id }) => id === 0);
      if (members !== group.members || lacksGateway) this.unwritten.add(group);
      if (members !== group.members && !lacksGateway) this.reports.counts.repairs++;
      group.members = members;
      if (members !== '') ours.delete(group.id);
      else if (group.id !== 0) {
        group.id = 0;
        lost.add(group);
      }
    }
    const strays = [...ours.keys()].filter((id) => !this.inheritance.holds(id));
    if (strays.length === 0) return lost;
    this.reports.counts.repairs += strays.length;
    // What is left has our number but is not what we wrote, and deleting it may shrink a group again.
    const stuck = this.delete(strays);
    return stuck ? lost : new Set([...lost, ...this.audit()]);
  }

  /** An inherited group must have just the members that would be written now. */
  claim(group: Group, set: NextHopSet): boolean {
    if (!group.inherited) return group.set.key === set.key;
    const mismatches = this.mismatches.get(group) ?? new Set<string>();
    if (mismatches.has(set.key)) return false;
    this.mismatches.set(group, mismatches.add(set.key));
    const fresh = new Group(set);
    fresh.resilient = set.standby !== undefined;
    const gateways = fresh.hops.map((hop) => this.gatewayFor(hop));
    for (const gateway of gateways) {
      if (gateway.id === 0 && this.openPath(gateway)) this.inherit(gateway, group);
      if (gateway.users === 0) this.idleGateways.add(gateway);
    }
    if (gateways.some(({ id, path }) => id === 0 && path)) return false;
    if (group.id === 0 || group.resilient !== fresh.resilient) return false;
    if (group.members !== fresh.encodeMembers(gateways)) return false;
    this.inheritance.groups.delete(group.id);
    group.inherited = false;
    group.set = set;
    this.setGateways(group, gateways);
    this.list(group);
    return true;
  }

  protected heldHops(): NextHop[] {
    return [...this.gateways.values()].map(({ hop }) => hop);
  }

  /** Gives a gateway the inherited object that has its path, from among a group's members or from all. */
  private inherit(gateway: Gateway, group?: Group): boolean {
    const fits = (id: number): boolean => this.inheritance.follows(id, gateway.path!) && !this.isClaimed(id);
    gateway.id = this.inheritance.gatewayIds(group).find(fits) ?? 0;
    return gateway.id !== 0;
  }

  private isClaimed(id: number): boolean {
    return [...this.gateways.values()].some((gateway) => gateway.id === id);
  }

  /** Tells whether any was refused. */
  private delete(ids: readonly number[]): boolean {
    const errors = this.channel.send(ids, deleteNexthop);
    return [...errors.values()].some(({ errno }) => errno !== ERRNO.ENOENT);
  }

  private createGateways(gateways: Set<Gateway>): void {
    const missing = [...gateways].filter(
      (gateway) => gateway.id === 0 && this.openPath(gateway) && !this.inherit(gateway),
    );
    this.put(missing, (writer, { path }, id) => createGateway(writer, id, this.ownership.protocol, path!));
    for (const gateway of missing) {
      if (gateway.path!.labels?.length && NO_SUCH_ENCAPSULATION.test(gateway.refusal ?? ''))
        gateway.refusal = 'this kernel has no MPLS';
    }
  }

  private openPath(gateway: Gateway): boolean {
    const path = this.paths.open(gateway.hop);
    if (typeof path === 'string') gateway.refusal = path;
    gateway.path = typeof path === 'string' ? undefined : path;
    return gateway.path !== undefined;
  }

  private putGroups(groups: readonly Group[], gateways: ReadonlyMap<Group, Gateway[]>): void {
    const changed = new Map<Group, string>();
    for (const group of groups) {
      const members = group.encodeMembers(gateways.get(group)!);
      if (members !== '' && members !== group.members) changed.set(group, members);
      group.refusal = undefined;
    }
    this.put([...changed.keys()], (writer, group, id) => {
      writeGroup(
        writer,
        group.id === 0 ? 'create' : 'replace',
        id,
        this.ownership.protocol,
        changed.get(group)!,
      );
      if (group.resilient) makeResilient(writer);
    });
    for (const [group, members] of changed) if (group.refusal === undefined) group.members = members;
  }

  /** Writes objects, the new ones under fresh IDs, and passes over any ID that another owner has. */
  private put<Item extends KernelObject>(
    items: readonly Item[],
    encode: (writer: MessageWriter, item: Item, id: number) => void,
  ): void {
    let left = items;
    while (left.length > 0) {
      const attempts = left.map((item) => ({ item, id: item.id || this.freshId() }));
      const errors = this.channel.send(attempts, (writer, { item, id }) => encode(writer, item, id));
      const clashes: Item[] = [];
      for (const attempt of attempts) {
        const { item, id } = attempt;
        const error = errors.get(attempt);
        item.refusal = error && describeError(error);
        if (!error) item.id = id;
        else if (error.errno === ERRNO.EEXIST && item.id === 0) clashes.push(item);
        else this.reports.refused('next hops', describeError(error));
      }
      left = clashes;
    }
  }

  private freshId(): number {
    for (;;) {
      this.lastId = (this.lastId % (IDS_PER_BLOCK - 1)) + 1;
      const id = this.ownership.firstNexthopId + this.lastId;
      if (!this.inheritance.holds(id)) return id;
    }
  }

  private gatewayFor(hop: NextHop): Gateway {
    const key = hopKey(hop);
    if (!this.gateways.has(key))
      this.gateways.set(key, { hop, path: undefined, id: 0, refusal: undefined, users: 0 });
    return this.gateways.get(key)!;
  }

  private setGateways(group: Group, gateways: readonly Gateway[]): void {
    for (const gateway of gateways) gateway.users++;
    for (const gateway of group.gateways) if (--gateway.users === 0) this.idleGateways.add(gateway);
    group.gateways = gateways;
  }
}
