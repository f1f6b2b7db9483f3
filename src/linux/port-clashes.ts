/** BFD and RIP share their UDP ports with other daemons. This finds those that also speak on one of our links. */
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import {
  type Address,
  addressFamily,
  FAMILIES,
  formatAddress,
  isLinkLocal,
  UNSPECIFIED,
} from '../net/address.ts';
import type { Bfd } from '../protocol/bfd.ts';
import type { BfdReport } from '../protocol/bfd-report.ts';
import type { Link, Links, UdpOptions } from '../protocol/host.ts';
import type { Finding, Monitored } from '../protocol/monitoring.ts';
import { Failure } from '../text/failure.ts';
import { LITTLE_ENDIAN } from './addon.ts';
import { NetlinkChannel } from './netlink/channel.ts';
import { decodeSocket, type KernelSocket, requestUdpSockets } from './netlink/socket-messages.ts';
import type { UdpSockets } from './udp.ts';

const BFD_PORT = 3784;
/** RFC 5881 section 4 says 49152, but BIRD lets the kernel choose. */
const FIRST_BFD_SOURCE_PORT = 32768;
const NETWORK_CONTROL = 0xc0;

/** Descriptors come and go while they are read, and /proc may be hidden. */
function orElse<Value>(fallback: Value, read: () => Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}

function ownDescriptors(): string[] {
  return readdirSync('/proc/self/fd').map((fd) => orElse('', () => readlinkSync(`/proc/self/fd/${fd}`)));
}

/** None, where the kernel does not tell. */
function foreignUdpSockets(): KernelSocket[] {
  let channel: NetlinkChannel | undefined;
  try {
    const before = ownDescriptors();
    const opened = (channel = new NetlinkChannel('sockets'));
    const all = FAMILIES.flatMap((family) =>
      opened.list((writer) => requestUdpSockets(writer, family), decodeSocket),
    );
    // The BFD worker may open or close a socket meanwhile.
    const own = new Set([...before, ...ownDescriptors()]);
    return all.filter(({ inode }) => !own.has(`socket:[${inode}]`));
  } catch (error) {
    if (error instanceof Failure || (error as NodeJS.ErrnoException).syscall) return [];
    throw error;
  } finally {
    channel?.close();
  }
}

function hasAddressOf(link: Link, { address }: KernelSocket): boolean {
  return !isLinkLocal(address) && link.addresses.some((own) => own.address === address);
}

/** Another daemon's sessions show as the sockets that they send from. Not all of those tell their link. */
function* bfdClashes({ sessions, strays }: BfdReport, links: Links): Generator<Finding> {
  const foreign = sessions.length > 0 ? foreignUdpSockets() : [];
  for (const family of FAMILIES) {
    const sockets = foreign.filter((socket) => socket.family === family);
    if (!sockets.some(({ port }) => port === BFD_PORT)) continue;
    const senders = sockets.filter(
      ({ port, trafficClass }) => port >= FIRST_BFD_SOURCE_PORT && trafficClass === NETWORK_CONTROL,
    );
    // Bound to no link, or to the device of our VRF.
    const unbound = senders.filter(({ linkIndex }) => linkIndex === 0 || links.byIndex(linkIndex)?.loopback);
    const someAreAnywhere = unbound.some(({ address }) => address === UNSPECIFIED[family]);
    const ours = sessions.filter(({ source, fault }) => addressFamily(source) === family && !fault);
    for (const link of new Set(ours.map(({ linkIndex }) => links.byIndex(linkIndex)))) {
      if (!link) continue;
      const stray = strays.find(
        ({ linkIndex, source }) => linkIndex === link.index && addressFamily(source) === family,
      );
      const isCertain =
        senders.some(({ linkIndex }) => linkIndex === link.index) ||
        unbound.some((each) => hasAddressOf(link, each));
      if (!isCertain && !(stray && someAreAnywhere)) continue;
      const evidence =
        stray && !isCertain
          ? `${formatAddress(stray.source)} sends BFD that seems to be for another program`
          : `another program has a BFD session over IPv${family} on this link too`;
      yield {
        check: 'port-clash',
        interface: link.name,
        problem: `${evidence}, and only one of the two gets the link's packets to UDP port ${BFD_PORT}`,
        cure: `Run BFD over IPv${family} on this link in one daemon only. ss -uapn shows the other.`,
      };
    }
  }
}

/** How many sockets have joined a group on a link. */
function membersOf(linkIndex: number, group: Address): number {
  const bytes = Buffer.from(group, 'latin1');
  const isIpv4 = addressFamily(group) === 4;
  const table = orElse('', () =>
    readFileSync(`/proc/thread-self/net/${isIpv4 ? 'igmp' : 'igmp6'}`, 'latin1'),
  );
  const hex = (isIpv4 && LITTLE_ENDIAN ? bytes.reverse() : bytes).toString('hex');
  // In IPv4's table, a link's groups are on indented lines below it.
  const beforeGroup = isIpv4 ? '.*(?:\\n\\t.*)*?\\n\\t+' : '\\S+ +';
  return Number(new RegExp(`^${linkIndex}\\s+${beforeGroup}${hex} +(\\d+)`, 'im').exec(table)?.[1] ?? 0);
}

/** A daemon that runs RIP on a link joins RIP's group there. */
function* multicastClashes(shared: readonly UdpOptions[], links: Links): Generator<Finding> {
  for (const { linkIndex, groups = [], port, owner } of shared) {
    const group = groups.find((each) => membersOf(linkIndex, each) > 1);
    if (!group) continue;
    yield {
      check: 'port-clash',
      interface: links.byIndex(linkIndex)?.name,
      problem: `another program listens to ${formatAddress(group)} on this link beside ${owner}, and the neighbors take the two for one router`,
      cure: `Run the protocol on this link in one daemon only. ss -uapn sport = ${port} shows the other.`,
    };
  }
}

export function monitorSharedPorts(bfd: Bfd, udp: UdpSockets, links: Links): Monitored {
  return {
    metrics: () => [],
    findings: () => [...bfdClashes(bfd.report(), links), ...multicastClashes(udp.shared(), links)],
  };
}
