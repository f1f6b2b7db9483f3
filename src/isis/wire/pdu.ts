/** The fixed parts of the nine PDUs (RFC 1142 section 9). */
import type { Level, Levels, LspId, NodeId, SystemId } from './ids.ts';

export const DISCRIMINATOR = 0x83;
/** Where the Maximum Area Addresses field is 0. */
export const USUAL_AREAS = 3;
const COMMON_SIZE = 8;
const ID_LENGTH = 6;

export type PduKind = 'p2p-hello' | 'lan-hello' | 'lsp' | 'csnp' | 'psnp';

/** The types are by level. */
export const LAYOUTS: Readonly<
  Record<PduKind, { types: readonly number[]; size: number; lengthAt: number }>
> = {
  'lan-hello': { types: [15, 16], size: 27, lengthAt: 17 },
  'p2p-hello': { types: [17], size: 20, lengthAt: 17 },
  lsp: { types: [18, 20], size: 27, lengthAt: 8 },
  csnp: { types: [24, 25], size: 33, lengthAt: 8 },
  psnp: { types: [26, 27], size: 17, lengthAt: 8 },
};
const KINDS = Object.keys(LAYOUTS) as PduKind[];

export const LSP_FIELD = { lifetime: 10, id: 12, sequence: 20, checksum: 24, flags: 26 } as const;
export const LSP_FLAG = { overload: 0x04, attached: 0x08 } as const;

export type PduFault = 'malformed' | 'version' | 'id-length' | 'unknown-type';

export class BadPdu extends Error {
  constructor(
    readonly fault: PduFault,
    message: string,
    /** Of the errant byte, or of the start of the TLV. */
    readonly offset: number,
    readonly tlvType?: number,
  ) {
    super(message);
  }
}

export interface Pdu {
  readonly kind: PduKind;
  /** A point-to-point hello has none of its own, and counts as level 1. */
  readonly level: Level;
  readonly maximumAreas: number;
  /** Without what the link layer added behind it. */
  readonly bytes: Buffer;
}

/** What tells one version of an LSP from another. */
export interface LspVersion {
  readonly id: LspId;
  readonly lifetime: number;
  readonly sequence: number;
  readonly checksum: number;
}

export interface HelloHeader {
  readonly circuitType: Levels;
  readonly source: SystemId;
  readonly holdSeconds: number;
  /** On a LAN. */
  readonly priority?: number;
  readonly lanId?: NodeId;
  /** On a point-to-point link. */
  readonly circuitId?: number;
}

export interface SnpHeader {
  readonly source: NodeId;
  /** Of a CSNP. */
  readonly range?: readonly [first: LspId, last: LspId];
}

/** Of a PDU that may be damaged otherwise. */
export function kindOf(bytes: Uint8Array): Pick<Pdu, 'kind' | 'level'> | undefined {
  const type = bytes[4]! & 0x1f;
  const kind = KINDS.find((each) => LAYOUTS[each].types.includes(type));
  return kind && { kind, level: LAYOUTS[kind].types[0] === type ? 1 : 2 };
}

export function readPdu(frame: Uint8Array): Pdu {
  const bytes = Buffer.from(frame.buffer, frame.byteOffset, frame.length);
  if (bytes.length < COMMON_SIZE || bytes[0] !== DISCRIMINATOR)
    throw new BadPdu('malformed', 'it has no IS-IS header', 0);
  for (const at of [2, 5])
    if (bytes[at] !== 1) throw new BadPdu('version', `its version is ${bytes[at]}, not 1`, at);
  if (bytes[3] !== 0 && bytes[3] !== ID_LENGTH)
    throw new BadPdu('id-length', `its ID length is ${bytes[3]}, not ${ID_LENGTH}`, 3);
  const known = kindOf(bytes);
  if (!known) throw new BadPdu('unknown-type', `its type, ${bytes[4]! & 0x1f}, is unknown`, 4);
  const { size, lengthAt } = LAYOUTS[known.kind];
  if (bytes[1] !== size || bytes.length < size)
    throw new BadPdu('malformed', `its header does not have ${size} bytes`, 1);
  const length = bytes.readUInt16BE(lengthAt);
  if (length < size || length > bytes.length)
    throw new BadPdu('malformed', `it announces ${length} bytes, and has ${bytes.length}`, lengthAt);
  return { ...known, maximumAreas: bytes[7] || USUAL_AREAS, bytes: bytes.subarray(0, length) };
}

export function readHello({ kind, bytes }: Pdu): HelloHeader {
  const common = {
    circuitType: bytes[8]! & 3,
    source: bytes.toString('hex', 9, 15),
    holdSeconds: bytes.readUInt16BE(15),
  };
  return kind === 'p2p-hello'
    ? { ...common, circuitId: bytes[19]! }
    : { ...common, priority: bytes[19]! & 0x7f, lanId: bytes.toString('hex', 20, 27) };
}

/** In an LSP's header, and in an entry of an SNP. */
export function readVersion(bytes: Buffer, at: number = LSP_FIELD.lifetime): LspVersion {
  return {
    lifetime: bytes.readUInt16BE(at),
    id: bytes.toString('hex', at + 2, at + 10),
    sequence: bytes.readUInt32BE(at + 10),
    checksum: bytes.readUInt16BE(at + 14),
  };
}

export function readSnp({ kind, bytes }: Pdu): SnpHeader {
  const range =
    kind === 'csnp' ? ([bytes.toString('hex', 17, 25), bytes.toString('hex', 25, 33)] as const) : undefined;
  return { source: bytes.toString('hex', 10, 17), range };
}
