/**
 * The kernel sends from the address of the link that a packet leaves by, which RIFT, unlike IS-IS and RIP, does not
 * advertise. So the routes over RIFT's links name an address that it does.
 */
import {
  type Address,
  addressFamily,
  type Family,
  formatAddress,
  isLinkLocal,
  isLoopback,
} from '../net/address.ts';
import { prefixOf } from '../net/prefix.ts';
import type { FabricSources } from '../protocol/forwarding.ts';
import type { Link } from '../protocol/host.ts';
import type { Finding } from '../protocol/monitoring.ts';
import type { RiftInstance } from '../rift/instance.ts';

const routable = ({ addresses }: Link, family: Family): Address[] =>
  addresses
    .map(({ address }) => address)
    .filter((address) => addressFamily(address) === family && !isLoopback(address) && !isLinkLocal(address));

function advertises(instances: readonly RiftInstance[], address: Address): boolean {
  const host = prefixOf(address);
  return instances.some(
    ({ localPrefixes }) => localPrefixes.get(host) ?? localPrefixes.coverLength(host) >= 0,
  );
}

/** Takes the sources that are in use. Only one that the operator has chosen can be unknown to the fabric. */
export function sourceFindings(instances: readonly RiftInstance[], sources: readonly Address[]): Finding[] {
  return sources
    .filter((source) => instances.length > 0 && !advertises(instances, source))
    .map((source) => ({
      check: 'source-unadvertised',
      problem: `this node sends from the preferred-source ${formatAddress(source)}, which RIFT does not advertise, so no answer comes`,
      cure: 'Choose an address of the loopback, or advertise this one.',
    }));
}

function sourceFor(
  family: Family,
  links: readonly Link[],
  ports: readonly Link[],
  instances: readonly RiftInstance[],
): Address | undefined {
  const [oldest] = links.flatMap((link) => (link.loopback && link.up ? routable(link, family) : []));
  // IPv4 routes vanish with their source, so they name none where the kernel comes to the loopback by itself.
  const isNumbered = ports.some(({ addresses }) =>
    addresses.some(({ address }) => addressFamily(address) === 4),
  );
  if (oldest) return family === 6 || isNumbered ? oldest : undefined;

  const isAdvertised = (address: Address): boolean => advertises(instances, address);
  const onPorts = ports.flatMap((link) => routable(link, family));
  if (onPorts.length > 0 && onPorts.every(isAdvertised)) return undefined;
  return links.flatMap((link) => (link.enabled ? routable(link, family) : [])).find(isAdvertised);
}

/** The links of `before` stay, so that no route changes its source in the middle of a failover. */
export function fabricSources(
  links: readonly Link[],
  instances: readonly RiftInstance[],
  before: ReadonlySet<number>,
): FabricSources {
  const current = instances.flatMap(({ interfaces }) =>
    Array.from(interfaces.values(), ({ link }) => link.index),
  );
  const indexes = new Set([...before, ...current]);
  const ports = links.filter(({ index }) => indexes.has(index));
  const choose = (family: Family): Address | undefined =>
    instances.length > 0 ? sourceFor(family, links, ports, instances) : undefined;
  return { links: indexes, addresses: { 4: choose(4), 6: choose(6) } };
}
