/** One link that an instance is configured on: its socket, its addresses and its neighbors. */
import { type Address, addressFamily, formatAddress, isLinkLocal, isLoopback } from '../net/address.ts';
import { type Prefix, prefixOf } from '../net/prefix.ts';
import { Drops } from '../protocol/drops.ts';
import { failedDetection } from '../protocol/findings.ts';
import type { Link, LinkAddress, LogFields, Timer, UdpSocket } from '../protocol/host.ts';
import type { Key } from '../protocol/keys.ts';
import { facesNeighbors, inSubnet } from '../protocol/links.ts';
import { sameValue } from '../protocol/same-value.ts';
import { Failure } from '../text/failure.ts';
import type { RipInterfaceSettings } from './config.ts';
import { ExpiryWatch, sendingKeys } from './guard.ts';
import { receive } from './input.ts';
import type { RipInstance } from './instance.ts';
import { Neighbor } from './neighbor.ts';
import { Sender, type Target } from './sender.ts';
import { SequenceNumber } from './sequence.ts';
import { Updates } from './updates.ts';
import { passes, View } from './view.ts';
import { entriesBeside, sealed } from './wire/authentication.ts';
import { type DropReason, REQUEST, withHeader } from './wire/message.ts';

const RETRY_MS = 1000;

/** Without the service addresses, unless there are no others. */
function firstOfEachSubnet(addresses: readonly LinkAddress[]): LinkAddress[] {
  const subnetOf = ({ subnet, address, prefixLength }: LinkAddress): Prefix =>
    subnet ?? prefixOf(address, prefixLength);
  const facing = addresses.filter((each) => facesNeighbors({ ...each, subnet: subnetOf(each) }));
  return (facing.length > 0 ? facing : addresses).filter(
    (own, at, all) => all.findIndex((each) => subnetOf(each) === subnetOf(own)) === at,
  );
}

export class RipInterface {
  link: Link | undefined;
  /** Its addresses of the instance's family. */
  subnets: readonly LinkAddress[] = [];
  /** What updates are sent from: an address in each IPv4 subnet, or one link-local address. */
  sources: readonly Address[] = [];
  view: View;
  upSince = Infinity;
  readonly neighbors = new Map<Address, Neighbor>();
  readonly sender: Sender;
  readonly updates: Updates;
  readonly badPackets: Drops<DropReason>;
  readonly badRoutes: Drops<'entry'>;
  readonly countingSince: number;
  readonly place: LogFields;
  private readonly expiries: ExpiryWatch;
  private readonly retry: Timer;
  private socket: UdpSocket | undefined;
  private socketFault: string | undefined;

  constructor(
    readonly instance: RipInstance,
    readonly name: string,
    public settings: RipInterfaceSettings,
  ) {
    const { host, owner } = instance;
    this.place = { protocol: owner, interface: name };
    this.countingSince = host.clock.wallTime();
    this.badPackets = new Drops(host, 'a RIP packet was dropped', this.place);
    this.badRoutes = new Drops(host, 'an entry of a RIP packet was ignored', this.place);
    this.expiries = new ExpiryWatch(host, this.place);
    this.sender = new Sender(this);
    this.updates = new Updates(this);
    this.view = new View(this, settings);
    this.retry = host.clock.timer(() => this.follow(this.link));
  }

  /** Why it is not operational. On a loopback link, RIP only advertises the addresses. */
  get fault(): string | undefined {
    const { link, sources, instance } = this;
    if (!link) return 'there is no such link';
    if (!link.up) return link.enabled ? 'the link has no carrier' : 'the link is administratively down';
    if (link.loopback || sources.length > 0) return this.socketFault;
    if (instance.dialect.family === 4) return 'the link has no usable IPv4 address';
    return failedDetection(link)?.problem ?? 'the link has no usable IPv6 link-local address';
  }

  /** Whether the kernel passes on what arrives here. */
  get forwards(): boolean {
    return !this.link?.unforwarded?.includes(this.instance.dialect.family);
  }

  /** Who gets updates. */
  get audience(): Target[] {
    const { group, port } = this.instance.dialect;
    const { passive, neighbors } = this.settings;
    const listed = neighbors.map((address) => ({
      source: this.sourceFor(address) ?? this.sources[0]!,
      address,
      port,
    }));
    return [...(passive ? [] : this.sources.map((source) => ({ source, address: group, port }))), ...listed];
  }

  /** Entries in a message. */
  get capacity(): number {
    return Math.min(
      this.instance.dialect.capacity(this.link?.mtu ?? 0),
      ...this.settings.keys.map(entriesBeside),
    );
  }

  isOwn(address: Address): boolean {
    // A link-local address means something only on its link.
    return isLinkLocal(address)
      ? this.subnets.some((own) => own.address === address)
      : this.instance.ownAddresses.has(address);
  }

  subnetWith(other: Address): LinkAddress | undefined {
    return this.subnets.find((own) => inSubnet(own, other));
  }

  /** Ours towards an address, if that can be a router on this link. */
  sourceFor(other: Address): Address | undefined {
    if (addressFamily(other) === 6) return isLinkLocal(other) ? this.sources[0] : undefined;
    return this.subnetWith(other)?.address;
  }

  follow(link: Link | undefined): void {
    const { family } = this.instance.dialect;
    const { sources: before, forwards } = this;
    if (link?.index !== this.link?.index) this.close();
    this.link = link;
    this.subnets =
      link?.addresses.filter(({ address }) => addressFamily(address) === family && !isLoopback(address)) ??
      [];
    const own = link?.up && !link.loopback ? this.subnets : [];
    const usable = own.map(({ address }) => address);
    const firsts = firstOfEachSubnet(own);
    // RFC 2080 section 2.5.2: the link-local address changes only when it must.
    const linkLocal = [...before.filter((old) => usable.includes(old)), ...usable.filter(isLinkLocal)].slice(
      0,
      1,
    );
    this.sources = family === 6 ? linkLocal : firsts.map(({ address }) => address);
    if (this.sources.length === 0) return this.close();
    if (this.socket && sameValue(before, this.sources))
      return forwards === this.forwards ? undefined : this.greet();
    this.forget((neighbor) => !this.sourceFor(neighbor.address) || family === 6);
    if (!(this.socket ?? this.open(link!))) return;
    this.socket?.hearAt?.(this.sources);
    this.greet();
  }

  reconfigure(settings: RipInterfaceSettings): void {
    const [before, earlierView] = [this.settings, this.view];
    if (sameValue(before, settings)) return;
    if (settings.passive && !before.passive) this.sayGoodbye();
    this.settings = settings;
    this.view = new View(this, settings);
    this.view.succeed(earlierView);
    if (!settings.listens) this.forget(() => true);
    this.instance.table.dropPaths(
      ({ neighbor }, { prefix }) => neighbor.port === this && !passes(settings.filters.in, prefix),
    );
    for (const neighbor of this.neighbors.values()) neighbor.followBfdSettings();
    if (this.socket) this.greet();
  }

  /** Tells the neighbors at once that nothing can be reached through us. */
  sayGoodbye(): void {
    if (!this.socket) return;
    this.view.isSilenced = true;
    this.sender.add({ key: 'goodbye', prefixes: this.view.prefixes(), targets: () => this.audience });
    this.sender.flush();
  }

  close(): void {
    this.forget(() => true);
    this.stop();
  }

  /** The routes stay. */
  stop(): void {
    for (const { bfd } of this.neighbors.values()) bfd?.close();
    for (const part of [this.sender, this.updates, this.retry]) part.stop();
    this.socket?.close();
    [this.socket, this.socketFault, this.upSince] = [undefined, undefined, Infinity];
  }

  /** With each regular update. */
  tick(): void {
    const now = this.instance.host.clock.now();
    this.forget(({ heardAt, bfd }) => now - heardAt > this.settings.timers.flushMs && bfd?.state !== 'up');
    this.expiries.check(this.settings.keys);
  }

  neighbor(address: Address): Neighbor {
    let neighbor = this.neighbors.get(address);
    if (neighbor) return neighbor;
    this.neighbors.set(address, (neighbor = new Neighbor(this, address)));
    this.instance.host.log.info({ ...this.place, neighbor: formatAddress(address) }, 'RIP neighbor heard');
    neighbor.followBfdSettings();
    return neighbor;
  }

  askForRoutes(targets: readonly Target[] = this.audience): void {
    if (this.settings.listens) this.send(REQUEST, this.instance.dialect.wholeTableRequest, targets);
  }

  send(command: number, body: Uint8Array, targets: readonly Target[], sequence?: number): void {
    const { host, dialect, statistics } = this.instance;
    if (!this.socket || targets.length === 0) return;
    const keys = sendingKeys(this.settings.keys, this.neighbors.values(), host.clock.wallTime());
    // The 0 goes in a packet of its own, since a neighbor that still has our routes discards it.
    if (keys.some(({ hash }) => hash !== 'cleartext') && SequenceNumber.of(host).claimZero(this.name))
      this.send(REQUEST, dialect.wholeTableRequest, targets, 0);
    const seal = (key: Key): Buffer =>
      sealed(command, body, key, key.hash === 'cleartext' ? 0 : (sequence ?? SequenceNumber.of(host).next()));
    for (const message of keys.length > 0 ? keys.map(seal) : [withHeader(command, dialect.version, body)]) {
      for (const { address, port, source } of targets) this.socket.send(message, address, port, source);
      statistics[command === REQUEST ? 'requestsSent' : 'responsesSent'] += targets.length;
    }
  }

  private greet(): void {
    this.askForRoutes();
    this.updates.start();
  }

  private open({ index: linkIndex }: Link): UdpSocket | undefined {
    const { host, dialect, owner } = this.instance;
    const { family, port, group, hopLimit } = dialect;
    try {
      const options = {
        linkIndex,
        family,
        port,
        hopLimit,
        owner,
        shared: true,
        groups: [group],
        source: this.sources[0]!,
        urgent: false,
      };
      this.socket = host.openUdp({ ...options, receive: (datagram) => receive(this, datagram) });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (error.message !== this.socketFault)
        host.log.error({ ...this.place, reason: error.message }, 'cannot open a socket');
      this.socketFault = error.message;
      this.retry.start(RETRY_MS);
      return undefined;
    }
    [this.socketFault, this.upSince] = [undefined, host.clock.now()];
    return this.socket;
  }

  private forget(isGone: (neighbor: Neighbor) => boolean): void {
    const gone = new Set([...this.neighbors.values()].filter(isGone));
    if (gone.size > 0) this.instance.table.dropPaths(({ neighbor }) => gone.has(neighbor));
    for (const { address, bfd } of gone) {
      bfd?.close();
      this.neighbors.delete(address);
    }
  }
}
