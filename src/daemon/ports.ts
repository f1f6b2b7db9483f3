/** Links may appear long after start, so what would keep all their sockets from opening is found out now. */
import { addon, ERRNO } from '../linux/addon.ts';
import { NetlinkChannel } from '../linux/netlink/channel.ts';
import { decodeLink, requestLinks } from '../linux/netlink/link-messages.ts';
import { bindUdp } from '../linux/udp.ts';
import { FAMILIES, type Family } from '../net/address.ts';
import type { RiftConfig } from '../rift/config.ts';
import { DIALECTS } from '../rip/wire/dialects.ts';
import type { RouterConfig } from '../router/config.ts';
import { Failure } from '../text/failure.ts';

/** Each probe is bound to a link of `vrf`, so that it neither finds nor disturbs the riftd of another VRF. */
export function requirePorts(
  vrf: string | undefined,
  { rift, rip = [] }: RouterConfig,
  running?: RouterConfig,
): void {
  const links = linksOf(vrf);
  const held = new Set(running?.rift.map(({ config }) => config.liePort));
  for (const { config } of rift) {
    const { liePort } = config;
    requirePermission(links, Math.min(liePort, ...floodPorts(config)));
    if (held.has(liePort)) continue;
    // A second riftd would take the first one's routes for its own leftovers, and remove them.
    if (
      links.some((link) => FAMILIES.some((family) => bindError(link, family, liePort) === ERRNO.EADDRINUSE))
    ) {
      const place = vrf === undefined ? 'this network namespace' : `the VRF ${vrf}`;
      throw new Failure(`UDP port ${liePort} is in use; stop the RIFT daemon that runs in ${place}`);
    }
  }
  for (const { version } of rip) requirePermission(links, DIALECTS[version].port);
}

/** The indexes of a VRF's links, its own device among them. A VRF that is missing has none. */
function linksOf(vrf: string | undefined): number[] {
  const channel = new NetlinkChannel();
  try {
    const links = channel.list(requestLinks, decodeLink);
    const own = vrf === undefined ? 0 : links.find(({ name }) => name === vrf)?.index;
    return links.filter((link) => link.vrf === own).map(({ index }) => index);
  } finally {
    channel.close();
  }
}

function requirePermission([link]: readonly number[], port: number): void {
  if (link === undefined || bindError(link, 4, port) !== ERRNO.EACCES) return;
  throw new Failure(
    `no permission to use UDP port ${port}: run riftd as root, or give it CAP_NET_ADMIN and CAP_NET_BIND_SERVICE`,
  );
}

function floodPorts({ interfaces, interfacePatterns }: RiftConfig): Set<number> {
  const all = [...interfaces.values(), ...interfacePatterns.map(({ settings }) => settings)];
  return new Set(all.map(({ floodPort }) => floodPort));
}

function bindError(linkIndex: number, family: Family, port: number): number | undefined {
  const fd = bindUdp({ linkIndex, family, port, hopLimit: 1 });
  if (fd < 0) return -fd;
  addon().close(fd);
  return undefined;
}
