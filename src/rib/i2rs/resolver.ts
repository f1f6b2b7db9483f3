/**
 * Keeps every next hop's resolution current. Each remembers what it consulted, so a change redoes only
 * those that it can affect. One that comes upon itself is in a loop, and so is every one on the way there.
 */
import type { Address } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import { nextHopSet, protectedSet } from '../../protocol/forwarding.ts';
import type { Host, Link } from '../../protocol/host.ts';
import type { ClientRib } from './client-rib.ts';
import { unresolved } from './derived.ts';
import type { Nexthop, Resolution } from './nexthops.ts';
import { resolve, type Resolving, type World } from './resolve.ts';
import { WatchedAddresses } from './watched-addresses.ts';

const LOOP = unresolved('it is resolved through itself');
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
}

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

function sameOutcome(a: Resolution | undefined, b: Resolution): boolean {
  return (
    a !== undefined &&
    a.set?.key === b.set?.key &&
    a.lookup === b.lookup &&
    a.removes === b.removes &&
    a.fault === b.fault
  );
}

export class Resolver {
  lookupLimit = 0;
  private readonly stale = new Set<Nexthop>();
  private readonly consulted = new Map<Nexthop, Consulted>();
  private readonly addresses = new WatchedAddresses<Nexthop>();
  private changedPrefixes: Prefix[] = [];
  private links: Map<string, Link> | undefined;

  constructor(
    private readonly host: Pick<Host, 'links' | 'steering'>,
    private readonly ribs: ReadonlyMap<string, ClientRib>,
  ) {}

  get hasWork(): boolean {
    return this.stale.size + this.changedPrefixes.length > 0;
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

  linkChanged(name: string): void {
    this.links = undefined;
    for (const [nexthop, { links, addresses }] of this.consulted) {
      // An address may have become this node's own.
      if (links.includes(name) || addresses.length > 0) this.invalidate(nexthop);
    }
  }

  linkNamed(name: string): Link | undefined {
    return (this.links ??= new Map(Array.from(this.host.links.all(), (link) => [link.name, link]))).get(name);
  }

  /** Gives those whose outcome changed, each with the one before. */
  *run(): Generator<void, Map<Nexthop, Resolution | undefined>> {
    const changed = new Map<Nexthop, Resolution | undefined>();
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

  /** On a stack of its own, as the line of next hops can be as long as a client likes. */
  private evaluate(root: Nexthop, changed: Map<Nexthop, Resolution | undefined>): void {
    const stack: Frame[] = [];
    const open = new Set<Nexthop>();
    const begin = (nexthop: Nexthop): void => {
      this.unhook(nexthop);
      const consulted: Consulted = { nexthops: [], addresses: [], links: [] };
      this.consulted.set(nexthop, consulted);
      stack.push({ nexthop, consulted, steps: resolve(nexthop, this.worldOf(nexthop, consulted)) });
      open.add(nexthop);
    };
    const finish = (outcome: Resolution): Resolution => {
      const { nexthop } = stack.pop()!;
      const resolution = owned(nexthop, outcome);
      if (!sameOutcome(nexthop.resolution, resolution) && !changed.has(nexthop))
        changed.set(nexthop, nexthop.resolution);
      open.delete(nexthop);
      this.stale.delete(nexthop);
      return (nexthop.resolution = resolution);
    };

    begin(root);
    for (let answer = LOOP, frame; (frame = stack.at(-1));) {
      const step = frame.steps.next(answer);
      if (step.done) {
        answer = finish(step.value);
        continue;
      }
      const needed = step.value;
      needed.dependents.add(frame.nexthop);
      frame.consulted.nexthops.push(needed);
      if (open.has(needed)) while (open.has(needed)) answer = finish(LOOP);
      else if (this.stale.has(needed)) begin(needed);
      else answer = needed.resolution!;
    }
  }

  private worldOf(nexthop: Nexthop, consulted: Consulted): World {
    const { links, steering } = this.host;
    return {
      lookupLimit: this.lookupLimit,
      rib: (name) => this.ribs.get(name),
      linkNamed: (name) => (consulted.links.push(name), this.linkNamed(name)),
      linkKind: ({ index }) => steering.linkKind(index),
      isOwnAddress: (index, address) => {
        const link = links.byIndex(index);
        return link !== undefined && (link.loopback || link.addresses.some((own) => own.address === address));
      },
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
