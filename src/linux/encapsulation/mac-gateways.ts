/**
 * A next hop cannot name a MAC address, so we make up a link-local gateway for it and give the kernel
 * a permanent neighbor entry. The gateway is fe80::72PP: and the MAC address, with our protocol as PP.
 */
import { type Address, address } from '../../net/address.ts';
import { Failure } from '../../text/failure.ts';
import { octets } from '../netlink/bytes.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import type { MessageReader } from '../netlink/codec.ts';
import {
  decodeNeighborKey,
  deleteNeighbor,
  type NeighborKey,
  requestIpv6Neighbors,
  writeNeighbor,
} from '../netlink/neighbor-messages.ts';

export class MacGateways {
  private readonly stem: string;

  constructor(
    private readonly channel: NetlinkChannel,
    protocol: number,
  ) {
    this.stem = `${address('fe80::').slice(0, 8)}r${String.fromCharCode(protocol)}`;
  }

  isOurs({ address: neighbor }: NeighborKey): boolean {
    return neighbor.startsWith(this.stem);
  }

  gatewayFor(mac: string): Address {
    return (this.stem + octets(mac)) as Address;
  }

  /** Makes the entry or mends it. Throws a `Failure`. */
  open(linkIndex: number, mac: string): Address {
    const neighbor = { address: this.gatewayFor(mac), linkLayerAddress: mac };
    const error = this.channel.request((writer) => writeNeighbor(writer, linkIndex, neighbor));
    if (error) throw new Failure(`a MAC address needs IPv6 on its link: ${describeError(error)}`);
    return neighbor.address;
  }

  /** Deletes our other entries. */
  keepOnly(isKept: (neighbor: NeighborKey) => boolean): void {
    const doomed = this.channel.list(requestIpv6Neighbors, (message: MessageReader) => {
      const neighbor = decodeNeighborKey(message);
      return neighbor && this.isOurs(neighbor) && !isKept(neighbor) ? neighbor : undefined;
    });
    this.channel.send(doomed, (writer, each) => deleteNeighbor(writer, each.linkIndex, each.address));
  }
}
