/** A RIFT instance's settings, with every default filled in. `model/config.ts` makes them from YANG data. */
import { type Address, address, type Family } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { SystemId } from '../net/system-id.ts';
import type { BfdTimers } from '../protocol/bfd.ts';
import type { KeyChain } from '../protocol/keys.ts';
import type { Redistribution } from '../protocol/redistributor.ts';
import type { GuidanceSettings, PolicyRule } from './guided/config.ts';

export type Hierarchy = 'leaf-only' | 'leaf-only-and-leaf-2-leaf-procedures' | 'top-of-fabric';
export type RedistributionSource = 'connected' | 'kernel' | 'static' | 'i2rs' | 'isis' | 'ripv2' | 'ripng';

/**
 * Which fingerprints pass, beside the valid ones. `strict`: no other. `loose`: an absent one.
 * `permissive`: also one under an unknown key ID. `no-checking`: any.
 */
export type Checking = 'no-checking' | 'permissive' | 'loose' | 'strict';

/** Without keys nothing is signed, and nothing checked. */
export interface Security {
  readonly keys: KeyChain;
  readonly checking: Checking;
}

export interface BfdSettings extends BfdTimers {
  /** An adjacency is used only while its session is up, even one that never was. */
  readonly strict: boolean;
}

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
  /** Mbit/s, in place of the link's own speed. */
  readonly bandwidth?: number;
  /** The only address that a family's packets may come from. */
  readonly source: Partial<Readonly<Record<Family, Address>>>;
  /** LIEs are also accepted at the broadcast and all-routers addresses. */
  readonly acceptsBroadcast: boolean;
  readonly allowsEastWest: boolean;
  /** Bound to the interface in LIEs (RFC 9692 section 6.8.8). */
  readonly label?: number;
  /** Of the outer envelope. */
  readonly security: Security;
  /** Absent where BFD is off. */
  readonly bfd?: BfdSettings;
}

/** When a mobile prefix arrived here (section 6.8.4). */
export interface MobilityClock {
  readonly seconds: bigint;
  readonly nanoseconds?: number;
  readonly transactionId?: number;
}

export interface AdvertisedPrefix {
  readonly prefix: Prefix;
  readonly metric: number;
  readonly external?: boolean;
  readonly tags?: readonly bigint[];
  readonly label?: number;
  readonly clock?: MobilityClock;
}

export interface Overload {
  /** From the start of the instance, or from when this setting changed. */
  readonly since: 'start-up' | 'now';
  /** Infinite for no end. */
  readonly seconds: number;
}

export interface PublishedKey {
  readonly direction: 'north' | 'south';
  /** The key type in the top byte, then the identifier (RFC 9992 section 2). */
  readonly key: number;
  /** Absent only for a southbound tie-break key, whose value is our system ID and level. */
  readonly value?: Uint8Array;
  /** Southbound only. If absent, every node. */
  readonly targets?: 'leaves' | readonly SystemId[];
}

export interface InterfacePattern {
  readonly pattern: string;
  readonly settings: InterfaceSettings;
  /** It changes no setting, and only says where RIFT runs. */
  readonly isBare?: true;
  /** The settings of each named interface that inherits, if this is the pattern that matches its link. */
  readonly inherited?: ReadonlyMap<string, InterfaceSettings>;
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
  /** False only beside one of those two. The level is then offered to no neighbor. */
  readonly ztp: boolean;
  /** By interface name. An entry here wins over a pattern. */
  readonly interfaces: ReadonlyMap<string, InterfaceSettings>;
  /** The first that matches applies. */
  readonly interfacePatterns: readonly InterfacePattern[];
  readonly prefixes: readonly AdvertisedPrefix[];
  readonly redistribute: readonly Redistribution[];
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
  readonly fabricId: number;
  readonly pod?: number;
  /** Sent in LIEs. Neighbors that both have one must have the same. */
  readonly instanceName?: string;
  readonly originatesDefault: boolean;
  /** Advertised south beside the default, and by its rules. */
  readonly fabricPrefix?: Prefix;
  readonly overload?: Overload;
  readonly floodReduction: boolean;
  /** R and S of section 6.3.9. */
  readonly floodRedundancy: number;
  readonly floodSimilarity: number;
  /** TIEs a second, from all children together, above which they are asked to slow down (section 6.3.5). */
  readonly inrushThreshold: number;
  /** Routes take every path that is free of loops, and not only the shortest. */
  readonly allPaths: boolean;
  /** Default routes are weighted by bandwidth (section 6.8.7.1). */
  readonly bandwidthBalancing: boolean;
  readonly oversubscription: number;
  readonly maximumClockDeltaMs: number;
  readonly maximumNonceDelta: number;
  /** Seconds. */
  readonly nonceInterval: number;
  /** Of the origin envelope. */
  readonly tieSecurity: Security;
  readonly keyValues: readonly PublishedKey[];
  /** Absent where guidance is off. */
  readonly guidance?: GuidanceSettings;
  /** On received guided prefixes and key-values. */
  readonly policy: readonly PolicyRule[];
  /** Bytes of TIEs. */
  readonly databaseLimit: number;
}

export const NO_SECURITY: Security = { keys: [], checking: 'strict' };
export const DEFAULT_BFD: BfdSettings = { transmitMs: 300, receiveMs: 300, multiplier: 3, strict: false };

export const DEFAULT_INTERFACE: InterfaceSettings = {
  cost: 1,
  holdtime: 3,
  floodPort: 915,
  families: [4, 6],
  ipv4Forwarding: true,
  source: {},
  acceptsBroadcast: false,
  allowsEastWest: true,
  security: NO_SECURITY,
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
  fabricId: 1,
  floodReduction: true,
  floodRedundancy: 2,
  floodSimilarity: 1,
  inrushThreshold: 100_000,
  allPaths: false,
  bandwidthBalancing: true,
  oversubscription: 1,
  maximumClockDeltaMs: 200,
  maximumNonceDelta: 5,
  nonceInterval: 300,
  tieSecurity: NO_SECURITY,
  keyValues: [],
  policy: [],
  ztp: true,
  originatesDefault: true,
  databaseLimit: 512 * 2 ** 20,
};
