/** From validated `ietf-interfaces` and `ietf-ip` data (RFC 8343 and 8344) to what is wanted of each link. */
import { address } from '../../net/address.ts';
import type { LinkAddress } from '../../protocol/host.ts';
import type { ConfigTree, Entry, Member } from '../../yang/config-tree.ts';
import type { Neighbor } from '../netlink/neighbor-messages.ts';
import type { SettingName, SettingValue } from './settings.ts';

export interface InterfaceConfig {
  readonly name: string;
  /** An identity of `iana-if-type`. */
  readonly type: string;
  /** Only what the configuration states. */
  readonly settings: Readonly<Partial<Record<SettingName, SettingValue>>>;
  readonly addresses: readonly LinkAddress[];
  readonly neighbors: readonly Neighbor[];
}

type InterfaceData = Entry<Member<ConfigTree, 'ietf-interfaces:interfaces'>, 'interface'>;

export function interfaceConfigsOf(tree: ConfigTree): InterfaceConfig[] {
  return (tree['ietf-interfaces:interfaces']?.interface ?? []).map(interfaceConfigOf);
}

function interfaceConfigOf(data: InterfaceData): InterfaceConfig {
  const { name, type, 'ietf-ip:ipv4': ipv4 = {}, 'ietf-ip:ipv6': ipv6 = {} } = data;
  const { autoconf = {}, 'dup-addr-detect-transmits': transmits } = ipv6;
  return {
    name,
    type,
    settings: {
      alias: data.description,
      enabled: data.enabled,
      mtu: ipv4.mtu,
      ipv4Forwarding: ipv4.forwarding,
      ipv6Disabled: ipv6.enabled === undefined ? undefined : !ipv6.enabled,
      ipv6Router: ipv6.forwarding,
      ipv6Forwarding: ipv6.forwarding,
      ipv6Mtu: ipv6.mtu,
      dadTransmits: transmits,
      dad: transmits ? true : undefined,
      autoconf: autoconf['create-global-addresses'],
      temporaryAddresses: autoconf['create-temporary-addresses'],
      temporaryValidLifetime: autoconf['temporary-valid-lifetime'],
      temporaryPreferredLifetime: autoconf['temporary-preferred-lifetime'],
    },
    addresses: [...(ipv4.address ?? []), ...(ipv6.address ?? [])].map((each) => ({
      address: address(each.ip),
      // It is the only case of a mandatory choice.
      prefixLength: each['prefix-length']!,
    })),
    neighbors: [...(ipv4.neighbor ?? []), ...(ipv6.neighbor ?? [])].map((each) => ({
      address: address(each.ip),
      linkLayerAddress: each['link-layer-address'],
    })),
  };
}
