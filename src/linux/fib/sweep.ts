import { FAMILIES } from '../../net/address.ts';
import { Failure } from '../../text/failure.ts';
import { ERRNO } from '../addon.ts';
import { deviceGroup } from '../device-group.ts';
import { MacGateways } from '../encapsulation/mac-gateways.ts';
import { listLabelRoutes } from '../encapsulation/mpls-settings.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import { deleteLabelRoute } from '../netlink/label-messages.ts';
import { decodeNexthop, deleteNexthop, requestNexthops } from '../netlink/nexthop-messages.ts';
import { decodeRoute, deleteRoute, type KernelRoute, requestRoutes } from '../netlink/route-messages.ts';
import { deleteRule } from '../netlink/rule-messages.ts';
import { deleteDevice } from '../netlink/tunnel-messages.ts';
import { listRules } from './rules.ts';

/** Fails unless this process can program this kernel. No nexthop has the ID 0, so nothing changes. */
export function requireKernelAccess(channel: NetlinkChannel): void {
  const errno = channel.send([0], deleteNexthop).get(0)?.errno;
  if (errno === ERRNO.EPERM) {
    throw new Failure('no permission to change routes: run riftd as root, or give it CAP_NET_ADMIN');
  }
  if (errno === ERRNO.EOPNOTSUPP) {
    throw new Failure('this kernel has no nexthop objects: riftd needs Linux 5.3 or later');
  }
}

export function listRoutes(channel: NetlinkChannel, protocol: number): KernelRoute[] {
  return FAMILIES.flatMap((family) =>
    channel.list((writer) => requestRoutes(writer, family, protocol), decodeRoute),
  ).filter((route) => route.protocol === protocol);
}

/** Deletes all that carries our protocol number. */
export function sweep(channel: NetlinkChannel, links: KernelLinks, protocol: number): void {
  const rules = listRules(channel, protocol);
  channel.send(rules, deleteRule);

  const routes = listRoutes(channel, protocol);
  channel.send(routes, (writer, route) => deleteRoute(writer, route.prefix, route, route.metric));

  const nexthops = channel.list(requestNexthops, decodeNexthop).filter((each) => each.protocol === protocol);
  // Groups go first, or each would be rebuilt for every member that it loses.
  nexthops.sort((a, b) => b.members.length - a.members.length);
  channel.send(nexthops, (writer, { id }) => deleteNexthop(writer, id));

  const labels = listLabelRoutes(channel).filter((route) => route.protocol === protocol);
  channel.send(labels, (writer, { label }) => deleteLabelRoute(writer, label));

  new MacGateways(channel, protocol).keepOnly(() => false);
  const devices = [...links.histories()].filter(({ link }) => link.group === deviceGroup(protocol));
  channel.send(devices, (writer, { link }) => deleteDevice(writer, link.index));
}
