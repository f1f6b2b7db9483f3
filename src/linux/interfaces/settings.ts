/** The single values of a link that configuration can set, and where Linux keeps each. */
import type { Family } from '../../net/address.ts';
import { setAlias, setEnabled, setMtu } from '../netlink/link-messages.ts';
import type { Device, Refusal } from './device.ts';

/** A switch is read and written as a number, and is on when that is above zero. */
export type KernelValue = string | number;
export type SettingValue = KernelValue | boolean;

export interface Setting {
  /** The leaf that asks for it, below the interface. */
  readonly leaf: string;
  read(device: Device): KernelValue | undefined;
  write(device: Device, value: KernelValue): Refusal;
}

const LONGEST_ALIAS = 255;

function sysctl(leaf: string, family: Family, name: string): Setting {
  return {
    leaf,
    read: (device) => device.sysctl(family, name),
    write: (device, value) => device.setSysctl(family, name, Number(value)),
  };
}

/** Linux forwards IPv6 on all links or none, and from 6.17 also on those that have `force_forwarding`. */
const IPV6_FORWARDING: Setting = {
  leaf: 'ipv6/forwarding',
  read: (device) => device.sysctl(6, 'forwarding', 'all') || (device.sysctl(6, 'force_forwarding') ?? 0),
  write: (device, value) =>
    device.sysctl(6, 'forwarding', 'all') || device.sysctl(6, 'force_forwarding') === undefined
      ? 'net.ipv6.conf.all.forwarding decides this for all links, and riftd does not change it'
      : device.setSysctl(6, 'force_forwarding', Number(value)),
};

/**
 * In the order in which they are set. What shapes IPv6 addresses comes before what has the kernel make
 * them, and the MTU of IPv6 comes last, as the kernel resets it with the link's MTU and at link up.
 */
export const SETTINGS = {
  alias: {
    leaf: 'description',
    read: ({ link }) => link.alias,
    write: (device, alias) =>
      Buffer.byteLength(String(alias)) > LONGEST_ALIAS
        ? `the alias of a link has at most ${LONGEST_ALIAS} bytes`
        : device.change((writer, index) => setAlias(writer, index, String(alias))),
  },
  mtu: {
    leaf: 'ipv4/mtu',
    read: ({ link }) => link.mtu,
    write: (device, mtu) => device.change((writer, index) => setMtu(writer, index, Number(mtu))),
  },
  ipv4Forwarding: sysctl('ipv4/forwarding', 4, 'forwarding'),
  ipv6Router: sysctl('ipv6/forwarding', 6, 'forwarding'),
  ipv6Forwarding: IPV6_FORWARDING,
  dadTransmits: sysctl('ipv6/dup-addr-detect-transmits', 6, 'dad_transmits'),
  dad: sysctl('ipv6/dup-addr-detect-transmits', 6, 'accept_dad'),
  autoconf: sysctl('ipv6/autoconf/create-global-addresses', 6, 'autoconf'),
  temporaryValidLifetime: sysctl('ipv6/autoconf/temporary-valid-lifetime', 6, 'temp_valid_lft'),
  temporaryPreferredLifetime: sysctl('ipv6/autoconf/temporary-preferred-lifetime', 6, 'temp_prefered_lft'),
  temporaryAddresses: sysctl('ipv6/autoconf/create-temporary-addresses', 6, 'use_tempaddr'),
  ipv6Disabled: sysctl('ipv6/enabled', 6, 'disable_ipv6'),
  enabled: {
    leaf: 'enabled',
    read: ({ link }) => Number(link.enabled),
    write: (device, on) => device.change((writer, index) => setEnabled(writer, index, on === 1)),
  },
  ipv6Mtu: sysctl('ipv6/mtu', 6, 'mtu'),
} satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;
export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

export function satisfies(value: KernelValue | undefined, wanted: SettingValue): boolean {
  return value !== undefined && wanted === (typeof wanted === 'boolean' ? Number(value) > 0 : value);
}
