/** Timer T1 of RFC 8706: on one circuit, a router that starts or restarts asks its neighbors for their database. */
import type { Timer } from '../../protocol/host.ts';
import { levelsIn } from '../wire/ids.ts';
import { RESTART_FLAG } from '../wire/tlvs.ts';
import type { Hello, Hellos } from './hellos.ts';

const T1_MS = 3000;
const MOST_EXPIRIES = 3;

export class RestartRequest {
  private readonly t1: Timer;
  private expiries = 0;
  private isAcknowledged = false;
  /** The neighbor cannot help, so only its CSNPs are still awaited. */
  private isRefused = false;

  constructor(private readonly hellos: Hellos) {
    this.t1 = hellos.circuit.instance.host.clock.timer(() => {
      if (++this.expiries < MOST_EXPIRIES) this.t1.start(T1_MS);
      hellos.trigger();
    });
  }

  get isPending(): boolean {
    return this.t1.running;
  }

  /** For our hellos. A router that starts asks only once T1 has expired (section 3.3.2). */
  get flags(): number {
    const isStarting = this.hellos.circuit.instance.resync.mode === 'starting';
    const asks = this.isPending && !this.isRefused && (!isStarting || this.expiries > 0);
    return (asks ? RESTART_FLAG.request : 0) | (isStarting ? RESTART_FLAG.suppress : 0);
  }

  begin(): void {
    if (this.isPending) return;
    [this.expiries, this.isAcknowledged, this.isRefused] = [0, false, false];
    this.t1.start(T1_MS);
  }

  /** Section 3.3.1. */
  hear({ restart, threeWay, lanNeighbors }: Hello): void {
    if (!this.isPending || this.isRefused) return;
    const { instance, settings, link } = this.hellos.circuit;
    const { systemId } = instance.config;
    if (!restart && settings.isPointToPoint) {
      if (instance.resync.mode !== 'graceful') return this.cancel();
      // It floods its database only to an adjacency that begins anew. To end before that would cost our routes.
      this.isAcknowledged = this.isRefused = true;
      this.hellos.adjacencyWith('')?.drop('it cannot help with a restart');
      return this.hellos.trigger();
    }
    if (restart?.flags !== RESTART_FLAG.acknowledge || (restart.neighbor ?? systemId) !== systemId) return;
    this.isAcknowledged = true;
    const isUpThere = threeWay?.state === 'up' || lanNeighbors.includes(link!.mac!);
    if (isUpThere && restart.remainingSeconds !== undefined)
      instance.resync.limitT3(restart.remainingSeconds);
  }

  /** It is over with an acknowledgement and a complete set of CSNPs at each level. */
  check(): void {
    if (!this.isPending || !this.isAcknowledged || !this.hellos.hasHeardOldNeighbors) return;
    const { circuit, levels } = this.hellos;
    const active = levelsIn(levels)
      .map((level) => circuit.flooders[level])
      .filter(({ isActive }) => isActive);
    if (active.length > 0 && active.every(({ hasSeenAll }) => hasSeenAll)) this.cancel();
  }

  cancel(): void {
    this.stop();
    this.hellos.trigger();
  }

  stop(): void {
    this.t1.stop();
  }
}
