/** One session's keys and sequence numbers (RFC 5880 sections 6.7.3 and 6.7.4). */
import type { BfdAuthentication } from '../protocol/bfd.ts';
import type { BfdDrop } from '../protocol/bfd-report.ts';
import { acceptedKey, sendingKey } from '../protocol/keys.ts';
import type { BfdHost } from './host.ts';
import { hasRightDigest, keyIdOf, readSection, withAuthentication } from './wire/authentication.ts';
import type { ControlPacket } from './wire/packet.ts';

export class Authenticator {
  private settings: BfdAuthentication | undefined;
  private sent: number | undefined;
  private received:
    { readonly type: number; readonly sequence: number; readonly knownUntil: number } | undefined;

  constructor(private readonly host: Pick<BfdHost, 'clock' | 'random'>) {}

  get remoteType(): number | undefined {
    return this.received?.type;
  }

  configure(settings: BfdAuthentication | undefined): void {
    this.settings = settings;
    if (!settings) this.received = undefined;
  }

  /** Every packet gets a new number, which only the meticulous types demand. */
  sign(payload: Uint8Array): Uint8Array {
    if (!this.settings) return payload;
    const { keys, meticulous } = this.settings;
    this.sent = ((this.sent ?? this.host.random() * 2 ** 32) + 1) >>> 0;
    return withAuthentication(payload, sendingKey(keys, this.host.clock.wallTime())!, meticulous, this.sent);
  }

  /** Gives the reason to discard the packet, if there is one. */
  check(payload: Uint8Array, packet: ControlPacket, detectionMs: number): BfdDrop | undefined {
    if (!this.settings) return packet.authenticated ? 'authenticated' : undefined;
    if (!packet.authenticated) return 'unauthenticated';
    const { keys, meticulous } = this.settings;
    const { clock } = this.host;
    const id = keyIdOf(payload);
    const key = id === undefined ? undefined : acceptedKey(keys, id, clock.wallTime());
    if (!key) return 'unknown-key';
    const section = readSection(payload, key, meticulous);
    if (!section) return 'wrong-authentication-type';
    if (this.received && clock.now() < this.received.knownUntil) {
      const ahead = (section.sequence - this.received.sequence) >>> 0;
      if (ahead < Number(meticulous) || ahead > 3 * packet.multiplier) return 'bad-sequence-number';
    }
    if (!hasRightDigest(payload, key)) return 'bad-digest';
    // Section 6.8.1: forgetting the number lets a peer that has restarted back in.
    this.received = { ...section, knownUntil: clock.now() + 2 * detectionMs };
    return undefined;
  }
}
