/** One interface's BFD session (RFC 9692 section 6.8.6), and whether it allows the adjacency to be used. */
import type { SystemId } from '../net/system-id.ts';
import type { BfdSession } from '../protocol/bfd.ts';
import type { Host, Timer } from '../protocol/host.ts';
import type { Neighbor, Port } from './adjacency.ts';

const RESUMING_MS = 5000;

export class BfdGuard {
  private session: BfdSession | undefined;
  /** What the session was opened for. */
  private peer: string | undefined;
  private neighborId: SystemId | undefined;
  /** The neighbor whose session fell or was cut short, and has not been up since. */
  private failedWith: SystemId | undefined;

  /** From a restart until the new session is first up, or has had its time. */
  private resumed: { readonly wasUp: boolean; readonly grace: Timer } | undefined;

  constructor(
    private readonly host: Host,
    private readonly port: Port,
    private readonly changed: (failed: boolean) => void,
  ) {}

  /** Undefined without a session. */
  get isUp(): boolean | undefined {
    return this.session && this.session.state === 'up';
  }

  /**
   * After a failure the LIEs may reach ThreeWay again, for only then does a neighbor start its end of the
   * session. It is the use of the adjacency that waits.
   */
  blocks({ systemId }: Neighbor): boolean {
    if (this.isUp || this.resumed) return false;
    if (this.port.settings.bfd?.strict) return true;
    // RFC 5882 section 4.1: a session that an operator holds down stands in no adjacency's way.
    return this.session !== undefined && this.session.state !== 'admin-down' && this.failedWith === systemId;
  }

  /** Whether the neighbor has reason to think so. */
  get seemsUp(): boolean {
    return this.isUp === true || this.resumed?.wasUp === true;
  }

  resume(wasUp: boolean): void {
    const grace = this.host.clock.timer(() => {
      this.resumed = undefined;
      this.changed(false);
    });
    this.resumed = { wasUp, grace };
    grace.start(RESUMING_MS);
  }

  /** `neighbor` is given while the state is ThreeWay. */
  follow(neighbor: Neighbor | undefined): void {
    const { link, settings, transport } = this.port;
    const timers = neighbor?.lie.link_capabilities?.bfd === false ? undefined : settings.bfd;
    const family = neighbor?.addresses[6] ? 6 : 4;
    const [source, destination] = [transport.sourceOf(family), neighbor?.addresses[family]];
    // The end that notices a failure first resets the adjacency, so the other may never see its session fall.
    if (!neighbor && link.up && this.isUp) this.failedWith = this.neighborId;
    // When BFD is turned on again, its session is one that never came up.
    if (neighbor && !timers) this.failedWith = undefined;
    this.neighborId = neighbor?.systemId;
    if (!neighbor || !timers || !source || !destination) {
      this.endGrace();
      return this.close();
    }

    const peer = `${neighbor.lie.local_id}/${destination}`;
    if (peer === this.peer) return this.session!.setTimers(timers);
    this.close();
    this.peer = peer;
    this.session = this.host.bfd.open({
      linkIndex: link.index,
      source,
      destination,
      timers,
      discriminator: link.index,
      resumes: this.resumed?.wasUp,
      changed: (state, failed) => {
        if (failed) this.failedWith = neighbor.systemId;
        else if (state === 'up') this.failedWith = undefined;
        if (state === 'up') this.endGrace();
        this.changed(failed);
      },
    });
  }

  private endGrace(): void {
    this.resumed?.grace.stop();
    this.resumed = undefined;
  }

  /** The neighbor is told AdminDown, which is no failure. */
  close(): void {
    if (this.session) this.endGrace();
    this.session?.close();
    this.session = this.peer = undefined;
  }
}
