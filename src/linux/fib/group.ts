import { hopKey, type NextHop, type NextHopSet } from '../../protocol/forwarding.ts';
import { BUCKETS, encodeMembers, type Path } from '../netlink/nexthop-messages.ts';

export interface KernelObject {
  /** 0 while the kernel does not have it. */
  id: number;
  refusal: string | undefined;
}

export interface Gateway extends KernelObject {
  readonly hop: NextHop;
  /** What the kernel was given for the hop. */
  path: Path | undefined;
  /** The groups that list it in `gateways`. */
  users: number;
}

/**
 * A last member of weight 1 behind one of this weight is due half a bucket, which the kernel rounds to none.
 * Linux 6.1 takes no more.
 */
const HEAVIEST = 2 * BUCKETS - 1;

export class Group implements KernelObject {
  id = 0;
  /** Why the kernel lacks the group, or one of its hops. */
  refusal: string | undefined;
  /** The members that the kernel has, or without nexthop objects the legs that its routes get. */
  members = '';
  /** Those members are still the ones from before a rewrite. */
  outdated = false;
  /** The kernel cannot change this of a group that exists. */
  resilient = false;
  /** The gateways that it wants, and any others that it may still have in the kernel. */
  gateways: readonly Gateway[] = [];
  /** How many routes should use it, and how many do in the kernel. */
  wantedBy = 0;
  heldBy = 0;
  /** How many of the latter are an earlier run's, and have not been asked for since. */
  unclaimedBy = 0;
  /** An earlier run left it, and no set has claimed it: `set` means nothing. */
  inherited = false;
  /** The links that it led over then. */
  inheritedLinks: readonly number[] = [];

  constructor(public set: NextHopSet) {}

  /** Whether a route may be pointed at it. */
  get usable(): boolean {
    return this.set.hops.length === 0 || (this.members !== '' && !this.outdated);
  }

  /** With the standby last. */
  get hops(): readonly NextHop[] {
    const { hops, standby = [] } = this.set;
    return [...hops, ...standby.filter((spare) => hops.every((hop) => hopKey(hop) !== hopKey(spare)))];
  }

  /** From a gateway for each of `hops`, of which it takes those that the kernel has. */
  encodeMembers(gateways: readonly Gateway[]): string {
    const { hops } = this.set;
    const exists = ({ id }: { id: number }): boolean => id !== 0;
    const primaries = hops.map(({ weight }, index) => ({ id: gateways[index]!.id, weight })).filter(exists);
    const standby = gateways
      .slice(hops.length)
      .filter(exists)
      .map(({ id }) => ({ id, weight: 1 }));
    if (!this.resilient || standby.length === 0)
      return encodeMembers(primaries.length > 0 ? primaries : standby);
    const scale = HEAVIEST / Math.max(...primaries.map(({ weight }) => weight));
    const scaled = primaries.map(({ id, weight }) => ({
      id,
      weight: Math.max(1, Math.round(weight * scale)),
    }));
    return encodeMembers([...scaled, ...standby]);
  }
}
