/** From a validated entry of `interfaces` or `riftd:interface-pattern` to an interface's settings. */
import { address, FAMILIES } from '../../net/address.ts';
import type { KeyChains } from '../../protocol/key-chains.ts';
import type { GlobalData } from '../../yang/config-tree.ts';
import { type BfdSettings, DEFAULT_BFD, DEFAULT_INTERFACE, type InterfaceSettings } from '../config.ts';
import type { PortData } from './port-config.ts';
import { securityOf } from './security-config.ts';

export function interfaceSettingsOf(
  data: PortData,
  global: GlobalData,
  chains: KeyChains,
): InterfaceSettings {
  const capabilities = { ...global['global-link-capabilities'], ...data['link-capabilities'] };
  const families = data['address-families'];
  const { ipv4, ipv6 } = data['advertised-source-addr'] ?? {};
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
    bandwidth: data.bandwidth,
    source: { ...(ipv4 && { 4: address(ipv4) }), ...(ipv6 && { 6: address(ipv6) }) },
    acceptsBroadcast: data['broadcast-capable'] ?? DEFAULT_INTERFACE.acceptsBroadcast,
    allowsEastWest: data['allow-horizontal-link'] ?? DEFAULT_INTERFACE.allowsEastWest,
    label: data.label,
    security: securityOf(data.security, data.security?.['key-id'], data['security-checking'], chains),
    bfd: capabilities['bfd-capable'] === false ? undefined : bfdOf({ ...global['riftd:bfd'], ...data.bfd }),
  };
}

function bfdOf(data: NonNullable<PortData['bfd']>): BfdSettings | undefined {
  if (!data.enabled) return undefined;
  return {
    transmitMs: data['transmit-interval'] ?? DEFAULT_BFD.transmitMs,
    receiveMs: data['receive-interval'] ?? DEFAULT_BFD.receiveMs,
    multiplier: data.multiplier ?? DEFAULT_BFD.multiplier,
    strict: data.strict ?? DEFAULT_BFD.strict,
  };
}
