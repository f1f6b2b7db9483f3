/** A RIFT instance's settings, with every default filled in. `model/config.ts` makes them from YANG data. */
import { type Address, address, type Family } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { SystemId } from '../net/system-id.ts';

export type Hierarchy = 'leaf-only' | 'leaf-only-and-leaf-2-leaf-procedures' | 'top-of-fabric';
export type RedistributionSource = 'connected' | 'kernel' | 'static';

export interface InterfaceSettings {
  readonly cost: number;
  /** Seconds. */
  readonly holdtime: number;
  readonly floodPort: number;
  /** The families in which LIEs are exchanged, where the link has an address. */
  readonly families: readonly Family[];
  readonly ipv4Forwarding: boolean;
  /** Advertised in place of the link's own MTU. */
  readonly mtu?: number;
}

export interface AdvertisedPrefix {
  readonly prefix: Prefix;
  readonly metric: number;
}

export interface RiftConfig {
  /** The key of the instance in the `rift` list. */
  readonly name: string;
  /** The node's name in LIEs and TIEs. */
  readonly nodeName: string;
  readonly systemId: SystemId;
  /** With neither this nor `hierarchy`, ZTP derives the level. */
  readonly level?: number;
  readonly hierarchy?: Hierarchy;
  /** By interface name. An entry here wins over a pattern. */
  readonly interfaces: ReadonlyMap<string, InterfaceSettings>;
  /** Names with `*`, `?` and `[a-z]`. The first that matches applies. */
  readonly interfacePatterns: readonly { readonly pattern: string; readonly settings: InterfaceSettings }[];
  readonly prefixes: readonly AdvertisedPrefix[];
  readonly redistribute: readonly RedistributionSource[];
  readonly hopLimit: 1 | 255;
  /** LIEs are sent to and received on this port. */
  readonly liePort: number;
  readonly receiveGroup: Readonly<Record<Family, Address>>;
  readonly sendGroup: Readonly<Record<Family, Address>>;
  /** Seconds between rounds of TIDEs. */
  readonly tideInterval: number;
  /** Seconds that the node's own TIEs live. */
  readonly tieLifetime: number;
  /** A graph with at least this many links is computed in the pool. */
  readonly poolThreshold: number;
}

export const DEFAULT_INTERFACE: InterfaceSettings = {
  cost: 1,
  holdtime: 3,
  floodPort: 915,
  families: [4, 6],
  ipv4Forwarding: true,
};

const ALL_RIFT_ROUTERS = { 4: address('224.0.0.121'), 6: address('ff02::a1f7') };

export const DEFAULT_RIFT: Omit<RiftConfig, 'name' | 'nodeName' | 'systemId'> = {
  interfaces: new Map(),
  interfacePatterns: [],
  prefixes: [],
  redistribute: [],
  hopLimit: 1,
  liePort: 914,
  receiveGroup: ALL_RIFT_ROUTERS,
  sendGroup: ALL_RIFT_ROUTERS,
  tideInterval: 5,
  tieLifetime: 604_800,
  poolThreshold: 1024,
};
