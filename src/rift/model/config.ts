/** From validated `ietf-rift` data to an instance's settings. */
import type { Policies } from '../../protocol/policy-config.ts';
import { type Address, address, type Family } from '../../net/address.ts';
import { prefix } from '../../net/prefix.ts';
import { parseSystemId, type SystemId } from '../../net/system-id.ts';
import type { KeyChains } from '../../protocol/key-chains.ts';
import type { Border } from '../../protocol/redistributor.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { GlobalData, RiftData } from '../../yang/config-tree.ts';
import { DEFAULT_RIFT, type InterfaceSettings, type Overload, type RiftConfig } from '../config.ts';
import { advertisedPrefixOf, publishedKeyOf, redistributionOf } from './advertised-config.ts';
import { guidanceOf, policyRuleOf } from './guided-config.ts';
import { interfaceSettingsOf } from './interface-config.ts';
import { type NamedData, type PortData, portDataOf } from './port-config.ts';
import { tieSecurityOf } from './security-config.ts';

/** What stands in for settings that are absent. */
export interface Derived {
  /** Called only if no system ID is configured. */
  systemId(): SystemId;
  readonly hostName: string;
}

export function riftConfigOf(
  data: RiftData,
  derived: Derived,
  chains: KeyChains,
  policies: Policies,
  border: Border,
): RiftConfig {
  const global = data.global ?? {};
  const systemId = global['system-id'];
  const fabricPrefix = global['fabric-prefix-advertise'] === false ? undefined : global['fabric-prefix'];
  const clockDelta = global['maximum-clock-delta'];
  const named = data.interfaces ?? [];
  const inheriting = named.filter((entry) => entry['riftd:inherit']);
  const settingsOf = (port: PortData): InterfaceSettings => interfaceSettingsOf(port, global, chains);
  const settingsByName = (entries: readonly NamedData[], pattern?: PortData): RiftConfig['interfaces'] =>
    new Map(entries.map((entry) => [entry.name, settingsOf(portDataOf(entry, pattern))]));
  return {
    ...DEFAULT_RIFT,
    name: data.name,
    nodeName: global['riftd:node-name'] ?? derived.hostName,
    systemId: systemId === undefined ? derived.systemId() : parseSystemId(systemId)!,
    level: global['configured-level'],
    hierarchy: global['node-capabilities']?.['hierarchy-indications'],
    interfaces: settingsByName(named),
    interfacePatterns: (data['riftd:interface-pattern'] ?? []).map((entry) => ({
      pattern: entry.pattern,
      settings: settingsOf(entry),
      ...(sameValue(settingsOf(entry), settingsOf({})) && { isBare: true }),
      ...(inheriting.length > 0 && { inherited: settingsByName(inheriting, entry) }),
    })),
    prefixes: (data['riftd:prefix'] ?? []).map(advertisedPrefixOf),
    redistribute: (data['riftd:redistribute'] ?? []).map((each) => redistributionOf(each, policies, border)),
    keyValues: (data['riftd:key-value'] ?? []).map(publishedKeyOf),
    guidance: guidanceOf(data['riftd-guided:guidance']),
    policy: (data['riftd-guided:policy'] ?? []).map(policyRuleOf),
    ztp: global['riftd-guided:ztp'] ?? DEFAULT_RIFT.ztp,
    originatesDefault: global['riftd-guided:originate-default'] ?? DEFAULT_RIFT.originatesDefault,
    hopLimit: global['hop-limit'] ?? DEFAULT_RIFT.hopLimit,
    liePort: global['lie-tx-port'] ?? DEFAULT_RIFT.liePort,
    receiveGroup: groupsOf(global['rx-lie-multicast-addr'], DEFAULT_RIFT.receiveGroup),
    sendGroup: groupsOf(global['tx-lie-multicast-addr'], DEFAULT_RIFT.sendGroup),
    tideInterval: global['tide-generation-interval'] ?? DEFAULT_RIFT.tideInterval,
    tieLifetime: global['adjusted-lifetime'] ?? DEFAULT_RIFT.tieLifetime,
    poolThreshold: global['riftd:pool-threshold'] ?? DEFAULT_RIFT.poolThreshold,
    fabricId: global['fabric-id'] ?? DEFAULT_RIFT.fabricId,
    pod: global.pod,
    instanceName: global['riftd:instance-name'],
    fabricPrefix: fabricPrefix === undefined ? undefined : prefix(fabricPrefix),
    overload: overloadOf(global.overload),
    floodReduction: global['node-capabilities']?.['flood-reduction'] ?? DEFAULT_RIFT.floodReduction,
    floodRedundancy: global['riftd:flood-redundancy'] ?? DEFAULT_RIFT.floodRedundancy,
    floodSimilarity: global['riftd:flood-similarity'] ?? DEFAULT_RIFT.floodSimilarity,
    inrushThreshold: global['riftd:inrush-threshold'] ?? DEFAULT_RIFT.inrushThreshold,
    allPaths: global['algorithm-type'] === 'all-path',
    bandwidthBalancing: global['riftd:bandwidth-balancing'] ?? DEFAULT_RIFT.bandwidthBalancing,
    oversubscription: global['riftd:oversubscription'] ?? DEFAULT_RIFT.oversubscription,
    maximumClockDeltaMs:
      clockDelta === undefined ? DEFAULT_RIFT.maximumClockDeltaMs : Number(clockDelta) * 1000,
    maximumNonceDelta: global['maximum-nonce-delta'] ?? DEFAULT_RIFT.maximumNonceDelta,
    nonceInterval: global['nonce-increasing-interval'] ?? DEFAULT_RIFT.nonceInterval,
    tieSecurity: tieSecurityOf(global, chains),
    databaseLimit: Number(global['riftd:database-limit'] ?? DEFAULT_RIFT.databaseLimit),
  };
}

function overloadOf(data: GlobalData['overload']): Overload | undefined {
  if (!data?.overload) return undefined;
  const onStartUp = data['on-startup-timeout'];
  const timeout = onStartUp ?? data['immediate-timeout'];
  return {
    since: onStartUp === undefined ? 'now' : 'start-up',
    seconds: typeof timeout === 'number' ? timeout : Infinity,
  };
}

function groupsOf(
  data: GlobalData['rx-lie-multicast-addr'],
  defaults: Readonly<Record<Family, Address>>,
): Record<Family, Address> {
  return {
    4: data?.ipv4 ? address(data.ipv4) : defaults[4],
    6: data?.ipv6 ? address(data.ipv6) : defaults[6],
  };
}
