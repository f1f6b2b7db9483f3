/** The namespace's UDP sockets: sock_diag(7). */
import { type Address, addressSize, type Family } from '../../net/address.ts';
import { ADDRESS_FAMILY, familyOf, type MessageReader, type MessageWriter, NLM_F_DUMP } from './codec.ts';

const SOCK_DIAG_BY_FAMILY = 20;
const IPPROTO_UDP = 17;
const REQUEST = { family: 0, protocol: 1, extensions: 2, states: 4, size: 56 } as const;
const ANSWER = { family: 0, port: 4, address: 8, linkIndex: 40, inode: 68, size: 72 } as const;
const TRAFFIC_CLASS = { 4: 5, 6: 6 } as const;
const ALL_STATES = 0xffff_ffff;

export interface KernelSocket {
  readonly family: Family;
  readonly address: Address;
  readonly port: number;
  /** Of the link or VRF that it is bound to, or 0. */
  readonly linkIndex: number;
  readonly inode: number;
  readonly trafficClass: number;
}

export function requestUdpSockets(writer: MessageWriter, family: Family): void {
  writer
    .begin(SOCK_DIAG_BY_FAMILY, NLM_F_DUMP, REQUEST.size)
    .fixed8(REQUEST.family, ADDRESS_FAMILY[family])
    .fixed8(REQUEST.protocol, IPPROTO_UDP)
    .fixed8(REQUEST.extensions, 1 << (TRAFFIC_CLASS[family] - 1))
    .fixed32(REQUEST.states, ALL_STATES);
}

export function decodeSocket(message: MessageReader): KernelSocket | undefined {
  const { body, bytes } = message;
  const family = message.skipFixed(ANSWER.size) ? familyOf(message.u8(body + ANSWER.family)) : undefined;
  if (!family) return undefined;
  let trafficClass = 0;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === TRAFFIC_CLASS[family]) trafficClass = message.u8(message.value);
  }
  const addressAt = body + ANSWER.address;
  return {
    family,
    address: bytes.toString('latin1', addressAt, addressAt + addressSize(family)) as Address,
    port: bytes.readUInt16BE(body + ANSWER.port),
    linkIndex: message.u32(body + ANSWER.linkIndex),
    inode: message.u32(body + ANSWER.inode),
    trafficClass,
  };
}
