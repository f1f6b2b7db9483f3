/** `riftctl show bfd`. */
import { byName, type Cell, duration, tableOf } from './cells.ts';
import { type Get, PROTOCOLS, resource } from './data.ts';

interface Session {
  interface: string;
  'dest-addr': string;
  'session-running'?: {
    'local-state'?: string;
    'remote-state'?: string;
    'local-diagnostic'?: string;
    'negotiated-tx-interval'?: number;
    'detection-time'?: number;
  };
  'session-statistics'?: { 'last-up-time'?: string; 'down-count'?: number };
  'riftd-bfd:fault'?: string;
}

interface BfdProtocol {
  'ietf-bfd:bfd'?: {
    'ietf-bfd-ip-sh:ip-sh'?: {
      sessions?: { session?: Session[] };
      'riftd-bfd:dropped'?: { reason: string; packets: string }[];
    };
  };
}

const TYPE = 'ietf-bfd-types:bfdv1';
const HEADINGS = [
  'INTERFACE',
  'PEER',
  'STATE',
  'PEER STATE',
  'UP FOR',
  'TRANSMIT',
  'DETECT',
  'DOWNS',
  'REMARK',
];

/** Where only protocols use BFD, its entry is not in the configuration, and is named `bfd`. */
export async function fetchBfd(get: Get): Promise<BfdProtocol[]> {
  const configured = await resource<{ type: string; name: string }[]>(get, `${PROTOCOLS}?content=config`);
  const name = configured?.find(({ type }) => type === TYPE)?.name ?? 'bfd';
  return (await resource(get, `${PROTOCOLS}=${encodeURIComponent(TYPE)},${encodeURIComponent(name)}`)) ?? [];
}

function milliseconds(microseconds: number | undefined): Cell {
  return microseconds === undefined ? undefined : `${microseconds / 1000} ms`;
}

function rowOf(session: Session): Cell[] {
  const { 'session-running': running = {}, 'session-statistics': statistics = {} } = session;
  const upSince = running['local-state'] === 'up' ? statistics['last-up-time'] : undefined;
  const diagnostic = running['local-diagnostic'];
  return [
    session.interface,
    session['dest-addr'],
    running['local-state'],
    running['remote-state'],
    upSince && duration(Math.max(0, Math.floor((Date.now() - Date.parse(upSince)) / 1000))),
    milliseconds(running['negotiated-tx-interval']),
    milliseconds(running['detection-time']),
    statistics['down-count'],
    session['riftd-bfd:fault'] ?? (diagnostic === 'none' ? undefined : diagnostic),
  ];
}

export function bfdTables([protocol]: readonly BfdProtocol[]): string {
  const { sessions, 'riftd-bfd:dropped': dropped = [] } =
    protocol?.['ietf-bfd:bfd']?.['ietf-bfd-ip-sh:ip-sh'] ?? {};
  const rows = (sessions?.session ?? [])
    .toSorted((a, b) => byName(a.interface, b.interface) || byName(a['dest-addr'], b['dest-addr']))
    .map(rowOf);
  const table = rows.length > 0 ? tableOf(HEADINGS, rows) : 'There is no BFD session.';
  if (dropped.length === 0) return table;
  const counts = dropped.map(({ reason, packets }) => [reason, packets]);
  return `${table}\n\n${tableOf(['DROPPED', 'PACKETS'], counts)}`;
}
