/** The actions of the LIE state machine (RFC 9692 section 6.2.1), for one interface. */
import { addressFamily, type Family } from '../../net/address.ts';
import { formatSystemId } from '../../net/system-id.ts';
import type { Timer } from '../../protocol/host.ts';
import { StateMachine } from '../../protocol/state-machine.ts';
import { Throttle } from '../../protocol/throttle.ts';
import { bandwidthOf, type Neighbor, type Port } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { nextSerial } from '../nonces.ts';
import type { Received } from '../transport.ts';
import {
  DEFAULT_LIE_HOLDTIME,
  type LIEPacket,
  MULTIPLE_NEIGHBORS_LIE_HOLDTIME_MULTIPLIER,
} from '../wire/schema.generated.ts';
import type { Ztp } from '../ztp/ztp.ts';
import { advertisedMtu, type Rejection, rejectionOf } from './acceptance.ts';
import { CAUSES } from './causes.ts';
import { LIE_TRANSITIONS, type LieAction, type LieEvent, type LieState } from './transitions.ts';

const LIE_RATE = { burst: 16, intervalMs: 100 };
const MULTIPLE_NEIGHBORS_WAIT_MS = MULTIPLE_NEIGHBORS_LIE_HOLDTIME_MULTIPLIER * DEFAULT_LIE_HOLDTIME * 1000;

export interface LieObserver {
  /** `cause` explains a step down. */
  stateChanged(state: LieState, previous: LieState, cause: string): void;
  /** Something that flooding or routes depend on changed in state ThreeWay. */
  neighborChanged(): void;
}

function differsInMinorFields(a: LIEPacket, b: LIEPacket): boolean {
  return (
    a.flood_port !== b.flood_port ||
    a.name !== b.name ||
    a.local_id !== b.local_id ||
    a.link_capabilities?.bfd !== b.link_capabilities?.bfd ||
    a.link_capabilities?.ipv4_forwarding_capable !== b.link_capabilities?.ipv4_forwarding_capable
  );
}

export class LieMachine {
  neighbor: Neighbor | undefined;
  /** What became of the latest LIE; `undefined` before the first. */
  verdict: Rejection | 'accepted' | undefined;
  lastSent: LIEPacket | undefined;
  private verdictExpiresAt = 0;
  private resetCause = '';

  private readonly machine: StateMachine<LieState, LieEvent, LieAction>;
  private readonly sender: Throttle;
  private readonly holdTimer: Timer;
  private readonly waitTimer: Timer;
  /** The LIE that events refer to. */
  private received: Received | undefined;
  private readonly heardAt: Record<Family, number> = { 4: 0, 6: 0 };
  /** Of the neighbor's latest IPv4 LIE. */
  private ipv4Nonce = 0;

  constructor(
    private readonly node: LocalNode,
    private readonly port: Port,
    private readonly ztp: Ztp,
    private readonly observer: LieObserver,
  ) {
    const { clock, log } = node.host;
    this.sender = new Throttle(clock, LIE_RATE, () => this.sendLie());
    // After a stall of ours the neighbor's LIEs are waiting to be read, and they go first.
    this.holdTimer = clock.timer(() =>
      clock.defer(() => this.holdTimer.running || this.push('HoldtimeExpired')),
    );
    this.waitTimer = clock.timer(() => this.push('MultipleNeighborsDone'));
    this.machine = new StateMachine<LieState, LieEvent, LieAction>(LIE_TRANSITIONS, 'one-way', {
      actions: {
        processLie: () => this.processLie(this.received!),
        sendLie: () => this.sender.request(),
        sendOffer: () => this.sendOffer(this.received!),
        startWaiting: () => this.waitTimer.start(MULTIPLE_NEIGHBORS_WAIT_MS),
        updateAdjacency: () => observer.neighborChanged(),
      },
      entered: (state, previous, event) => this.entered(state, previous, event),
      unexpected: (state, event) => {
        log.error(
          { interface: port.link.name, state, event },
          'the LIE state machine has no such transition',
        );
        this.restart('the LIE state machine failed');
      },
    });
  }

  get state(): LieState {
    return this.machine.state;
  }

  /** The verdict on the latest LIE, if it is a rejection and still holds. */
  get rejection(): Rejection | undefined {
    const isCurrent = this.port.link.up && this.node.host.clock.now() < this.verdictExpiresAt;
    const holds = isCurrent || this.state === 'multiple-neighbors-wait';
    return holds && typeof this.verdict === 'object' ? this.verdict : undefined;
  }

  get isMiscabled(): boolean {
    return this.state === 'multiple-neighbors-wait' || this.rejection?.miscabled === true;
  }

  push(event: LieEvent): void {
    this.machine.push(event);
  }

  receive(received: Received): void {
    this.received = received;
    this.push('LieRcvd');
    this.received = undefined;
  }

  /** Forgets the neighbor, but keeps its offer, so that our level stands while the adjacency forms anew. */
  restart(cause: string): void {
    this.resetCause = cause;
    this.push('Reset');
  }

  /** Forgets the neighbor and its offer. */
  reset(cause: string): void {
    this.restart(cause);
    this.ztp.withdrawOffer(this.port);
  }

  /** Goes on in ThreeWay, as if the neighbor's last LIE had just come. */
  resume(neighbor: Neighbor): void {
    const { systemId, level, lie } = (this.neighbor = neighbor);
    const now = (this.heardAt[4] = this.heardAt[6] = this.node.host.clock.now());
    this.verdict = 'accepted';
    this.machine.resume('three-way');
    this.holdTimer.start(lie.holdtime * 1000);
    const notAnOffer = lie.not_a_ztp_offer === true;
    this.ztp.receiveOffer(this.port, { systemId, level, notAnOffer, expiresAt: now + lie.holdtime * 1000 });
  }

  /** Tells a neighbor that may be listening that we are gone, so that it need not wait out the hold time. */
  stop(): void {
    this.reset('RIFT stopped on the link');
    if (this.sender.pending) this.sendLie();
    this.sender.stop();
  }

  private causeOf(event: LieEvent): string {
    if (event === 'Reset') return this.resetCause;
    return CAUSES[event] ?? (typeof this.verdict === 'object' ? this.verdict.reason : event);
  }

  private entered(state: LieState, previous: LieState, event: LieEvent): void {
    const { nonces } = this.port.transport;
    const cause = this.causeOf(event);
    this.port.statistics.stateChanged(state, previous, this.node.host.clock.wallTime());
    nonces.advance();
    this.sender.request();
    if (state !== 'multiple-neighbors-wait') this.waitTimer.stop();
    if (state === 'one-way' || state === 'multiple-neighbors-wait') {
      if (this.neighbor) this.port.statistics.neighborLost(this.neighbor.systemId, cause);
      this.neighbor = undefined;
      nonces.forgetRemote();
      this.holdTimer.stop();
    }
    nonces.established = state === 'three-way';
    this.observer.stateChanged(state, previous, cause);
    // With several neighbors on the link, no offer on it can be trusted.
    if (state === 'multiple-neighbors-wait' || event === 'HoldtimeExpired') this.ztp.withdrawOffer(this.port);
  }

  private processLie({ packet: { header, content }, envelope, source }: Received): void {
    const lie = content.lie!;
    const rejection = rejectionOf(this.node, this.port, header, lie, this.ztp.hat);
    this.verdict = rejection ?? 'accepted';
    this.verdictExpiresAt = this.node.host.clock.now() + lie.holdtime * 1000;
    this.push('UpdateZTPOffer');
    if (rejection) {
      this.push(rejection.event);
      // A neighbor in need of a level should not have to wait for our next tick.
      if (header.level === undefined && this.node.level !== undefined) this.push('SendLie');
      return;
    }

    const family = addressFamily(source);
    const known = this.neighbor;
    if (known) {
      if (known.systemId !== header.sender) return this.meetAnother(header.sender);
      if (known.level !== header.level) return this.push('NeighborChangedLevel');
      if ((known.addresses[family] ?? source) !== source) return this.push('NeighborChangedAddress');
      if (!known.addresses[family] || differsInMinorFields(known.lie, lie))
        this.push('NeighborChangedMinorFields');
    } else {
      this.push('NewNeighbor');
    }
    this.neighbor ??= {
      systemId: header.sender,
      level: header.level!,
      minorVersion: header.minor_version,
      addresses: {},
      keyId: envelope.outer.keyId,
      lie,
    };
    this.neighbor.lie = lie;
    this.neighbor.keyId = envelope.outer.keyId;
    this.neighbor.addresses[family] = source;
    if (family === 4) this.neighbor.lostIpv4 = undefined;
    this.forgetOtherFamily(this.neighbor, family, envelope.localNonce);
    this.port.transport.nonces.heard(envelope.localNonce);
    this.holdTimer.start(lie.holdtime * 1000);
    this.checkThreeWay(lie);
  }

  /**
   * A neighbor that gives up a family starts over (section 6.2), and if we miss that, falls silent in it. Its nonce
   * has then advanced with each change of state (section 6.9.4), which tells this from a filter.
   */
  private forgetOtherFamily(neighbor: Neighbor, family: Family, nonce: number): void {
    const { addresses, lie } = neighbor;
    if (family === 4) this.ipv4Nonce = nonce;
    if (!lie.neighbor) neighbor.lostIpv4 = undefined;
    const now = this.node.host.clock.now();
    const other = family === 4 ? 6 : 4;
    // After a restart that a longer hold time has covered, one family is simply the first to be heard again.
    if (now - Math.max(this.heardAt[4], this.heardAt[6]) > lie.holdtime * 1000) this.heardAt[other] = now;
    this.heardAt[family] = now;
    const startsOver = this.state === 'three-way' && !lie.neighbor;
    if (!addresses[other] || (!startsOver && now - this.heardAt[other] <= lie.holdtime * 1000)) return;
    addresses[other] = undefined;
    const keptState = nonce === this.ipv4Nonce || nonce === nextSerial(this.ipv4Nonce);
    if (other === 4 && !startsOver && keptState) neighbor.lostIpv4 = true;
    this.push('NeighborChangedMinorFields');
  }

  private checkThreeWay({ neighbor: reflection }: LIEPacket): void {
    if (this.state === 'one-way') return;
    if (!reflection) {
      if (this.state === 'three-way') this.push('NeighborDroppedReflection');
    } else if (
      reflection.originator === this.node.config.systemId &&
      reflection.remote_id === this.port.link.index
    ) {
      this.push('ValidReflection');
    } else {
      this.meetAnother(reflection.originator);
    }
  }

  private meetAnother(other: bigint): void {
    const systems = `${formatSystemId(this.neighbor!.systemId)} and ${formatSystemId(other)}`;
    const reason = `more than one neighbor is on the link: ${systems}`;
    this.verdict = { event: 'UnacceptableHeader', reason, offersLevel: false, miscabled: true };
    this.push('MultipleNeighbors');
  }

  private sendOffer({ packet: { header, content } }: Received): void {
    if (typeof this.verdict === 'object' && !this.verdict.offersLevel)
      return this.ztp.withdrawOffer(this.port);
    const { holdtime, not_a_ztp_offer: notAnOffer = false } = content.lie!;
    const expiresAt = this.node.host.clock.now() + holdtime * 1000;
    this.ztp.receiveOffer(this.port, { systemId: header.sender, level: header.level, notAnOffer, expiresAt });
  }

  /** At once, whatever the rate. */
  sendLie(holdtime: number = this.port.settings.holdtime): void {
    if (this.state === 'multiple-neighbors-wait') return;
    const { node, port, neighbor } = this;
    const isParent = neighbor !== undefined && neighbor.level > (node.level ?? Infinity);
    this.lastSent = {
      name: node.name,
      local_id: port.link.index,
      flood_port: port.settings.floodPort,
      link_mtu_size: advertisedMtu(port),
      link_bandwidth: bandwidthOf(port),
      neighbor: neighbor && { originator: neighbor.systemId, remote_id: neighbor.lie.local_id },
      node_capabilities: node.capabilities,
      link_capabilities: {
        bfd: port.settings.bfd !== undefined,
        // Section 6.2: whoever sends IPv4 LIEs forwards IPv4.
        ipv4_forwarding_capable: port.settings.ipv4Forwarding || port.transport.sourceOf(4) !== undefined,
      },
      holdtime,
      not_a_ztp_offer: !this.node.config.ztp || this.ztp.levelCameFrom(port),
      you_are_flood_repeater: isParent ? !node.passedOver.has(neighbor.systemId) : undefined,
      you_are_sending_too_quickly: port.isOverrun || undefined,
      pod: node.config.pod,
      label: port.settings.label,
      instance_name: node.config.instanceName,
      fabric_id: node.config.fabricId,
    };
    port.transport.sendLie(this.lastSent);
  }
}
