/** The dissector of IS-IS. It never prints a password, nor the bytes of a PDU whose TLVs cannot be told apart. */
import type { OsiPacket } from '../../capture/osi.ts';
import {
  couldHaveSealed,
  isSealedWith,
  readSeal,
  type Seal,
  SEAL_TYPE,
} from '../../isis/wire/authentication.ts';
import { BadPdu, DISCRIMINATOR, type Pdu, type PduKind, readPdu } from '../../isis/wire/pdu.ts';
import { readTlvs } from '../../isis/wire/read-tlvs.ts';
import type { Key } from '../../protocol/keys.ts';
import type { Dissection, Dissector } from './dissector.ts';
import { headerFields, tlvFields } from './isis-fields.ts';
import { summarize } from './isis-summary.ts';
import { Tally, type Verdict } from './verdicts.ts';

const KINDS: Readonly<Record<PduKind, string>> = {
  'p2p-hello': 'P2P-IIH',
  'lan-hello': 'LAN-IIH',
  lsp: 'LSP',
  csnp: 'CSNP',
  psnp: 'PSNP',
};
const SEAL_NAMES: Readonly<Partial<Record<number, string>>> = {
  [SEAL_TYPE.cleartext]: 'password',
  [SEAL_TYPE.md5]: 'hmac-md5',
  [SEAL_TYPE.sha]: 'hmac-sha',
};

const causeOf = ({ message, offset }: BadPdu): string => `${message}, at byte ${offset}`;

function unread(kind: string, error: string, offset?: number): Dissection {
  return { protocol: 'isis', kind, summary: () => `(${error})`, fields: () => ({ error, offset }) };
}

export class IsisDissector implements Dissector<OsiPacket> {
  private readonly tally = new Tally('IS-IS authentication');

  constructor(private readonly keys: readonly Key[] | undefined) {}

  dissect({ payload, loss, frame }: OsiPacket): Dissection | undefined {
    // ES-IS and CLNP have the same LLC header.
    if (payload[0] !== DISCRIMINATOR) return undefined;
    if (loss !== undefined) return unread('incomplete', loss);
    try {
      return this.read(readPdu(payload), frame);
    } catch (error) {
      if (!(error instanceof BadPdu)) throw error;
      return unread('malformed', causeOf(error), error.offset);
    }
  }

  conclude(): ReturnType<Dissector['conclude']> {
    return this.tally.conclude(this.keys !== undefined);
  }

  private read(pdu: Pdu, frame: number): Dissection {
    const { fault, ...tlvs } = readTlvs(pdu.bytes);
    const seal = readSeal(pdu.bytes);
    const authentication = seal && {
      type: SEAL_NAMES[seal.type] ?? `authentication-type-${seal.type}`,
      key_id: seal.keyId,
      verdict: this.tally.add(this.judge(pdu, seal), frame),
    };
    // One bad value leaves the rest readable, so it is named beside that.
    const error = fault && causeOf(fault);
    const remarks = [
      authentication?.type,
      seal?.keyId !== undefined && `key ${seal.keyId}`,
      authentication?.verdict,
      error && `malformed (${error})`,
    ];
    return {
      protocol: 'isis',
      kind: pdu.kind === 'p2p-hello' ? KINDS[pdu.kind] : `L${pdu.level}-${KINDS[pdu.kind]}`,
      summary: () => [summarize(pdu, tlvs), ...remarks].filter(Boolean).join(' '),
      fields: () => ({
        error,
        offset: fault?.offset,
        ...headerFields(pdu),
        authentication,
        tlvs: tlvFields(tlvs),
      }),
    };
  }

  private judge(pdu: Pdu, seal: Seal): Verdict {
    if (!this.keys) return 'unchecked';
    const candidates = this.keys.filter((key) => couldHaveSealed(key, seal));
    if (candidates.length === 0) return 'unknown-key';
    return candidates.some((key) => isSealedWith(key, pdu, seal)) ? 'valid' : 'wrong';
  }
}
