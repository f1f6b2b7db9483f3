/** From validated `ietf-rift` data to an instance's settings. */
import { type Address, address, FAMILIES, type Family } from '../../net/address.ts';
import { prefix } from '../../net/prefix.ts';
import { parseSystemId, type SystemId } from '../../net/system-id.ts';
import type { Entry, Member, RiftData } from '../../yang/config-tree.ts';
import { DEFAULT_INTERFACE, DEFAULT_RIFT, type InterfaceSettings, type RiftConfig } from '../config.ts';

/** What stands in for settings that are absent. */
export interface Derived {
  /** Called only if no system ID is configured. */
  systemId(): SystemId;
  readonly hostName: string;
}

type GlobalData = Member<RiftData, 'global'>;
type InterfaceData = Omit<Entry<RiftData, 'interfaces'>, 'name'>;

const DEFAULT_PREFIX_METRIC = 1;

export function riftConfigOf(data: RiftData, derived: Derived): RiftConfig {
  const global = data.global ?? {};
  const systemId = global['system-id'];
  return {
    ...DEFAULT_RIFT,
    name: data.name,
    nodeName: global['riftd:node-name'] ?? derived.hostName,
    systemId: systemId === undefined ? derived.systemId() : parseSystemId(systemId)!,
    level: global['configured-level'],
    hierarchy: global['node-capabilities']?.['hierarchy-indications'],
    interfaces: new Map(data.interfaces?.map((entry) => [entry.name, interfaceSettingsOf(entry, global)])),
    interfacePatterns: (data['riftd:interface-pattern'] ?? []).map((entry) => ({
      pattern: entry.pattern,
      settings: interfaceSettingsOf(entry, global),
    })),
    prefixes: (data['riftd:prefix'] ?? []).map((entry) => ({
      prefix: prefix(entry.prefix),
      metric: entry.metric ?? DEFAULT_PREFIX_METRIC,
    })),
    redistribute: (data['riftd:redistribute'] ?? []).map(({ source }) => ({ source })),
    hopLimit: global['hop-limit'] ?? DEFAULT_RIFT.hopLimit,
    liePort: global['lie-tx-port'] ?? DEFAULT_RIFT.liePort,
    receiveGroup: groupsOf(global['rx-lie-multicast-addr'], DEFAULT_RIFT.receiveGroup),
    sendGroup: groupsOf(global['tx-lie-multicast-addr'], DEFAULT_RIFT.sendGroup),
    tideInterval: global['tide-generation-interval'] ?? DEFAULT_RIFT.tideInterval,
    tieLifetime: global['adjusted-lifetime'] ?? DEFAULT_RIFT.tieLifetime,
    poolThreshold: global['riftd:pool-threshold'] ?? DEFAULT_RIFT.poolThreshold,
  };
}

function interfaceSettingsOf(data: InterfaceData, global: GlobalData): InterfaceSettings {
  const capabilities = { ...global['global-link-capabilities'], ...data['link-capabilities'] };
  const families = data['address-families'];
  return {
    ...DEFAULT_INTERFACE,
    cost: data.cost ?? DEFAULT_INTERFACE.cost,
    holdtime: data.holdtime ?? DEFAULT_INTERFACE.holdtime,
    floodPort: data['rx-flood-port'] ?? DEFAULT_INTERFACE.floodPort,
    families: families
      ? FAMILIES.filter((family) => families.includes(`ipv${family}`))
      : DEFAULT_INTERFACE.families,
    ipv4Forwarding: capabilities['v4-forwarding-capable'] ?? DEFAULT_INTERFACE.ipv4Forwarding,
    mtu: capabilities['mtu-size'],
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
