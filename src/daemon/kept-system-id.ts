/**
 * The system ID of a node that was given none. It must not change often (RFC 9692 section 6.7.2), and must not
 * travel with a disk image, so it is kept with a note of the machine that it was derived on.
 */
import { randomBytes } from 'node:crypto';
import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { formatSystemId, parseSystemId, type SystemId } from '../net/system-id.ts';
import type { Logger } from '../protocol/host.ts';
import { sameValue } from '../protocol/same-value.ts';
import { Failure } from '../text/failure.ts';
import { damagedFile, readStateFile, writeStateFile } from './state-file.ts';

/** `machine` may be absent, and a reader that does not know it may ignore it. */
const FORMAT = 1;

/** The group and local bits of the first octet, in an EUI-64. */
const GROUP = 1n << 56n;
const LOCAL = 1n << 57n;
/** No address at all, and IANA's block, whose addresses (VRRP's among them) many machines share. */
const SHARED_BLOCKS = [0x000000n, 0x00005en];
/** Of each kind, which bounds the file on a host with many containers. */
const MOST_ADDRESSES = 64;

export interface HardwareAddress {
  readonly mac: string;
  /** Of a veth, a bridge or the like, which may get another address each time that it is made. */
  readonly isVirtual?: boolean;
}

/** MAC addresses, by how well they tell machines apart. */
const KINDS = ['vendor', 'device', 'virtual'] as const;

interface Machine extends Readonly<Record<(typeof KINDS)[number], readonly string[]>> {
  /** When the state directory was made, in milliseconds. A copy has another. 0 where the file system does not tell. */
  readonly directory: number;
}

export function keptSystemId(
  stateDirectory: string,
  hardware: () => readonly HardwareAddress[],
  log?: Logger,
): SystemId {
  const file = join(stateDirectory, 'system-id.json');
  const stored = readStateFile(file, FORMAT);
  const here = machineOf(stateDirectory, hardware());
  const derive = (): SystemId => {
    const id = here.vendor.length > 0 ? eui64(here.vendor[0]!) : randomId();
    writeStateFile(file, FORMAT, { 'system-id': formatSystemId(id), machine: here });
    return id;
  };
  if (!stored) return derive();

  const kept = typeof stored['system-id'] === 'string' ? parseSystemId(stored['system-id']) : undefined;
  const noted = stored.machine ?? impliedBy(kept ?? 0n, here);
  if (kept === undefined || !isMachine(noted)) throw damagedFile(file);
  if (!isSameMachine(noted, here)) {
    const id = derive();
    const fields = { before: formatSystemId(kept), systemId: formatSystemId(id) };
    log?.warn(fields, 'the state directory is from another machine, so the system ID is derived anew');
    return id;
  }
  // Ports may appear only after riftd has started, so a kind that is absent now is not forgotten.
  const machine = { ...here };
  for (const kind of KINDS) if (here[kind].length === 0) machine[kind] = noted[kind];
  try {
    if (!sameValue(machine, stored.machine))
      writeStateFile(file, FORMAT, { 'system-id': stored['system-id'], machine });
  } catch (error) {
    // The ID itself is safe, so a full or read-only disk need not stop the start.
    if (!(error instanceof Failure)) throw error;
  }
  return kept;
}

function machineOf(directory: string, addresses: readonly HardwareAddress[]): Machine {
  const kindOf = ({ mac, isVirtual }: HardwareAddress): string =>
    isUnique(eui64(mac)) ? 'vendor' : isVirtual ? 'virtual' : 'device';
  const usable = addresses.filter(({ mac }) => !SHARED_BLOCKS.includes(eui64(mac) >> 40n));
  const of = (kind: string): string[] =>
    [...new Set(usable.filter((each) => kindOf(each) === kind).map(({ mac }) => mac))]
      .sort()
      .slice(0, MOST_ADDRESSES);
  return {
    vendor: of('vendor'),
    device: of('device'),
    virtual: of('virtual'),
    directory: birthOf(directory),
  };
}

function birthOf(directory: string): number {
  try {
    mkdirSync(directory, { recursive: true, mode: 0o750 });
    return Math.floor(statSync(directory).birthtimeMs);
  } catch {
    // Writing the file names the cause.
    return 0;
  }
}

function isMachine(value: unknown): value is Machine {
  const machine = value as Partial<Machine>;
  return typeof machine.directory === 'number' && KINDS.every((kind) => Array.isArray(machine[kind]));
}

/** For a file without a note: an ID that came from a vendor's address names that, and a random one tells nothing. */
function impliedBy(id: SystemId, here: Machine): Machine {
  const octets = id.toString(16).padStart(16, '0').match(/../g)!;
  const isDerived = isUnique(id) && octets.splice(3, 2).join('') === 'fffe';
  return { vendor: isDerived ? [octets.join(':')] : [], device: [], virtual: [], directory: here.directory };
}

/** One address in common is enough, so ports may be replaced. A container gets new ones, but keeps its directory. */
function isSameMachine(noted: Machine, here: Machine): boolean {
  const shares = (kind: (typeof KINDS)[number]): boolean =>
    noted[kind].some((mac) => here[kind].includes(mac));
  const telling = (['vendor', 'device'] as const).find(
    (kind) => noted[kind].length > 0 && here[kind].length > 0,
  );
  return telling ? shares(telling) : shares('virtual') || noted.directory === here.directory;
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
