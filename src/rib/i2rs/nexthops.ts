/** The next hops of one RIB. Those without an ID are shared by all routes that give the same. */
import type { NextHopSet } from '../../protocol/forwarding.ts';
import type { DataTree } from '../../yang/instance.ts';
import { membersOf, type NexthopConfig, type Way } from './config.ts';

/** It has a `set`, a `lookup` or a `fault`. */
export interface Resolution {
  readonly set?: NextHopSet;
  /** The RIB in which the lookup goes on. */
  readonly lookup?: string;
  readonly fault?: string;
  /** How many addresses were looked up, one through another. */
  readonly depth: number;
  /** The incoming label that it takes off. */
  readonly removes?: number | 'any';
  /** Those of its routes that would lead through themselves. It is resolved without them. */
  readonly looping?: ReadonlySet<object>;
}

export const LOOP: Resolution = { fault: 'it is resolved through itself', depth: 0 };

/** One that a route defined goes with its last user. `missing` stands in for an ID that is still referred to. */
export type Origin = 'configuration' | 'rpc' | 'route' | 'missing';

let lastSerial = 0;

export class Nexthop {
  readonly serial = ++lastSerial;
  origin: Origin = 'missing';
  way: Way | undefined;
  data: DataTree = {};
  exclusive = false;
  /** Routes and next hops. */
  users = 0;
  /** Undefined until it is first resolved. */
  resolution: Resolution | undefined;
  /** Those whose resolution rests on this one's. */
  readonly dependents = new Set<Nexthop>();

  constructor(
    readonly ribName: string,
    readonly key: number | string,
  ) {}
}

export interface NexthopObserver {
  /** It is new, or leads another way. */
  changed(nexthop: Nexthop): void;
  gone(nexthop: Nexthop): void;
}

export class Nexthops {
  /** By ID, or else by their data as JSON. */
  readonly all = new Map<number | string, Nexthop>();
  private readonly shared = new WeakMap<NexthopConfig, Nexthop>();

  constructor(
    private readonly ribName: string,
    private readonly observer: NexthopObserver,
  ) {}

  byId(id: number): Nexthop | undefined {
    const found = this.all.get(id);
    return found?.origin === 'missing' ? undefined : found;
  }

  /** A next hop without an ID is no user itself, but stands for each of its routes. */
  userCount(id: number): number {
    let count = this.all.get(id)?.users ?? 0;
    for (const { key, way, users } of count > 0 ? this.all.values() : [])
      if (typeof key === 'string' && membersOf(way).includes(id)) count += users - 1;
    return count;
  }

  /** Makes it, or changes it beneath its users (RFC 8430 section 4). */
  define(key: number | string, { way, data, exclusive }: NexthopConfig, origin: Origin): Nexthop {
    const nexthop = this.entry(key);
    const before = nexthop.way;
    Object.assign(nexthop, { way, data, exclusive, origin });
    for (const id of membersOf(way)) this.entry(id).users++;
    for (const id of membersOf(before)) this.release(this.all.get(id)!);
    this.observer.changed(nexthop);
    return nexthop;
  }

  undefine(nexthop: Nexthop): void {
    const data = { 'nexthop-id': nexthop.key };
    this.define(nexthop.key, { id: undefined, way: undefined, data, exclusive: false }, 'missing');
    this.collect(nexthop);
  }

  /** For a route, which must release it again. */
  acquire(config: NexthopConfig): Nexthop {
    let nexthop = this.shared.get(config);
    if (!nexthop || nexthop.users === 0) this.shared.set(config, (nexthop = this.find(config)));
    nexthop.users++;
    return nexthop;
  }

  release(nexthop: Nexthop): void {
    nexthop.users--;
    this.collect(nexthop);
  }

  private find(config: NexthopConfig): Nexthop {
    const key = config.id ?? JSON.stringify(config.data);
    const known = this.entry(key);
    return known.origin === 'missing' && config.way ? this.define(key, config, 'route') : known;
  }

  private entry(key: number | string): Nexthop {
    let nexthop = this.all.get(key);
    if (!nexthop) {
      this.all.set(key, (nexthop = new Nexthop(this.ribName, key)));
      this.observer.changed(nexthop);
    }
    return nexthop;
  }

  /** Without recursion, as references can form a long line. */
  private collect(first: Nexthop): void {
    const candidates = [first];
    for (const nexthop of candidates) {
      const isKept = nexthop.origin === 'configuration' || nexthop.origin === 'rpc';
      if (nexthop.users > 0 || isKept || !this.all.delete(nexthop.key)) continue;
      this.observer.gone(nexthop);
      for (const member of membersOf(nexthop.way).map((id) => this.all.get(id)!)) {
        member.users--;
        candidates.push(member);
      }
    }
  }
}
