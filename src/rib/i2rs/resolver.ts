/**
 * Keeps every next hop's resolution current. Each remembers what it consulted, so a change redoes only
 * those that it can affect. A loop is cut where that takes the least with it.
 */
import type { Address } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import { nextHopSet, protectedSet } from '../../protocol/forwarding.ts';
import type { Host, Link } from '../../protocol/host.ts';
import { linksByName } from '../../protocol/links.ts';
import type { ClientRib } from './client-rib.ts';
import { LOOP, Nexthop, type Resolution } from './nexthops.ts';
import { resolve, type Resolving, type World } from './resolve.ts';
import type { ClientRoute } from './table.ts';
import { WatchedAddresses } from './watched-addresses.ts';

const NEXTHOPS_PER_SLICE = 256;

interface Consulted {
  readonly nexthops: Nexthop[];
  readonly addresses: Address[];
  readonly links: string[];
}

interface Frame {
  readonly nexthop: Nexthop;
  readonly steps: Resolving;
  readonly consulted: Consulted;
  /** The route through which its address may lead, while it waits for that route's next hop. */
  through?: ClientRoute;
}

type Changes = Map<Nexthop, Resolution | undefined>;

/** Its own group in the kernel lets a next hop move all its routes at once, and leaves the protocols' groups to them. */
function owned({ serial, way }: Nexthop, resolution: Resolution): Resolution {
  const { set } = resolution;
  if (!set || set.special || way?.kind === 'reference') return resolution;
  const plain = nextHopSet(set.hops);
  return {
    ...resolution,
    set: set.standby
      ? protectedSet(plain, set.standby[0], `${serial}`)
      : { ...plain, key: `${plain.key}|${serial}` },
  };
}

/** It may do without one of its members. */
const hasSeveralWays = ({ nexthop: { way } }: Frame): boolean =>
  way?.kind === 'balance' || way?.kind === 'protection' || way?.kind === 'chain';

function sameOutcome(a: Resolution | undefined, b: Resolution): boolean {
  return (
    a !== undefined &&
    a.set?.key === b.set?.key &&
    a.lookup === b.lookup &&
    a.removes === b.removes &&
    a.fault === b.fault &&
    a.looping?.size === b.looping?.size &&
    [...(a.looping ?? [])].every((route) => b.looping!.has(route))
  );
}

export class Resolver {
  lookupLimit = 0;
  private readonly stale = new Set<Nexthop>();
  private readonly consulted = new Map<Nexthop, Consulted>();
  private readonly addresses = new WatchedAddresses<Nexthop>();
  private changedPrefixes: Prefix[] = [];
  private links: Map<string, Link> | undefined;
  private ownAddresses: Set<Address> | undefined;

  constructor(
    private readonly host: Pick<Host, 'links' | 'steering' | 'foreignRoutes'>,
    private readonly ribs: ReadonlyMap<string, ClientRib>,
  ) {}

  get hasWork(): boolean {
    return this.stale.size + this.changedPrefixes.length > 0;
  }

  get looksUpAddresses(): boolean {
    return !this.addresses.isEmpty;
  }

  invalidate(first: Nexthop): void {
    const affected = [first];
    for (const nexthop of affected) {
      if (this.stale.has(nexthop)) continue;
      this.stale.add(nexthop);
      for (const dependent of nexthop.dependents) affected.push(dependent);
    }
  }

  forget(nexthop: Nexthop): void {
    this.invalidate(nexthop);
    this.stale.delete(nexthop);
    this.unhook(nexthop);
  }

  prefixChanged(prefix: Prefix): void {
    if (!this.addresses.isEmpty) this.changedPrefixes.push(prefix);
  }

  linkChanged(names: readonly string[]): void {
    this.links = this.ownAddresses = undefined;
    for (const [nexthop, { links, addresses }] of this.consulted) {
      // An address may have become this node's own.
      if (links.some((name) => names.includes(name)) || addresses.length > 0) this.invalidate(nexthop);
    }
  }

  linkNamed(name: string): Link | undefined {
    return (this.links ??= linksByName(this.host.links.all())).get(name);
  }

  /** Gives those whose outcome changed, each with the one before. */
  *run(): Generator<void, Changes> {
    const changed: Changes = new Map();
    const invalidate = (nexthop: Nexthop): void => this.invalidate(nexthop);
    for (const prefix of this.changedPrefixes) this.addresses.forEachWithin(prefix, invalidate);
    this.changedPrefixes = [];
    let count = 0;
    for (const nexthop of this.stale) {
      this.evaluate(nexthop, changed);
      if (++count % NEXTHOPS_PER_SLICE === 0) yield;
    }
    return changed;
  }

  /**
   * After a loop is cut, those that were waiting begin again. So the outcome does not depend on which of
   * them came first.
   */
  private evaluate(first: Nexthop, changed: Changes): void {
    const looping = new Map<Nexthop, Set<ClientRoute>>();
    const finish = (nexthop: Nexthop, outcome: Resolution): void => {
      const resolution = { ...owned(nexthop, outcome), looping: looping.get(nexthop) };
      if (!sameOutcome(nexthop.resolution, resolution) && !changed.has(nexthop))
        changed.set(nexthop, nexthop.resolution);
      nexthop.resolution = resolution;
      this.stale.delete(nexthop);
    };
    const roots = [first];
    for (let root; (root = roots.pop());) {
      const loop = this.stale.has(root) ? this.descend(root, looping, finish) : undefined;
      if (!loop) continue;
      roots.push(root);
      for (const { nexthop } of loop) roots.push(nexthop);
      const lookups = loop.filter(({ through }) => through);
      if (lookups.length === 0 || loop.some(hasSeveralWays)) {
        // A balance or protection goes on with its other members (RFC 8430 section 2.4).
        for (const { nexthop } of lookups.length > 0 ? lookups : loop) finish(nexthop, LOOP);
      } else {
        // Only these routes fail, and not the others that share their next hops.
        for (const route of lookups.map(({ through }) => through!))
          looping.set(route.nexthop, (looping.get(route.nexthop) ?? new Set<ClientRoute>()).add(route));
      }
    }
  }

  /** Stops at a loop, and gives it. It has its own stack, as the line of next hops can be of any length. */
  private descend(
    root: Nexthop,
    looping: ReadonlyMap<Nexthop, ReadonlySet<ClientRoute>>,
    finish: (nexthop: Nexthop, outcome: Resolution) => void,
  ): Frame[] | undefined {
    const stack: Frame[] = [];
    const depths = new Map<Nexthop, number>();
    const begin = (nexthop: Nexthop): void => {
      this.unhook(nexthop);
      const consulted: Consulted = { nexthops: [], addresses: [], links: [] };
      this.consulted.set(nexthop, consulted);
      depths.set(nexthop, stack.length);
      stack.push({ nexthop, consulted, steps: resolve(nexthop, this.worldOf(nexthop, consulted)) });
    };
    begin(root);
    for (let answer = LOOP, frame; (frame = stack.at(-1));) {
      const { done, value } = frame.steps.next(answer);
      if (done) {
        finish(stack.pop()!.nexthop, value);
        answer = frame.nexthop.resolution!;
        continue;
      }
      const [needed, through] = value instanceof Nexthop ? [value] : [value.nexthop, value];
      frame.through = through;
      needed.dependents.add(frame.nexthop);
      frame.consulted.nexthops.push(needed);
      if (!this.stale.has(needed)) answer = needed.resolution!;
      else if (through && looping.get(needed)?.has(through)) answer = LOOP;
      else if (depths.has(needed)) return stack.slice(depths.get(needed));
      else begin(needed);
    }
    return undefined;
  }

  private worldOf(nexthop: Nexthop, consulted: Consulted): World {
    const { links, steering, foreignRoutes } = this.host;
    return {
      foreignRoutes,
      lookupLimit: this.lookupLimit,
      rib: (name) => this.ribs.get(name),
      linkNamed: (name) => (consulted.links.push(name), this.linkNamed(name)),
      linkKind: ({ index }) => steering.linkKind(index),
      isLoopback: (index) => links.byIndex(index)?.loopback === true,
      isOwnAddress: (address) =>
        (this.ownAddresses ??= new Set(
          [...links.all()].flatMap(({ addresses }) => addresses.map((own) => own.address)),
        )).has(address),
      noteLookup: (address) => {
        consulted.addresses.push(address);
        this.addresses.add(address, nexthop);
      },
    };
  }

  private unhook(nexthop: Nexthop): void {
    const consulted = this.consulted.get(nexthop);
    for (const other of consulted?.nexthops ?? []) other.dependents.delete(nexthop);
    for (const address of consulted?.addresses ?? []) this.addresses.delete(address, nexthop);
    this.consulted.delete(nexthop);
  }
}
