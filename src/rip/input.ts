/** What becomes of a datagram (RFC 2453 section 3.9, RFC 2080 section 2.4). */
import {
  type Address,
  addressFamily,
  formatAddress,
  isLinkLocal,
  isMulticast,
  writeAddress,
} from '../net/address.ts';
import { formatPrefix, prefixLength } from '../net/prefix.ts';
import type { Datagram, LinkAddress } from '../protocol/host.ts';
import { checkSeal } from './guard.ts';
import type { RipInterface } from './interface.ts';
import type { Neighbor } from './neighbor.ts';
import { passes } from './view.ts';
import { readSeal, type Seal } from './wire/authentication.ts';
import {
  type BadEntry,
  checkBody,
  checkHeader,
  type Entry,
  ENTRY_SIZE,
  HEADER_SIZE,
  INFINITY,
  Refusal,
  REQUEST,
  RESPONSE,
} from './wire/message.ts';

/** A request of 24 bytes brings the whole table, so no more than these may wait on an interface. */
const MOST_ANSWERS = 32;
const MOST_NEIGHBORS = 1024;

function checkResponseSource(
  { instance: { dialect } }: RipInterface,
  { source, sourcePort, destination, hopLimit }: Datagram,
): void {
  if (sourcePort !== dialect.port) throw new Refusal('source', `it is a response from port ${sourcePort}`);
  if (dialect.family === 4) return;
  if (!isLinkLocal(source)) throw new Refusal('source', 'it is a response from no link-local address');
  if (isMulticast(destination) && hopLimit !== dialect.hopLimit)
    throw new Refusal('source', `its hop limit is ${hopLimit}`);
}

function answer(
  port: RipInterface,
  { source: asker, sourcePort, destination }: Datagram,
  body: Uint8Array,
): void {
  const { dialect, statistics } = port.instance;
  statistics.requestsReceived++;
  if (
    body.length === 0 ||
    sourcePort === 0 ||
    (port.settings.passive && !port.settings.neighbors.includes(asker))
  )
    return;
  // RFC 2080 section 2.5.2: a diagnostic program that asks us alone is answered from a global address.
  const isDiagnostic = dialect.family === 6 && sourcePort !== dialect.port;
  const global =
    isDiagnostic && !isMulticast(destination) && port.subnets.find(({ address }) => !isLinkLocal(address));
  const source = global ? global.address : dialect.family === 6 ? port.sources[0]! : port.sourceFor(asker)!;
  const targets = [{ source, address: asker, port: sourcePort }];
  if (dialect.asksForWholeTable(body)) {
    if (port.sender.backlog >= MOST_ANSWERS)
      throw new Refusal('limit', `${MOST_ANSWERS} answers are waiting`);
    return port.sender.add({
      key: `${asker} ${sourcePort}`,
      prefixes: port.view.prefixes(),
      targets: () => targets,
    });
  }
  const filled = dialect.answer(body, port.subnets, (prefix) => port.view.metricFor(prefix));
  const size = port.capacity * ENTRY_SIZE;
  for (let at = 0; at < filled.length; at += size)
    port.send(RESPONSE, filled.subarray(at, at + size), targets);
}

/** An IPv4 subnet's first and last address are no host's, except in a /31 (RFC 3021). */
function isHostIn({ prefixLength: length }: LinkAddress, address: Address): boolean {
  if (length > 30) return true;
  const bytes = Buffer.alloc(4);
  writeAddress(address, bytes, 0);
  const hostMask = -1 >>> length;
  const hostPart = (bytes.readUInt32BE() & hostMask) >>> 0;
  return hostPart !== 0 && hostPart !== hostMask;
}

/** RFC 2453 section 4.4: a next hop that cannot be a router on the link stands for the sender. */
function gatewayOf({ port, address }: Neighbor, { nextHop }: Entry): Address {
  if (nextHop === undefined || !port.sourceFor(nextHop)) return address;
  return addressFamily(nextHop) === 6 || isHostIn(port.subnetWith(nextHop)!, nextHop) ? nextHop : address;
}

/** Gives the fault of an entry that is ignored for one. */
function learn(neighbor: Neighbor, entry: Entry | BadEntry): string | undefined {
  if ('fault' in entry) return entry.fault;
  const { port } = neighbor;
  const { table, origins, config } = port.instance;
  const { prefix, metric, tag } = entry;
  if (metric < 1 || metric > INFINITY) return `${formatPrefix(prefix)} has the metric ${metric}`;
  const gateway = gatewayOf(neighbor, entry);
  // Two routers that both originate a default would send each other what neither can deliver.
  const isRivalDefault = prefixLength(prefix) === 0 && origins.defaultFor(port.settings);
  const leadsToUs = gateway !== neighbor.address && port.isOwn(gateway);
  const isUnwanted = isRivalDefault || leadsToUs || !passes(port.settings.filters.in, prefix);
  const total = isUnwanted ? INFINITY : Math.min(metric + port.settings.cost, INFINITY);
  if (table.learn(prefix, neighbor, gateway, total, tag)) return undefined;
  port.instance.refusedAt = port.instance.host.clock.now();
  return `the table is full, with ${config.routeLimit} routes`;
}

function hear(port: RipInterface, source: Address, seal: Seal): Neighbor {
  if (!port.neighbors.has(source) && port.neighbors.size >= MOST_NEIGHBORS)
    throw new Refusal('limit', `the interface has ${MOST_NEIGHBORS} neighbors`);
  const neighbor = port.neighbor(source);
  neighbor.noteSequence(seal);
  const { clock, gateways } = port.instance.host;
  neighbor.heardAt = clock.now();
  gateways.heard({ linkIndex: port.link!.index, gateway: source, holdMs: port.settings.timers.invalidMs });
  return neighbor;
}

function takeResponse(neighbor: Neighbor, body: Uint8Array): void {
  const { port, address: source } = neighbor;
  const { dialect, statistics, host } = port.instance;
  statistics.responsesReceived++;
  neighbor.lastUpdate = host.clock.wallTime();
  if (neighbor.isCutOff) return;
  for (const entry of dialect.read(body, port.subnets)) {
    const fault = learn(neighbor, entry);
    if (fault === undefined) continue;
    neighbor.badRoutes++;
    port.badRoutes.add('entry', `from ${formatAddress(source)}: ${fault}`);
  }
}

export function receive(port: RipInterface, datagram: Datagram): void {
  const { payload, source } = datagram;
  const { dialect, host } = port.instance;
  if (!port.settings.listens || port.isOwn(source)) return;
  try {
    // A request from elsewhere is refused too, or anybody could aim our whole table at anybody.
    if (!port.sourceFor(source) && !port.subnetWith(source))
      throw new Refusal('source', 'it is from no subnet of the link');
    const command = checkHeader(payload, dialect);
    if (command === RESPONSE) checkResponseSource(port, datagram);
    const seal: Seal =
      dialect.family === 4
        ? readSeal(payload)
        : { type: 'none', body: checkBody(payload.subarray(HEADER_SIZE)) };
    checkSeal(port.settings.keys, payload, seal, host.clock.wallTime());
    // From any port, since no digest covers that.
    port.neighbors.get(source)?.checkSequence(seal, host.clock.now());
    if (command !== REQUEST) return takeResponse(hear(port, source, seal), seal.body);
    // A router with nothing to advertise shows itself only by asking, and its BFD session needs our end.
    if (datagram.sourcePort === dialect.port && port.sourceFor(source)) hear(port, source, seal);
    answer(port, datagram, seal.body);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const neighbor = port.neighbors.get(source);
    if (neighbor) neighbor.badPackets++;
    port.badPackets.add(error.reason, `from ${formatAddress(source)}: ${error.message}`);
  }
}
