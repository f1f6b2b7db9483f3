import { FAMILIES } from '../../net/address.ts';
import { DEFAULT_PREFIX } from '../../net/prefix.ts';
import { Failure } from '../../text/failure.ts';
import { ERRNO } from '../addon.ts';
import { deviceGroup } from '../device-group.ts';
import { MacGateways } from '../encapsulation/mac-gateways.ts';
import { listLabelRoutes } from '../encapsulation/mpls-settings.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { KernelError, MessageReader } from '../netlink/codec.ts';
import { deleteLabelRoute } from '../netlink/label-messages.ts';
import {
  decodeNexthop,
  deleteNexthop,
  type KernelNexthop,
  requestNexthops,
} from '../netlink/nexthop-messages.ts';
import {
  decodeRoute,
  deleteRoute,
  type OwnRoute,
  requestRoutes,
  RTPROT_KERNEL,
  withLegs,
} from '../netlink/route-messages.ts';
import { deleteRule } from '../netlink/rule-messages.ts';
import { deleteDevice } from '../netlink/tunnel-messages.ts';
import type { Ownership } from '../ownership.ts';
import { listRules } from './rules.ts';

const UNUSED = 0xffffffff;

/**
 * Returns once the change that the kernel is making is over. It announces the loss of a link or an address before it
 * drops their routes, which with a full table takes long, and in newer kernels a dump does not wait for that.
 */
export function awaitKernel(channel: NetlinkChannel): KernelError | undefined {
  // No route has this table and metric under the kernel's own protocol number.
  const home = { table: UNUSED, protocol: RTPROT_KERNEL };
  return channel.request((writer) => deleteRoute(writer, DEFAULT_PREFIX[4], home, UNUSED));
}

export function requireKernelAccess(channel: NetlinkChannel): void {
  if (awaitKernel(channel)?.errno === ERRNO.EPERM)
    throw new Failure('no permission to change routes: run riftd as root, or give it CAP_NET_ADMIN');
}

export function hasNexthopObjects(channel: NetlinkChannel): boolean {
  // No nexthop has the ID 0, so nothing changes.
  return channel.send([0], deleteNexthop).get(0)?.errno !== ERRNO.EOPNOTSUPP;
}

export function listRoutes(channel: NetlinkChannel, ownership: Ownership): OwnRoute[] {
  const decode = (message: MessageReader): OwnRoute | undefined => {
    const route = decodeRoute(message);
    return route && ownership.hasRoute(route) ? withLegs(route, message) : undefined;
  };
  return FAMILIES.flatMap((family) =>
    channel.list((writer) => requestRoutes(writer, family, ownership.protocol), decode),
  );
}

export function listNexthops(channel: NetlinkChannel, ownership: Ownership): KernelNexthop[] {
  return channel.list(requestNexthops, decodeNexthop).filter((each) => ownership.hasNexthop(each));
}

export function deleteNexthops(channel: NetlinkChannel, ownership: Ownership): void {
  // Groups go first, or each would be rebuilt for every member that it loses.
  const nexthops = listNexthops(channel, ownership).sort((a, b) => b.members.length - a.members.length);
  channel.send(nexthops, (writer, { id }) => deleteNexthop(writer, id));
}

/** Deletes all that is ours. */
export function sweep(channel: NetlinkChannel, links: KernelLinks, ownership: Ownership): void {
  const protocol = ownership.globalProtocol;
  const rules = listRules(channel, protocol);
  channel.send(rules, deleteRule);

  const routes = listRoutes(channel, ownership);
  channel.send(routes, (writer, route) => deleteRoute(writer, route.prefix, route, route.metric));

  deleteNexthops(channel, ownership);

  const labels = listLabelRoutes(channel).filter((route) => route.protocol === protocol);
  channel.send(labels, (writer, { label }) => deleteLabelRoute(writer, label));

  new MacGateways(channel, protocol).keepOnly(() => false);
  const devices = [...links.histories()].filter(({ link }) => link.group === deviceGroup(protocol));
  channel.send(devices, (writer, { link }) => deleteDevice(writer, link.index));
}
