/** The RIFT dissector. Ports are configurable, so it goes by the magic number. */
import type { CapturedDatagram } from '../../capture/datagrams.ts';
import type { Key } from '../../protocol/keys.ts';
import { isValidFingerprint } from '../../rift/security.ts';
import { type Envelope, type Fingerprint, hasMagic, readEnvelope } from '../../rift/wire/envelope.ts';
import { MalformedPacket } from '../../rift/wire/malformed.ts';
import { decodePacket } from '../../rift/wire/packet.ts';
import { type ProtocolPacket, UNDEFINED_SECURITYKEY_ID } from '../../rift/wire/schema.generated.ts';
import type { Dissection, Dissector } from './dissector.ts';
import type { RiftKeys } from './keys.ts';
import { summarize, withPrefixTexts } from './rift-summary.ts';
import { Tally, type Verdict } from './verdicts.ts';

interface Check {
  readonly layer: keyof RiftKeys;
  readonly fingerprint: Fingerprint;
  readonly verdict: Verdict;
}

/** As far as the packet could be read. */
interface Reading {
  kind: string;
  envelope?: Envelope;
  checks: Check[];
  packet?: ProtocolPacket;
  error?: string;
}

const KINDS = ['lie', 'tie', 'tide', 'tire'] as const;

export class RiftDissector implements Dissector {
  private readonly tally = new Tally('fingerprint');

  constructor(private readonly keys: RiftKeys | undefined) {}

  dissect(datagram: CapturedDatagram): Dissection | undefined {
    if (!hasMagic(datagram.payload)) return undefined;
    const reading = this.read(datagram);
    for (const { verdict } of reading.checks) this.tally.add(verdict, datagram.frame);
    return {
      protocol: 'rift',
      kind: reading.kind,
      summary: () => this.summaryOf(reading),
      fields: () => fieldsOf(reading),
    };
  }

  conclude(): ReturnType<Dissector['conclude']> {
    return this.tally.conclude(this.keys !== undefined);
  }

  private read({ payload, loss }: CapturedDatagram): Reading {
    if (loss !== undefined) return { kind: 'incomplete', checks: [], error: loss };
    const reading: Reading = { kind: 'malformed', checks: [] };
    try {
      const envelope = (reading.envelope = readEnvelope(payload));
      for (const layer of ['outer', 'origin'] as const) {
        const fingerprint = envelope[layer];
        if (fingerprint)
          reading.checks.push({ layer, fingerprint, verdict: judge(fingerprint, this.keys?.[layer]) });
      }
      const { content } = (reading.packet = decodePacket(envelope.body));
      const [kind, another] = KINDS.filter((each) => content[each]);
      if (kind && !another) reading.kind = kind.toUpperCase();
      else reading.error = `the packet has ${kind ? 'several kinds of' : 'no known'} content`;
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      // Once the envelope is read, offsets count from the body.
      const start = reading.envelope ? payload.length - reading.envelope.body.length : 0;
      reading.error = `${error.reason} at byte ${start + error.offset}`;
    }
    return reading;
  }

  private summaryOf({ envelope, packet, error, checks }: Reading): string {
    const verdicts = checks.flatMap(({ layer, fingerprint, verdict }) => {
      if (verdict === 'absent') return this.keys ? `${layer}-key absent` : [];
      return `${layer}-key ${fingerprint.keyId} ${verdict}`;
    });
    return [error === undefined ? summarize(packet!, envelope!) : `(${error})`, ...verdicts].join(' ');
  }
}

function judge(fingerprint: Fingerprint, keys: readonly Key[] | undefined): Verdict {
  if (fingerprint.keyId === UNDEFINED_SECURITYKEY_ID) return 'absent';
  if (!keys) return 'unchecked';
  const candidates = keys.filter(({ id }) => id === fingerprint.keyId);
  if (candidates.length === 0) return 'unknown-key';
  return candidates.some((key) => isValidFingerprint(fingerprint, key)) ? 'valid' : 'wrong';
}

function fieldsOf({ envelope, checks, packet, error }: Reading): object {
  const fingerprints = checks.map(({ layer, fingerprint, verdict }) => [
    layer,
    { key_id: fingerprint.keyId, fingerprint: fingerprint.value, verdict },
  ]);
  return {
    error,
    envelope: envelope && {
      packet_number: envelope.packetNumber,
      major_version: envelope.majorVersion,
      nonce_local: envelope.localNonce,
      nonce_remote: envelope.remoteNonce,
      remaining_lifetime: envelope.remainingLifetime,
      ...Object.fromEntries(fingerprints),
    },
    packet: packet && withPrefixTexts(packet),
  };
}
