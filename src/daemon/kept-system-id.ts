/** The system ID of a node that was given none. It must not change often (RFC 9692 section 6.7.2). */
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { formatSystemId, parseSystemId, type SystemId } from '../net/system-id.ts';
import { damagedFile, readStateFile, writeStateFile } from './state-file.ts';

const FORMAT = 1;

/** The group and local bits of the first octet, in an EUI-64. */
const GROUP = 1n << 56n;
const LOCAL = 1n << 57n;
/** No address at all, and IANA's block, whose addresses (VRRP's among them) many machines share. */
const SHARED_BLOCKS = [0x000000n, 0x00005en];

export function keptSystemId(stateDirectory: string, hardware: () => readonly { mac: string }[]): SystemId {
  const file = join(stateDirectory, 'system-id.json');
  const stored = readStateFile(file, FORMAT);
  if (stored) {
    const kept = typeof stored['system-id'] === 'string' ? parseSystemId(stored['system-id']) : undefined;
    if (kept === undefined) throw damagedFile(file);
    return kept;
  }
  const candidates = hardware().map(({ mac }) => eui64(mac));
  const id = candidates.filter(isUnique).sort((a, b) => (a < b ? -1 : 1))[0] ?? randomId();
  writeStateFile(file, FORMAT, { 'system-id': formatSystemId(id) });
  return id;
}

function eui64(mac: string): SystemId {
  const digits = mac.replaceAll(':', '');
  return BigInt(`0x${digits.slice(0, 6)}fffe${digits.slice(6)}`);
}

/** Local addresses do not count: hypervisors and container engines hand out the same ones on every host. */
function isUnique(id: SystemId): boolean {
  return (id & (GROUP | LOCAL)) === 0n && !SHARED_BLOCKS.includes(id >> 40n);
}

/** Marked as local, so that it is neither zero nor any vendor's. */
function randomId(): SystemId {
  return (randomBytes(8).readBigUInt64BE() & ~GROUP) | LOCAL;
}
