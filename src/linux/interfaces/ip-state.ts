/** A link's part of `ietf-ip` (RFC 8344). */
import {
  type Address,
  addressFamily,
  type Family,
  formatAddress,
  isLinkLocal,
  isLoopback,
} from '../../net/address.ts';
import { lazily } from '../../protocol/lazy.ts';
import type { StateNode } from '../../protocol/state.ts';
import { IFA_F, type KernelAddress, type KernelLink } from '../netlink/link-messages.ts';
import { type KernelNeighbor, NUD } from '../netlink/neighbor-messages.ts';
import type { Device } from './device.ts';
import { type SettingName, SETTINGS } from './settings.ts';

const MTU = { leastIpv4: 68, largestIpv4: 65535, leastIpv6: 1280 };
const NEIGHBOR_STATES = new Map<number, string>([
  [NUD.reachable, 'reachable'],
  [NUD.stale, 'stale'],
  [NUD.delay, 'delay'],
  [NUD.probe, 'probe'],
]);

/** RFC 4291 appendix A. */
const embedsMac = (address: Address): boolean => address.slice(11, 13) === '\xff\xfe';

/** The kernel does not record who added an address, so this goes by its flags, lifetime and form. */
function originOf({ address, prefixLength, flags }: KernelAddress): string {
  const expires = (flags & IFA_F.permanent) === 0;
  if (isLoopback(address)) return 'other';
  if (addressFamily(address) === 4) return expires ? 'dhcp' : 'static';
  if (flags & (IFA_F.secondary | IFA_F.stablePrivacy)) return 'random';
  if (embedsMac(address) && (expires || isLinkLocal(address))) return 'link-layer';
  if (!expires) return 'static';
  return prefixLength === 128 ? 'dhcp' : 'other';
}

function statusOf({ flags }: KernelAddress, link: KernelLink): string {
  if (flags & IFA_F.dadFailed) return 'duplicate';
  if (!link.up) return 'inaccessible';
  if (flags & IFA_F.optimistic) return 'optimistic';
  if (flags & IFA_F.tentative) return 'tentative';
  return flags & IFA_F.deprecated ? 'deprecated' : 'preferred';
}

function addressState(each: KernelAddress, link: KernelLink): StateNode {
  return {
    ip: formatAddress(each.address),
    'prefix-length': each.prefixLength,
    origin: originOf(each),
    status: addressFamily(each.address) === 6 ? statusOf(each, link) : undefined,
  };
}

function neighborState({ address, linkLayerAddress, state, isRouter }: KernelNeighbor): StateNode {
  return {
    ip: formatAddress(address),
    'link-layer-address': linkLayerAddress,
    origin: state === NUD.permanent ? 'static' : 'dynamic',
    ...(addressFamily(address) === 6 && {
      'is-router': isRouter ? [null] : undefined,
      state: NEIGHBOR_STATES.get(state),
    }),
  };
}

function tablesState(device: Device, family: Family): StateNode {
  const ofFamily = ({ address }: { address: Address }): boolean => addressFamily(address) === family;
  return {
    // Linux lets a link have one IPv4 address with several lengths, and the model does not.
    address: lazily(
      () =>
        new Map(
          device
            .addresses()
            .filter(ofFamily)
            .map((each) => [each.address, each]),
        ).values(),
      (each) => addressState(each, device.link),
    ),
    // Entries that need no resolution are multicast groups and the like.
    neighbor: lazily(
      () => device.neighbors().filter((each) => ofFamily(each) && each.state !== NUD.noArp),
      neighborState,
    ),
  };
}

export function ipState(device: Device): StateNode {
  const { mtu } = device.link;
  const number = (name: SettingName): number | undefined => {
    const value = SETTINGS[name].read(device);
    return typeof value === 'number' && value >= 0 ? value : undefined;
  };
  const isOn = (name: SettingName): boolean => Boolean(number(name));
  const ipv4 = (): StateNode => ({
    enabled: true,
    forwarding: isOn('ipv4Forwarding'),
    mtu: Math.min(mtu, MTU.largestIpv4),
    ...tablesState(device, 4),
  });
  const detectsDuplicates = (): boolean => isOn('dad') || (device.sysctl(6, 'accept_dad', 'all') ?? 0) > 0;
  const ipv6 = (): StateNode => ({
    enabled: !isOn('ipv6Disabled'),
    forwarding: isOn('ipv6Forwarding'),
    mtu: number('ipv6Mtu'),
    ...tablesState(device, 6),
    'dup-addr-detect-transmits': detectsDuplicates() ? number('dadTransmits') : 0,
    autoconf: {
      'create-global-addresses': isOn('autoconf'),
      'create-temporary-addresses': isOn('temporaryAddresses'),
      'temporary-valid-lifetime': number('temporaryValidLifetime'),
      'temporary-preferred-lifetime': number('temporaryPreferredLifetime'),
    },
  });
  return {
    'ietf-ip:ipv4': mtu >= MTU.leastIpv4 ? ipv4() : undefined,
    'ietf-ip:ipv6': (number('ipv6Mtu') ?? 0) >= MTU.leastIpv6 ? ipv6() : undefined,
  };
}
