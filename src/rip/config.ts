/** A RIP instance's settings, with every default filled in. `model/config.ts` makes them from YANG data. */
import type { Address } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { BfdTimers } from '../protocol/bfd.ts';
import type { InstanceConfig } from '../protocol/instance.ts';
import type { KeyChain } from '../protocol/keys.ts';
import type { PolicyChain, PrefixSet } from '../protocol/policy.ts';
import type { Border, Redistribution } from '../protocol/redistributor.ts';

export type RipVersion = 'ripv2' | 'ripng';

export interface RipTimers {
  readonly updateMs: number;
  /** From a route's last update until it is unreachable. */
  readonly invalidMs: number;
  /** From then until a worse route may take its place. */
  readonly holddownMs: number;
  /** From its last update until it is no longer mentioned. */
  readonly flushMs: number;
}

/** A prefix passes if each group has a set with it. */
export type PrefixFilter = readonly (readonly PrefixSet[])[];

export interface RipInterfaceSettings {
  readonly cost: number;
  readonly splitHorizon: 'disabled' | 'simple' | 'poison-reverse';
  /** It sends only to `neighbors`. */
  readonly passive: boolean;
  readonly listens: boolean;
  /** These also get each update by unicast. */
  readonly neighbors: readonly Address[];
  readonly timers: RipTimers;
  readonly keys: KeyChain;
  readonly bfd?: BfdTimers;
  readonly summary?: { readonly prefix: Prefix; readonly metric: number };
  /** With a policy, only while the RIB has a default of another owner that the policy accepts. */
  readonly originatesDefault?: { readonly policy?: PolicyChain };
  readonly filters: Readonly<Record<'in' | 'out', PrefixFilter>>;
}

export interface RipConfig extends InstanceConfig {
  readonly version: RipVersion;
  readonly name: string;
  readonly defaultMetric: number;
  readonly distance: number;
  /** No triggered update is sent when a regular one is due within this time. */
  readonly triggeredThresholdMs: number;
  readonly maximumPaths: number;
  /** Between the packets of an update. Without it they leave in short bursts. */
  readonly outputDelayMs?: number;
  readonly routeLimit: number;
  readonly redistribute: readonly Redistribution[];
  readonly border: Border;
  /** By name. */
  readonly interfaces: ReadonlyMap<string, RipInterfaceSettings>;
}
