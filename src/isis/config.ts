/** An IS-IS instance's settings, with every default filled in. `model/config.ts` makes them from YANG data. */
import type { Address, Family } from '../net/address.ts';
import type { BfdTimers } from '../protocol/bfd.ts';
import type { InstanceConfig } from '../protocol/instance.ts';
import type { KeyChain } from '../protocol/keys.ts';
import type { PolicyChain } from '../protocol/policy.ts';
import type { Border, Redistribution } from '../protocol/redistributor.ts';
import type { Area, Level, Levels, SystemId } from './wire/ids.ts';
import { TOPOLOGY } from './wire/tlvs.ts';

export interface CircuitLevelSettings {
  readonly helloSeconds: number;
  readonly multiplier: number;
  readonly keys: KeyChain;
  readonly priority: number;
  /** By topology. Where none is given, the link's speed or the instance's default decides. */
  readonly metrics: Readonly<Record<number, number | undefined>>;
  /** Routes over this link get an alternate. */
  readonly isProtected: boolean;
  readonly mayBeAlternate: boolean;
}

export interface CircuitSettings {
  /** Those that the instance runs too. */
  readonly levels: Levels;
  readonly families: readonly Family[];
  readonly isPointToPoint: boolean;
  readonly isPassive: boolean;
  readonly padsHellos: boolean;
  readonly pacingMs: number;
  readonly retransmitMs: number;
  readonly csnpMs: number;
  readonly meshGroup?: number | 'blocked';
  readonly tags: readonly number[];
  readonly tags64: readonly bigint[];
  readonly hasNodeFlag: boolean;
  readonly bfd?: BfdTimers;
  readonly at: Readonly<Record<Level, CircuitLevelSettings>>;
}

export interface LevelSettings {
  /** Of LSPs and SNPs. */
  readonly keys: KeyChain;
  readonly style: 'wide-only' | 'old-only' | 'both';
  /** By topology. */
  readonly defaultMetrics: Readonly<Record<number, number>>;
  readonly redistribute: readonly Redistribution[];
}

/** RFC 8405, in milliseconds. */
export interface SpfDelays {
  readonly initial: number;
  readonly short: number;
  readonly long: number;
  readonly timeToLearn: number;
  readonly holdDown: number;
}

export interface IsisConfig extends InstanceConfig {
  readonly name: string;
  readonly systemId: SystemId;
  readonly hostname: string;
  /** None, if it is disabled. */
  readonly levels: Levels;
  readonly areas: readonly Area[];
  readonly maximumAreas: number;
  readonly families: readonly Family[];
  /** IPv6 has a topology of its own. */
  readonly isMultiTopology: boolean;
  readonly lspSize: number;
  readonly lifetimeSeconds: number;
  readonly refreshSeconds: number;
  readonly namesPurger: boolean;
  readonly restart: 'cold' | 'graceful' | 'non-stop';
  readonly restartSeconds: number;
  readonly helpsRestarts: boolean;
  readonly nodeTags: readonly number[];
  readonly routerIds: Readonly<Partial<Record<Family, Address>>>;
  /** In Mbit/s, if a link's speed gives its metric. */
  readonly referenceBandwidth?: number;
  readonly maximumPaths: number;
  readonly spfDelays: SpfDelays;
  readonly preference: { readonly internal: number; readonly external: number };
  readonly isOverloaded: boolean;
  /** From the start, or from when it is set. */
  readonly maximumMetricSeconds: number;
  /** In bytes, for each level. */
  readonly databaseLimit: number;
  /** The links in a graph from which SPF runs in the pool. */
  readonly poolThreshold: number;
  /** From level 2 into level 1. */
  readonly leaksDown?: { readonly policy?: PolicyChain };
  readonly border: Border;
  readonly at: Readonly<Record<Level, LevelSettings>>;
  /** By name, without those that are disabled. */
  readonly circuits: ReadonlyMap<string, CircuitSettings>;
}

export const topologyOf = ({ isMultiTopology }: IsisConfig, family: Family): number =>
  family === 6 && isMultiTopology ? TOPOLOGY.ipv6 : TOPOLOGY.standard;

export function topologiesOf(config: IsisConfig, families: readonly Family[] = config.families): number[] {
  return [...new Set(families.map((family) => topologyOf(config, family)))];
}
