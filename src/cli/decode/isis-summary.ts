/** An IS-IS PDU in one line. */
import { formatArea, formatId, levelsIn } from '../../isis/wire/ids.ts';
import { LSP_FIELD, LSP_FLAG, type Pdu, readHello, readSnp, readVersion } from '../../isis/wire/pdu.ts';
import { RESTART_FLAG, type Tlvs } from '../../isis/wire/tlvs.ts';
import { formatPrefix } from '../../net/prefix.ts';
import { listed } from '../../text/words.ts';
import { checksumVerdict } from './isis-fields.ts';

type Part = string | false | undefined;

const SHOWN = 4;
/** RFC 8706 section 3.2. */
const RESTART_NAMES: Readonly<Record<keyof typeof RESTART_FLAG, string>> = {
  request: 'RR',
  acknowledge: 'RA',
  suppress: 'SA',
  planned: 'PR',
  plannedAcknowledge: 'PA',
};

function some(noun: string, items: readonly string[]): Part {
  return items.length > 0 && `${noun} ${items.length} (${listed(items, SHOWN)})`;
}

function helloParts(pdu: Pdu, { areas, threeWay, lanNeighbors, restart }: Tlvs): Part[] {
  const { source, circuitType, holdSeconds, priority, lanId } = readHello(pdu);
  const heard = threeWay?.neighbor ? [formatId(threeWay.neighbor)] : lanNeighbors;
  const signals = Object.entries(RESTART_NAMES).flatMap(([flag, name]) =>
    (restart?.flags ?? 0) & RESTART_FLAG[flag as keyof typeof RESTART_FLAG] ? name : [],
  );
  return [
    `from ${formatId(source)} level ${levelsIn(circuitType).join('-') || 'none'}`,
    areas.length > 0 && `area ${areas.map(formatArea).join(',')}`,
    `holdtime ${holdSeconds} length ${pdu.bytes.length}`,
    lanId && `priority ${priority} lan ${formatId(lanId)}`,
    threeWay && `state ${threeWay.state}`,
    (lanId ?? threeWay) && `hears ${listed(heard, SHOWN) || 'nobody'}`,
    signals.length > 0 && `restart ${signals.join(',')}`,
  ];
}

function lspParts({ bytes }: Pdu, { hostname, purgers, neighbors, prefixes }: Tlvs): Part[] {
  const { id, sequence, lifetime, checksum } = readVersion(bytes);
  const flags = bytes[LSP_FIELD.flags]!;
  return [
    `${formatId(id)} seq ${sequence} lifetime ${lifetime}`,
    `checksum 0x${checksum.toString(16).padStart(4, '0')} ${checksumVerdict(bytes)}`,
    (flags & LSP_FLAG.attached) > 0 && 'attached',
    (flags & LSP_FLAG.overload) > 0 && 'overload',
    purgers?.[0] && `purged by ${formatId(purgers[0])}`,
    hostname && `name ${JSON.stringify(hostname)}`,
    some(
      'neighbors',
      neighbors.map(({ node }) => formatId(node)),
    ),
    some(
      'prefixes',
      prefixes.map(({ prefix }) => formatPrefix(prefix)),
    ),
  ];
}

function snpParts(pdu: Pdu, { lspEntries }: Tlvs): Part[] {
  const entries = lspEntries.map(({ id, sequence }) => `${formatId(id)} seq ${sequence}`);
  return [`from ${formatId(readSnp(pdu).source)}`, some('entries', entries) || 'entries 0'];
}

const PARTS = {
  'p2p-hello': helloParts,
  'lan-hello': helloParts,
  lsp: lspParts,
  csnp: snpParts,
  psnp: snpParts,
};

export function summarize(pdu: Pdu, tlvs: Tlvs): string {
  const unknown = [...new Set(tlvs.unknown.map(({ type }) => type))];
  return [...PARTS[pdu.kind](pdu, tlvs), unknown.length > 0 && `unread-tlvs ${unknown.join(',')}`]
    .filter(Boolean)
    .join(' ');
}
