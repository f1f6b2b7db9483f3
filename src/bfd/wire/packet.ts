/** The Control packet (RFC 5880 section 4.1). Intervals are in microseconds. */
import type { BfdDrop, BfdState } from '../../protocol/bfd-report.ts';

export interface ControlPacket {
  readonly diagnostic: number;
  readonly state: BfdState;
  readonly poll: boolean;
  readonly final: boolean;
  readonly authenticated: boolean;
  readonly demand: boolean;
  readonly multiplier: number;
  readonly myDiscriminator: number;
  readonly yourDiscriminator: number;
  readonly desiredMinTx: number;
  readonly requiredMinRx: number;
}

export const CONTROL_PORT = 3784;
export const DIAGNOSTIC = { none: 0, expired: 1, neighborDown: 3, adminDown: 7 } as const;

/** By code, as iana-bfd-types names them. */
export const DIAGNOSTIC_NAMES: readonly string[] = [
  'none',
  'control-expiry',
  'echo-failed',
  'neighbor-down',
  'forwarding-reset',
  'path-down',
  'concatenated-path-down',
  'admin-down',
  'reverse-concatenated-path-down',
  'mis-connectivity-defect',
];

const VERSION = 1;
/** Without an authentication section. */
export const SIZE = 24;
const SMALLEST_AUTHENTICATED = 26;
const STATES: readonly BfdState[] = ['admin-down', 'down', 'init', 'up'];
export const FLAG = { poll: 0x20, final: 0x10, authenticated: 0x04, demand: 0x02, multipoint: 0x01 } as const;

/** Required Min Echo RX stays zero, which refuses Echo packets. */
export function encodePacket(packet: ControlPacket): Uint8Array {
  const bytes = Buffer.alloc(SIZE);
  bytes[0] = (VERSION << 5) | packet.diagnostic;
  bytes[1] =
    (STATES.indexOf(packet.state) << 6) |
    (packet.poll ? FLAG.poll : 0) |
    (packet.final ? FLAG.final : 0) |
    (packet.authenticated ? FLAG.authenticated : 0) |
    (packet.demand ? FLAG.demand : 0);
  bytes[2] = packet.multiplier;
  bytes[3] = SIZE;
  bytes.writeUInt32BE(packet.myDiscriminator, 4);
  bytes.writeUInt32BE(packet.yourDiscriminator, 8);
  bytes.writeUInt32BE(packet.desiredMinTx, 12);
  bytes.writeUInt32BE(packet.requiredMinRx, 16);
  return bytes;
}

/** Makes those checks of section 6.8.6 that need no session. */
export function decodePacket(bytes: Uint8Array): ControlPacket | BfdDrop {
  if (bytes.length < 4) return 'truncated';
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [first, flags, multiplier, length] = [bytes[0]!, bytes[1]!, bytes[2]!, bytes[3]!];
  const authenticated = (flags & FLAG.authenticated) !== 0;
  if (first >> 5 !== VERSION) return 'bad-version';
  if (length < (authenticated ? SMALLEST_AUTHENTICATED : SIZE)) return 'length-too-small';
  if (length > bytes.length) return 'truncated';
  if (multiplier === 0) return 'zero-multiplier';
  if (flags & FLAG.multipoint) return 'multipoint';
  const myDiscriminator = view.getUint32(4);
  if (myDiscriminator === 0) return 'zero-my-discriminator';
  return {
    diagnostic: first & 0x1f,
    state: STATES[flags >> 6]!,
    poll: (flags & FLAG.poll) !== 0,
    final: (flags & FLAG.final) !== 0,
    authenticated,
    demand: (flags & FLAG.demand) !== 0,
    multiplier,
    myDiscriminator,
    yourDiscriminator: view.getUint32(8),
    desiredMinTx: view.getUint32(12),
    requiredMinRx: view.getUint32(16),
  };
}
