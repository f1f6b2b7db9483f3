/** The settings of guided prefixes, and of the policy that they share with key-values. */
import type { Prefix } from '../../net/prefix.ts';
import type { SystemId } from '../../net/system-id.ts';

/** The way in which an advertisement travels. */
export type Heading = 'north' | 'south';

export interface OriginatedPrefix {
  readonly prefix: Prefix;
  readonly direction: Heading;
  readonly communities: readonly bigint[];
}

export interface CommunityRule {
  readonly value: bigint;
  /** It applies to the prefixes that travel this way. */
  readonly direction: Heading;
  readonly action:
    | 'prune-next-hops-lacking'
    | 'prune-next-hops-having'
    | 'drop-if-node-has'
    | 'drop-if-node-lacks'
    | 'add-if-node-has';
  /** Only with `add-if-node-has`. */
  readonly added?: bigint;
}

export interface GuidanceSettings {
  readonly nodeCommunities: readonly bigint[];
  readonly prefixes: readonly OriginatedPrefix[];
  readonly communities: readonly CommunityRule[];
}

/** How something that policy judges came here. */
export interface Arrival {
  readonly tieType: 'pgp-prefix' | 'key-value';
  readonly direction: Heading;
  readonly originator: SystemId;
  /** Of the node that issued the TIE. */
  readonly level: number | undefined;
  readonly neighbor: SystemId;
  /** Where that neighbor lies. */
  readonly linkType: Heading | 'east-west';
}

/** An absent condition holds. */
export interface PolicyRule extends Partial<Arrival> {
  readonly prefixes?: readonly Prefix[];
  readonly action: 'accept' | 'reject';
}
