/** A router that is heard on a circuit. */
import {
  type Address,
  addressFamily,
  type Family,
  isLinkLocal,
  isLoopback,
  isMulticast,
  UNSPECIFIED,
} from '../../net/address.ts';
import type { BfdSession } from '../../protocol/bfd.ts';
import type { Timer } from '../../protocol/host.ts';
import { inSubnet } from '../../protocol/links.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { SavedAdjacency } from '../checkpoint.ts';
import type { Circuit } from '../circuit.ts';
import { type Area, formatId, type Levels } from '../wire/ids.ts';
import type { HelloHeader } from '../wire/pdu.ts';
import { type HandshakeState, NLPID } from '../wire/tlvs.ts';
import type { Hellos } from './hellos.ts';

/** What a neighbor's hello says of the neighbor itself. Its circuit ID is the extended one, if it has that. */
export interface Greeting extends HelloHeader {
  readonly mac: string;
  readonly areas: readonly Area[];
  readonly protocols: readonly number[];
  readonly addresses: readonly Address[];
  readonly topologies: readonly number[];
}

export class Adjacency {
  readonly circuit: Circuit;
  state: HandshakeState = 'down';
  upSince: number | undefined;
  expiresAt = 0;
  bfd: BfdSession | undefined;
  /** The flag of RFC 8706 with which it restarts, or plans to. */
  restartFlag = 0;
  /** It has asked not to be advertised yet. */
  isSuppressed = false;
  /** Its hellos have the Restart TLV. */
  knowsRestarts = false;

  private readonly holdTimer: Timer;
  private bfdEnds: readonly Address[] | undefined;

  constructor(
    readonly hellos: Hellos,
    public greeting: Greeting,
    readonly levels: Levels,
  ) {
    this.circuit = hellos.circuit;
    this.holdTimer = this.circuit.instance.host.clock.timer(() => this.drop('its hold time has run out'));
  }

  get isUp(): boolean {
    return this.state === 'up';
  }

  get name(): string {
    const { source } = this.greeting;
    return this.circuit.instance.decision.hostnameOf(source) ?? formatId(source);
  }

  hold(seconds: number): void {
    this.expiresAt = this.circuit.instance.host.clock.now() + 1000 * seconds;
    this.holdTimer.start(1000 * seconds);
  }

  update(greeting: Greeting, isSuppressed: boolean): void {
    const isSame = isSuppressed === this.isSuppressed && sameValue(greeting, this.greeting);
    [this.greeting, this.isSuppressed] = [greeting, isSuppressed];
    if (isSame || !this.isUp) return;
    this.followBfd();
    this.hellos.adjacencyChanged(this, false);
  }

  enter(state: HandshakeState, reason?: string): void {
    const { circuit, isUp: wasUp, greeting } = this;
    const { host, journal, decision } = circuit.instance;
    if (state === this.state) return;
    this.state = state;
    circuit.counters.adjacencyChanges++;
    this.hellos.trigger();
    if (this.isUp === wasUp) return;
    if (this.isUp) this.upSince = host.clock.now();
    host.log.info(
      {
        ...circuit.place,
        neighbor: this.name,
        levels: this.levels === 3 ? '1 and 2' : this.levels,
        reason: this.isUp ? undefined : reason,
      },
      `IS-IS adjacency ${this.isUp ? 'up' : 'down'}`,
    );
    journal.notify('adjacency-state-change', circuit, () => ({
      neighbor: decision.hostnameOf(greeting.source),
      'neighbor-system-id': formatId(greeting.source),
      ...(this.isUp ? { state } : { state: 'down', reason }),
    }));
    this.followBfd();
    this.hellos.adjacencyChanged(this, this.isUp);
  }

  /** As an earlier process left it. */
  resume({ bfdIsUp, isSuppressed }: SavedAdjacency): void {
    [this.state, this.isSuppressed] = ['up', isSuppressed];
    this.upSince = this.circuit.instance.host.clock.now();
    this.hold(this.greeting.holdSeconds);
    this.followBfd(bfdIsUp);
  }

  drop(reason: string): void {
    this.hellos.adjacencies.delete(this.greeting.mac);
    this.enter('down', reason);
    this.stop();
  }

  stop(): void {
    this.holdTimer.stop();
    this.bfd?.close();
    this.bfd = undefined;
  }

  /** Where a link has no subnet that both share, IPv4 goes to the neighbor's link-local address, or to any of its own. */
  gateway(family: Family): Address | undefined {
    if (!this.greeting.protocols.includes(NLPID[family]) || !this.circuit.settings.families.includes(family))
      return undefined;
    return family === 6
      ? this.linkLocal
      : (this.sharedSubnet?.[1] ?? this.linkLocal ?? this.ipv4Addresses[0]);
  }

  /** With each hello. */
  vouchForGateways(): void {
    const { link, instance } = this.circuit;
    const { mac, holdSeconds } = this.greeting;
    if (!link || !this.isUp) return;
    for (const gateway of [this.gateway(4), this.gateway(6)]) {
      if (gateway)
        instance.host.gateways.heard({ linkIndex: link.index, gateway, holdMs: 1000 * holdSeconds, mac });
    }
  }

  followBfd(resumes: boolean = false): void {
    const { settings, instance, link } = this.circuit;
    const timers = this.isUp ? settings.bfd : undefined;
    const ends = timers && this.chooseBfdEnds();
    if (this.bfd && timers && sameValue(ends, this.bfdEnds)) return this.bfd.setTimers(timers);
    this.bfd?.close();
    this.bfdEnds = ends;
    // Only a fall from Up counts, so a neighbor without BFD loses nothing. One that restarts may let it fall.
    const changed = (_: unknown, failed: boolean): void => {
      if (failed && this.restartFlag === 0) this.drop('BFD is down');
      else instance.checkpointChanged();
    };
    this.bfd =
      ends &&
      instance.host.bfd.open({
        linkIndex: link!.index,
        source: ends[0],
        destination: ends[1],
        timers,
        resumes,
        changed,
      });
  }

  /** Of no use without one of our own, as IPv6 is then off on the link. */
  private get linkLocal(): Address | undefined {
    if (this.circuit.addressesOf(6).length === 0) return undefined;
    return this.greeting.addresses.find((address) => addressFamily(address) === 6 && isLinkLocal(address));
  }

  private get ipv4Addresses(): Address[] {
    const own = this.circuit.addressesOf(4);
    const isHost = (address: Address): boolean =>
      !isMulticast(address) && !isLoopback(address) && address !== UNSPECIFIED[4];
    return this.greeting.addresses.filter(
      (address) => addressFamily(address) === 4 && isHost(address) && !own.includes(address),
    );
  }

  private get sharedSubnet(): [own: Address, theirs: Address] | undefined {
    for (const own of this.circuit.link!.addresses) {
      const theirs = this.ipv4Addresses.find((each) => inSubnet(own, each));
      if (theirs) return [own.address, theirs];
    }
    return undefined;
  }

  /** Both ends must choose alike, and FRR prefers IPv6. */
  private chooseBfdEnds(): [source: Address, destination: Address] | undefined {
    const [[own], theirs] = [this.circuit.addressesOf(6), this.gateway(6)];
    return own && theirs ? [own, theirs] : this.sharedSubnet;
  }
}
