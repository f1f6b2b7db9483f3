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
  decodeNexthop,
  deleteNexthop,
  followsPath,
  makeResilient,
  requestNexthops,
  writeGroup,
} from '../netlink/nexthop-messages.ts';
import { type Gateway, Group, type KernelObject } from './group.ts';
import type { Reports } from './reports.ts';

/** Our IDs start at the protocol number times this, far from those that the kernel hands out. */
const IDS_PER_PROTOCOL = 1_000_000;

const NO_SUCH_ENCAPSULATION = /encapsulation type not supported|CONFIG_LWTUNNEL/i;

export class Nexthops {
  /** These stand for special next hops, which need no object. */
  private readonly specials = new Map<string, Group>();
  private readonly gateways = new Map<string, Gateway>();
  /** A rewrite can leave several groups with one set. */
  private readonly groupsBySet = new Map<string, Set<Group>>();
  private readonly unwritten = new Set<Group>();
  private readonly incomplete = new Set<Group>();
  private readonly maybeUnused = new Set<Group>();
  private readonly idleGateways = new Set<Gateway>();
  private lastId = 0;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly paths: Paths,
    private readonly protocol: number,
    private readonly reports: Reports,
  ) {}

  get hasUnwritten(): boolean {
    return this.unwritten.size > 0;
  }

  get hasIncomplete(): boolean {
    return this.incomplete.size > 0;
  }

  get hasUnused(): boolean {
    return this.maybeUnused.size > 0;
  }

  hops(which: 'wanted' | 'held'): NextHop[] {
    if (which === 'held') return [...this.gateways.values()].map(({ hop }) => hop);
    return this.groups().flatMap((group) => (group.wantedBy > 0 ? group.hops : []));
  }

  linksOfGroups(): number[][] {
    return this.groups().map(({ gateways }) => gateways.flatMap(({ path }) => path?.linkIndex ?? []));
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

  rewrite(group: Group, set: NextHopSet): void {
    this.unlist(group);
    group.set = set;
    group.outdated = true;
    this.list(group);
  }

  /** To be called when a route has left the group. */
  release(group: Group): void {
    if (group.wantedBy === 0 && group.heldBy === 0 && !group.set.special) this.maybeUnused.add(group);
  }

  retry(): void {
    for (const group of this.incomplete) this.unwritten.add(group);
  }

  /** Brings up to `limit` groups into line, each with the hops that can be had, and gives those. */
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

  /** Deletes up to `limit` groups that no route uses, and the gateways that no group does. Tells whether it did. */
  collect(limit: number): boolean {
    const groups = takeFrom(this.maybeUnused, limit).filter((group) => group.wantedBy + group.heldBy === 0);
    for (const group of groups) {
      this.unlist(group);
      this.unwritten.delete(group);
      this.incomplete.delete(group);
      this.setGateways(group, []);
    }
    const gateways = takeFrom(this.idleGateways, Infinity).filter(({ users }) => users === 0);
    for (const { hop } of gateways) this.gateways.delete(hopKey(hop));
    if (gateways.some(({ hop }) => hop.encapsulation)) this.paths.release();
    this.delete([...groups, ...gateways].map(({ id }) => id).filter((id) => id !== 0));
    return groups.length > 0;
  }

  /**
   * Compares with the kernel, which says nothing when a lost carrier takes a link's gateways out of
   * their groups. Gives the groups that are gone, as their routes are gone with them.
   */
  audit(): Set<Group> {
    const listed = this.channel.list(requestNexthops, decodeNexthop);
    const ours = new Map(
      listed.filter((each) => each.protocol === this.protocol).map((each) => [each.id, each]),
    );
    for (const gateway of this.gateways.values()) {
      const found = ours.get(gateway.id);
      if (found && gateway.hop.encapsulation) this.openPath(gateway);
      if (found && gateway.path && followsPath(found, gateway.path)) ours.delete(gateway.id);
      else gateway.id = 0;
    }
    const lost = new Set<Group>();
    for (const group of this.groups()) {
      const members = ours.get(group.id)?.members ?? '';
      if (members !== group.members || group.gateways.some(({ id }) => id === 0)) this.unwritten.add(group);
      group.members = members;
      if (members !== '') ours.delete(group.id);
      else if (group.id !== 0) {
        group.id = 0;
        lost.add(group);
      }
    }
    if (ours.size === 0) return lost;
    // What is left has our number but is not what we wrote, and deleting it may shrink a group again.
    const stuck = this.delete([...ours.keys()]);
    return stuck ? lost : new Set([...lost, ...this.audit()]);
  }

  private groups(): Group[] {
    return [...this.groupsBySet.values()].flatMap((groups) => [...groups]);
  }

  /** Tells whether any was refused. */
  private delete(ids: readonly number[]): boolean {
    const errors = this.channel.send(ids, deleteNexthop);
    return [...errors.values()].some(({ errno }) => errno !== ERRNO.ENOENT);
  }

  private createGateways(gateways: Set<Gateway>): void {
    const missing = [...gateways].filter((gateway) => gateway.id === 0 && this.openPath(gateway));
    this.put(missing, (writer, { path }, id) => createGateway(writer, id, this.protocol, path!));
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
      writeGroup(writer, group.id === 0 ? 'create' : 'replace', id, this.protocol, changed.get(group)!);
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
    this.lastId = (this.lastId % (IDS_PER_PROTOCOL - 1)) + 1;
    return this.protocol * IDS_PER_PROTOCOL + this.lastId;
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

  private list(group: Group): Group {
    const { key } = group.set;
    this.groupsBySet.set(key, (this.groupsBySet.get(key) ?? new Set<Group>()).add(group));
    this.unwritten.add(group);
    return group;
  }

  private unlist(group: Group): void {
    const groups = this.groupsBySet.get(group.set.key)!;
    groups.delete(group);
    if (groups.size === 0) this.groupsBySet.delete(group.set.key);
  }
}

function takeFrom<Item>(items: Set<Item>, limit: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) {
    if (taken.length === limit) break;
    items.delete(item);
    taken.push(item);
  }
  return taken;
}
