/** Which devices a tunnel needs. Each function throws a `Failure` for what cannot be had. */
import { type Address, addressFamily, formatAddress, isLinkLocal, UNSPECIFIED } from '../../net/address.ts';
import { type Prefix, prefixAddress, prefixFamily, prefixLength, prefixOf } from '../../net/prefix.ts';
import type { Tunnel } from '../../protocol/forwarding.ts';
import type { Links } from '../../protocol/host.ts';
import { Failure } from '../../text/failure.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import { decodeSource, LOOPBACK_INDEX, requestSource } from '../netlink/route-messages.ts';
import type { DeviceSettings } from '../netlink/tunnel-messages.ts';
import type { Devices } from './devices.ts';

/** Every riftd takes inner frames that are sent to this address. */
export const TUNNEL_MAC = '02:72:69:66:74:01';
/** A VXLAN device drops frames that come from its own address. */
const VXLAN_SENDER_MAC = '02:72:69:66:74:02';

export const carriesFrames = ({ kind }: Tunnel): boolean => kind === 'vxlan' || kind === 'nvgre';

/** The device that takes IP-in-IP from anyone. */
export function unwrapperOf(prefix: Prefix): DeviceSettings {
  const any = UNSPECIFIED[prefixFamily(prefix)];
  if (prefixLength(prefix) === 8 * any.length)
    return { kind: 'ip', source: prefixAddress(prefix), destination: any, linkIndex: 0 };
  if (prefixFamily(prefix) === 6) throw new Failure('Linux decapsulates IPv6 only for single addresses');
  // The link only tells it from the kernel's own sit0: a device without addresses receives from all links.
  return { kind: 'ip', source: any, destination: any, linkIndex: LOOPBACK_INDEX };
}

function senderOf(tunnel: Tunnel, source: Address, linkIndex: number): DeviceSettings {
  const mac = tunnel.kind === 'vxlan' ? VXLAN_SENDER_MAC : TUNNEL_MAC;
  return { ...tunnel, source, linkIndex, mac: carriesFrames(tunnel) ? mac : undefined };
}

export class TunnelPlanner {
  /** By destination. A choice stands for as long as we have the address, across restarts too. */
  private readonly chosenSources = new Map<Address, Address>();

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly links: Links,
    private readonly devices: Devices,
  ) {}

  /** The last is the one that sends. */
  devicesOf(tunnel: Tunnel, linkIndex: number): DeviceSettings[] {
    const { kind, id } = tunnel;
    const source = this.sourceOf(tunnel, linkIndex);
    const sender = senderOf(tunnel, source, linkIndex);
    if (kind !== 'vxlan') return [sender];
    if (!id) throw new Failure('Linux cannot give a destination the VNI 0');
    const any = UNSPECIFIED[addressFamily(source)];
    return [{ kind, id, source: any, destination: any, linkIndex: 0, mac: TUNNEL_MAC }, sender];
  }

  forgetSources(destinationsInUse: ReadonlySet<Address>): void {
    for (const each of this.chosenSources.keys())
      if (!destinationsInUse.has(each)) this.chosenSources.delete(each);
  }

  private sourceOf(tunnel: Tunnel, linkIndex: number): Address {
    const { kind, source, destination } = tunnel;
    const family = addressFamily(destination);
    if (destination === UNSPECIFIED[family]) throw new Failure('that is no destination');
    if (source === undefined || source === UNSPECIFIED[family])
      return family === 4 || kind === 'vxlan' ? UNSPECIFIED[family] : this.chooseSource(tunnel, linkIndex);
    if (addressFamily(source) === family && this.isOurs(source)) return source;
    throw new Failure(`its source ${formatAddress(source)} is no IPv${family} address of this machine`);
  }

  /** An IPv6 tunnel device sends nothing without a source. */
  private chooseSource(tunnel: Tunnel, linkIndex: number): Address {
    const { destination } = tunnel;
    const chosen = this.chosenSources.get(destination);
    if (chosen && this.isOurs(chosen)) return chosen;
    const source =
      this.ourAddresses().find((each) => this.devices.isUnclaimed(senderOf(tunnel, each, linkIndex))) ??
      this.channel.ask((writer) => requestSource(writer, prefixOf(destination)), decodeSource);
    if (!source || isLinkLocal(source)) throw new Failure('no route with a source address leads there');
    this.chosenSources.set(destination, source);
    return source;
  }

  private isOurs(source: Address): boolean {
    return this.ourAddresses().includes(source);
  }

  private ourAddresses(): Address[] {
    return [...this.links.all()].flatMap(({ addresses }) => addresses.map(({ address }) => address));
  }
}
