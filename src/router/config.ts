/** One router's settings, with every default filled in. `model/config.ts` makes them from YANG data. */
import type { BfdConfig } from '../bfd/config.ts';
import type { IsisConfig } from '../isis/config.ts';
import type { Address } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { SpecialNextHop } from '../protocol/forwarding.ts';
import type { I2rsConfig } from '../rib/i2rs/config.ts';
import type { RiftConfig } from '../rift/config.ts';
import type { RipConfig } from '../rip/config.ts';

export const STATIC_PREFERENCE = 5;

export interface StaticNextHop {
  /** Without it, the link is the one whose subnet holds the gateway. */
  readonly interface?: string;
  /** Without it, the destination itself is on the link. */
  readonly gateway?: Address;
}

export interface StaticRoute {
  readonly prefix: Prefix;
  /** With none, `special` applies, or else it is a blackhole. */
  readonly nextHops: readonly StaticNextHop[];
  readonly special?: SpecialNextHop;
  readonly preference?: number;
  readonly tags?: readonly bigint[];
}

export interface RiftProtocol {
  /** The name of the `control-plane-protocol` entry that holds the instance. */
  readonly protocolName: string;
  readonly config: RiftConfig;
}

/** Under which an instance owns its routes. */
export const riftOwnerName = (protocolName: string, name: string): string => `${protocolName}/${name}`;

export interface RouterConfig {
  readonly rift: readonly RiftProtocol[];
  readonly staticRoutes: readonly StaticRoute[];
  readonly isis?: readonly IsisConfig[];
  readonly rip?: readonly RipConfig[];
  readonly i2rs?: I2rsConfig;
  readonly bfd?: BfdConfig;
  /** The links that the conditions of policies name. */
  readonly policyLinks?: readonly string[];
}
