/** The three-way handshake (RFC 5303 section 3.2). */
import type { HelloHeader } from '../wire/pdu.ts';
import { type HandshakeState, RESTART_FLAG } from '../wire/tlvs.ts';
import { type Bytes, threeWayTlv } from '../wire/write-tlvs.ts';
import type { Adjacency } from './adjacency.ts';
import { type Hello, Hellos } from './hellos.ts';

/** By our state, and then by theirs. */
const NEXT_STATE: Readonly<Record<HandshakeState, Record<HandshakeState, HandshakeState>>> = {
  down: { down: 'init', init: 'up', up: 'down' },
  init: { down: 'init', init: 'up', up: 'up' },
  up: { down: 'init', init: 'up', up: 'up' },
};

export class PointToPoint extends Hellos {
  readonly keepsInStep = true;
  protected readonly isChosenHelper = true;

  /** Whatever the address, as there is only one. */
  adjacencyWith(): Adjacency | undefined {
    return this.adjacencies.values().next().value;
  }

  hasRoomFor(): boolean {
    return true;
  }

  override adjacencyChanged(adjacency: Adjacency, hasComeUp: boolean): void {
    super.adjacencyChanged(adjacency, hasComeUp);
    if (hasComeUp) this.offerDatabase();
  }

  override receive(hello: Hello): void {
    const { link, instance } = this.circuit;
    const { neighbor = instance.config.systemId, neighborCircuitId = link!.index } = hello.threeWay ?? {};
    const known = this.adjacencyWith();
    // RFC 8706 section 3.2.1: a restart request counts whatever its three-way option says.
    const isRequest =
      instance.config.helpsRestarts &&
      ((hello.restart?.flags ?? 0) & RESTART_FLAG.request) > 0 &&
      known?.isUp &&
      known.greeting.source === hello.greeting.source;
    if (isRequest || (neighbor === instance.config.systemId && neighborCircuitId === link!.index))
      super.receive(hello);
    // Section 3.3.1: the neighbor may have the circuit ID from before our restart, which this corrects.
    else if (this.request.isPending) this.trigger();
  }

  protected shakeHands({ greeting, levels, threeWay }: Hello): Adjacency | undefined {
    const known = this.adjacencyWith();
    const state = threeWay ? NEXT_STATE[known?.state ?? this.stateAlone][threeWay.state] : 'up';
    if (state === 'down') return void this.trigger();
    const adjacency = known ?? this.create(greeting, levels);
    adjacency.enter(state, 'it has restarted, or no longer hears us');
    // It has missed our hello.
    if (threeWay && threeWay.state !== 'up') this.trigger();
    return adjacency;
  }

  protected ownPart(): { header: Partial<HelloHeader>; tlvs: Bytes } {
    const { index } = this.circuit.link!;
    const { state = this.stateAlone, greeting } = this.adjacencyWith() ?? {};
    return {
      header: { circuitId: index & 0xff },
      tlvs: threeWayTlv({
        state,
        circuitId: index,
        neighbor: greeting?.source,
        neighborCircuitId: greeting?.circuitId,
      }),
    };
  }

  /** RFC 8706 section 3.3.1: the answer to a restart request brings the adjacency up at once. */
  private get stateAlone(): HandshakeState {
    return this.request.flags === RESTART_FLAG.request ? 'init' : 'down';
  }
}
