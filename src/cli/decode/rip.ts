/** The dissector of RIPv2 and RIPng, which goes by the ports. It never prints a password. */
import type { CapturedDatagram } from '../../capture/datagrams.ts';
import { addressFamily, formatAddress } from '../../net/address.ts';
import { formatPrefix } from '../../net/prefix.ts';
import type { Key } from '../../protocol/keys.ts';
import { isSealedWith, readSeal, type Seal } from '../../rip/wire/authentication.ts';
import { DIALECTS } from '../../rip/wire/dialects.ts';
import {
  type BadEntry,
  checkBody,
  checkHeader,
  type Dialect,
  type Entry,
  HEADER_SIZE,
  Refusal,
  REQUEST,
} from '../../rip/wire/message.ts';
import { listed } from '../../text/words.ts';
import type { Dissection, Dissector } from './dissector.ts';
import { Tally, type Verdict } from './verdicts.ts';

function entryFields(entry: Entry | BadEntry): object {
  if ('fault' in entry) return { error: entry.fault };
  const { prefix, metric, tag, nextHop } = entry;
  return { prefix: formatPrefix(prefix), metric, tag, next_hop: nextHop && formatAddress(nextHop) };
}

function entryText(entry: Entry | BadEntry): string {
  if ('fault' in entry) return `(${entry.fault})`;
  const { prefix, metric, tag, nextHop } = entry;
  return `${formatPrefix(prefix)} metric ${metric}${tag > 0 ? ` tag ${tag}` : ''}${nextHop ? ` via ${formatAddress(nextHop)}` : ''}`;
}

export class RipDissector implements Dissector {
  private readonly tally = new Tally('RIP authentication');

  constructor(private readonly keys: readonly Key[] | undefined) {}

  dissect(datagram: CapturedDatagram): Dissection | undefined {
    const { source, sourcePort, destinationPort, loss } = datagram;
    const found = Object.entries(DIALECTS).find(
      ([, { family, port }]) =>
        family === addressFamily(source) && [sourcePort, destinationPort].includes(port),
    );
    if (!found) return undefined;
    const [protocol, dialect] = found;
    const unread = (kind: string, error: string): Dissection => ({
      protocol,
      kind,
      summary: () => `(${error})`,
      fields: () => ({ error }),
    });
    try {
      return loss === undefined ? { protocol, ...this.read(datagram, dialect) } : unread('incomplete', loss);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return unread('malformed', error.message);
    }
  }

  conclude(): ReturnType<Dissector['conclude']> {
    return this.tally.conclude(this.keys !== undefined);
  }

  private read({ payload, frame }: CapturedDatagram, dialect: Dialect): Omit<Dissection, 'protocol'> {
    const isRequest = checkHeader(payload, dialect) === REQUEST;
    const seal: Seal =
      dialect.family === 4
        ? readSeal(payload)
        : { type: 'none', body: checkBody(payload.subarray(HEADER_SIZE)) };
    const wholeTable = isRequest && dialect.asksForWholeTable(seal.body);
    const entries = wholeTable ? [] : dialect.read(seal.body, []);
    const verdict = seal.type === 'none' ? undefined : this.tally.add(this.judge(payload, seal), frame);
    const digest = seal.type === 'digest' ? { key_id: seal.keyId, sequence: seal.sequence } : undefined;
    const sealText = digest
      ? ` key ${digest.key_id} sequence ${digest.sequence} ${verdict}`
      : verdict
        ? ` password ${verdict}`
        : '';
    return {
      kind: isRequest ? 'RIP-request' : 'RIP-response',
      summary: () => (wholeTable ? 'for the whole table' : listed(entries.map(entryText), 4)) + sealText,
      fields: () => ({
        version: payload[1],
        whole_table: wholeTable || undefined,
        authentication: verdict && { type: seal.type, ...digest, verdict },
        entries: entries.map(entryFields),
      }),
    };
  }

  private judge(message: Uint8Array, seal: Seal): Verdict {
    if (!this.keys) return 'unchecked';
    const candidates = this.keys.filter(({ id, hash }) =>
      seal.type === 'digest' ? id === seal.keyId : hash === 'cleartext',
    );
    if (candidates.length === 0) return 'unknown-key';
    return candidates.some((key) => isSealedWith(key, message, seal)) ? 'valid' : 'wrong';
  }
}
