/** Zero Touch Provisioning (RFC 9692 section 6.7): the node's level, from its neighbors' offers. */
import type { Timer } from '../../protocol/host.ts';
import { StateMachine } from '../../protocol/state-machine.ts';
import type { Port } from '../adjacency.ts';
import type { LocalNode } from '../local-node.ts';
import { DEFAULT_ZTP_HOLDTIME } from '../wire/schema.generated.ts';
import { type HighestOffer, type Offer, Offers } from './offers.ts';
import { ZTP_TRANSITIONS, type ZtpAction, type ZtpEvent, type ZtpState } from './transitions.ts';

const SHORT_TIC_MS = 1000;

export type ZtpChange = 'LevelChanged' | 'HALChanged' | 'HALSChanged' | 'HATChanged';

export interface ZtpResult {
  readonly level: number | undefined;
  readonly hal: HighestOffer;
  readonly hat: number | undefined;
}

function sameSystems(a: HighestOffer, b: HighestOffer): boolean {
  return a.systems.size === b.systems.size && [...a.systems].every((system) => b.systems.has(system));
}

export class Ztp {
  readonly offers = new Offers();
  /** What the interfaces were last told. */
  result: ZtpResult;

  private computed: ZtpResult;
  private readonly machine: StateMachine<ZtpState, ZtpEvent, ZtpAction>;
  private readonly holdDown: Timer;
  private readonly shortTic: Timer;

  constructor(
    private readonly node: LocalNode,
    private readonly announce: (changes: ZtpChange[]) => void,
  ) {
    const { clock, log } = node.host;
    this.result = this.computed = { level: node.level, hal: this.offers.highest(), hat: undefined };
    this.machine = new StateMachine<ZtpState, ZtpEvent, ZtpAction>(ZTP_TRANSITIONS, 'compute-best-offer', {
      actions: {
        compareOffers: () => this.compareOffers(),
        computeLevel: () => this.computeLevel(),
        startHoldDown: () => this.startHoldDown(),
        purgeOffers: () => this.purgeOffers(),
        expireOffers: () => this.offers.expire(clock.now()) && this.compareOffers(),
      },
      entered: (state) => this.entered(state),
      unexpected: (state, event) =>
        log.error({ state, event }, 'the ZTP state machine has no such transition'),
    });
    this.holdDown = clock.timer(() => this.machine.push('HoldDownExpired'));
    this.shortTic = clock.timer(() => {
      this.shortTic.start(node.untilTick(SHORT_TIC_MS));
      this.machine.push('ShortTic');
    });
    this.shortTic.start(node.untilTick(SHORT_TIC_MS));
  }

  get state(): ZtpState {
    return this.machine.state;
  }

  get hat(): number | undefined {
    return this.result.hat;
  }

  stop(): void {
    this.shortTic.stop();
    this.holdDown.stop();
  }

  configuredLevelChanged(): void {
    this.machine.push('ChangeLocalConfiguredLevel');
  }

  receiveOffer(port: Port, offer: Offer): void {
    if (this.offers.store(port, offer)) this.machine.push('NeighborOffer');
  }

  withdrawOffer(port: Port): void {
    if (this.offers.remove(port)) this.machine.push('NeighborOffer');
  }

  /** An offer includes the state of its adjacency, on which HAT depends. */
  adjacenciesChanged(): void {
    this.machine.push('NeighborOffer');
  }

  /** Whether LIEs on an interface must say `not_a_ztp_offer` (section 6.7.4, step 7). */
  levelCameFrom(port: Port): boolean {
    const offer = this.offers.on(port);
    return (
      this.node.configuredLevel === undefined &&
      offer !== undefined &&
      this.result.hal.systems.has(offer.systemId)
    );
  }

  private entered(state: ZtpState): void {
    if (state !== 'holding-down') this.holdDown.stop();
    if (state === 'compute-best-offer') this.computeLevel();
    if (state === 'updating-clients') this.updateClients();
  }

  private highestAdjacency(): number | undefined {
    let highest: number | undefined;
    for (const { neighbor } of this.node.adjacencies) highest = Math.max(highest ?? 0, neighbor.level);
    return highest;
  }

  private compareOffers(): void {
    const { hal: held, hat: heldHat = -1 } = this.computed;
    const hal = this.offers.highest();
    const halRise = (hal.level ?? -1) - (held.level ?? -1);
    // A configured level does not depend on HAL, so there is nothing to hold down.
    if (halRise < 0 && this.node.configuredLevel === undefined) this.machine.push('LostHAL');
    else if (halRise !== 0 || !sameSystems(hal, held)) this.machine.push('BetterHAL');

    const hatRise = (this.highestAdjacency() ?? -1) - heldHat;
    if (hatRise !== 0) this.machine.push(hatRise > 0 ? 'BetterHAT' : 'LostHAT');
  }

  private computeLevel(): void {
    const hal = this.offers.highest();
    const derived = hal.level === undefined ? undefined : hal.level - 1;
    this.computed = { level: this.node.configuredLevel ?? derived, hal, hat: this.highestAdjacency() };
    this.machine.push('ComputationDone');
  }

  private startHoldDown(): void {
    const hasChildren = [...this.node.adjacencies].some(({ direction }) => direction === 'south');
    if (hasChildren) this.holdDown.start(DEFAULT_ZTP_HOLDTIME * 1000);
    else this.machine.push('HoldDownExpired');
  }

  private purgeOffers(): void {
    this.offers.expire(Infinity);
  }

  private updateClients(): void {
    const [before, after] = [this.result, this.computed];
    this.result = after;
    this.node.level = after.level;
    const changes: ZtpChange[] = [];
    if (before.level !== after.level) changes.push('LevelChanged');
    if (before.hal.level !== after.hal.level) changes.push('HALChanged');
    if (!sameSystems(before.hal, after.hal)) changes.push('HALSChanged');
    if (before.hat !== after.hat) changes.push('HATChanged');
    if (changes.length > 0) this.announce(changes);
  }
}
