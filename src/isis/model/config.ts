/** From validated `ietf-isis` data to an instance's settings. What the schema cannot rule out is a `BadInput` here. */
import { type Address, address, FAMILIES } from '../../net/address.ts';
import type { KeyChains } from '../../protocol/key-chains.ts';
import type { Policies } from '../../protocol/policy-config.ts';
import type { Border, Redistribution } from '../../protocol/redistributor.ts';
import { BadInput } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import type { IsisData, ProtocolData } from '../../yang/config-tree.ts';
import type { IsisConfig, LevelSettings } from '../config.ts';
import { digitsOf, type Level, type SystemId } from '../wire/ids.ts';
import { TOPOLOGY } from '../wire/tlvs.ts';
import { circuitFault, instanceFault } from './faults.ts';
import { circuitSettingsOf } from './interface-config.ts';
import { atLevels, keysAt, LEVELS_BY_NAME, topologyIn, valueAt } from './levels.ts';

const DEFAULT_METRIC = 10;
const DEFAULT_PREFERENCE = 115;
const DEFAULT_LIFETIME = 1200;
/** In Mbit/s. */
const DEFAULT_REFERENCE_BANDWIDTH = 1_000_000;

export interface Surroundings {
  readonly derived: { systemId(): bigint; readonly hostName: string };
  readonly chains: KeyChains;
  readonly policies: Policies;
  borderOf(owner: string): Border;
}

export const isIsis = ({ type }: ProtocolData): boolean => type === 'ietf-isis:isis';
export const isisOwnerOf = ({ name }: ProtocolData): string => `isis:${name}`;

/** An EUI-64 that was made from a MAC address gives that back. */
function shortened(id: bigint): SystemId {
  return id
    .toString(16)
    .padStart(16, '0')
    .replace(/^(.{6})fffe/, '$1')
    .slice(-12);
}

function levelSettingsOf(
  data: IsisData,
  level: Level,
  border: Border,
  { chains, policies }: Surroundings,
): LevelSettings {
  const metricIn = (topology: number): number =>
    valueAt(topologyIn(data.topologies, topology)?.['default-metric'], level) ??
    valueAt(data['default-metric'], level) ??
    DEFAULT_METRIC;
  const redistribute = (data['riftd-isis:redistribute'] ?? []).filter(
    (entry) =>
      LEVELS_BY_NAME[entry.level ?? 'level-all'] & LEVELS_BY_NAME[data['level-type'] ?? 'level-all'] & level,
  );
  return {
    keys: keysAt(data.authentication, level, chains),
    style: valueAt(data['metric-type'], level) ?? 'wide-only',
    defaultMetrics: Object.fromEntries(
      Object.values(TOPOLOGY).map((topology) => [topology, metricIn(topology)]),
    ),
    redistribute: redistribute.map(({ source, metric = DEFAULT_METRIC, tags, ...rest }): Redistribution => ({
      source,
      metric,
      tags: tags?.map(BigInt),
      policy: policies.chain(rest.policy, rest['default-policy']),
      border,
    })),
  };
}

function configOf(protocol: ProtocolData, surroundings: Surroundings): IsisConfig {
  const { derived, chains, policies, borderOf } = surroundings;
  const data = protocol['ietf-isis:isis']!;
  const {
    'graceful-restart': graceful,
    'auto-cost': autoCost,
    'riftd-isis:leak-into-level-1': leak,
    preference = {},
  } = data;
  const [owner, border] = [isisOwnerOf(protocol), borderOf(isisOwnerOf(protocol))];
  const levels = data.enabled === false ? 0 : LEVELS_BY_NAME[data['level-type'] ?? 'level-all'];
  const ipv6Topology = topologyIn(data.topologies, TOPOLOGY.ipv6);
  const listed = data['address-families']?.['address-family-list'];
  const families = FAMILIES.filter(
    (family) => listed?.find((each) => each['address-family'] === `ipv${family}`)?.enabled !== false,
  );
  const lifetimeSeconds = data['lsp-lifetime'] ?? DEFAULT_LIFETIME;
  const delays = data['spf-control']?.['ietf-spf-delay'] ?? {};
  const { timeout = 'not-set' } = data['overload-max-metric'] ?? {};
  const routerId = (text: string | undefined): Address | undefined =>
    text === undefined ? undefined : address(text.replace(/%.*/, ''));
  const interfaces = (data.interfaces?.interface ?? []).filter(
    ({ enabled }) => levels > 0 && enabled !== false,
  );
  return {
    owner,
    border,
    levels,
    families,
    lifetimeSeconds,
    name: protocol.name,
    systemId: data['system-id'] === undefined ? shortened(derived.systemId()) : digitsOf(data['system-id']),
    hostname: data['riftd-isis:hostname'] ?? derived.hostName.replace(/[^!-~]/g, '-').slice(0, 64),
    areas: [...new Set(data['area-address']!.map(digitsOf))],
    maximumAreas: data['maximum-area-addresses'] ?? 3,
    isMultiTopology: ipv6Topology !== undefined && ipv6Topology.enabled !== false,
    lspSize: data['lsp-mtu'] ?? 1492,
    refreshSeconds: data['lsp-refresh'] ?? 0.75 * lifetimeSeconds,
    namesPurger: data['poi-tlv'] ?? false,
    restart: data.nsr?.enabled ? 'non-stop' : graceful?.enabled ? 'graceful' : 'cold',
    restartSeconds: graceful?.['restart-interval'] ?? 120,
    helpsRestarts: graceful?.['helper-enabled'] ?? true,
    nodeTags: (data['node-tags']?.['node-tag'] ?? []).map(({ tag }) => tag),
    routerIds: {
      4: routerId(data.mpls?.['te-rid']?.['ipv4-router-id']),
      6: routerId(data.mpls?.['te-rid']?.['ipv6-router-id']),
    },
    referenceBandwidth: autoCost?.enabled
      ? (autoCost['reference-bandwidth'] ?? DEFAULT_REFERENCE_BANDWIDTH)
      : undefined,
    maximumPaths: data['spf-control']?.paths ?? 128,
    spfDelays: {
      initial: delays['initial-delay'] ?? 0,
      short: delays['short-delay'] ?? 20,
      long: delays['long-delay'] ?? 200,
      timeToLearn: delays['time-to-learn'] ?? 100,
      holdDown: delays['hold-down'] ?? 500,
    },
    preference: {
      internal: preference.internal ?? preference.default ?? DEFAULT_PREFERENCE,
      external: preference.external ?? preference.default ?? DEFAULT_PREFERENCE,
    },
    isOverloaded: data.overload?.status ?? false,
    maximumMetricSeconds: timeout === 'not-set' ? 0 : timeout === 'infinity' ? Infinity : timeout,
    databaseLimit: data['riftd-isis:database-limit'] ?? 64 * 2 ** 20,
    poolThreshold: data['riftd-isis:pool-threshold'] ?? 4096,
    leaksDown: leak && { policy: policies.chain(leak.policy, leak['default-policy']) },
    at: atLevels((level) => levelSettingsOf(data, level, border, surroundings)),
    circuits: new Map(
      interfaces.map((each) => [each.name, circuitSettingsOf(each, levels, families, chains)]),
    ),
  };
}

export function isisConfigsOf(protocols: readonly ProtocolData[], surroundings: Surroundings): IsisConfig[] {
  const speakers = new Map<string, string>();
  return protocols.filter(isIsis).map((protocol) => {
    const [data, config] = [protocol['ietf-isis:isis']!, configOf(protocol, surroundings)];
    const refuse = (place: string, fault: string | undefined): void => {
      if (fault) throw new BadInput(printable(`isis protocol ${protocol.name}${place}: ${fault}`));
    };
    refuse('', instanceFault(config, data));
    for (const each of data.interfaces?.interface ?? []) {
      const settings = config.circuits.get(each.name);
      refuse(`, interface ${each.name}`, settings && circuitFault(config, settings, each));
      if (!settings || settings.isPassive) continue;
      refuse(
        `, interface ${each.name}`,
        speakers.has(each.name) ? `isis protocol ${speakers.get(each.name)} runs there too` : undefined,
      );
      speakers.set(each.name, protocol.name);
    }
    return config;
  });
}
