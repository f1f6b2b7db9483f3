/** The functions of native/. Each returns a negated errno where its system call fails. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants, endianness } from 'node:os';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import type { Family } from '../net/address.ts';
import { Failure, messageOf } from '../text/failure.ts';

interface Addon {
  /** Sets this thread's listener, which gets the watched sockets that have something to read. */
  onReadable(listener: (fds: number[]) => void): void;
  watch(fd: number): number;
  close(fd: number): number;

  /** `groups` holds the multicast addresses to join, end to end. An empty `address` stands for all. */
  openUdp(
    family: Family,
    linkIndex: number,
    port: number,
    hopLimit: number,
    groups: Uint8Array,
    isShared: number,
    address: Uint8Array,
  ): number;
  /** When the next datagram arrived, in microseconds since 1970. */
  nextArrival(fd: number): number;
  /** Fills slots of fixed size, each a header and a payload, and returns how many. */
  receiveDatagrams(fd: number, slots: Uint8Array): number;
  /** Sends records that lie end to end, each a header and a payload. Returns 0 or the last error. */
  sendDatagrams(fd: number, family: Family, linkIndex: number, records: Uint8Array): number;

  /** A packet socket. `groups` holds the MAC addresses to join, end to end. */
  openFrames(linkIndex: number, protocol: number, groups: Uint8Array): number;
  /** Fills the slot with the source's MAC address and the payload. Returns the payload's size, or 0 for another link's frame. */
  receiveFrame(fd: number, slot: Uint8Array, linkIndex: number): number;
  /** The record is the destination's MAC address and the payload. */
  sendFrame(fd: number, linkIndex: number, protocol: number, record: Uint8Array): number;

  openNetlink(protocol: number, groups: Uint8Array): number;
  netlinkPort(fd: number): number;
  /** Has the kernel drop the events that the requests of that port cause. */
  ignorePort(fd: number, port: number): number;
  receiveBufferSize(fd: number): number;
  /** Reads as many of the kernel's messages as wait and fit, and returns their size. */
  readNetlink(fd: number, buffer: Uint8Array): number;
  writeNetlink(fd: number, messages: Uint8Array): number;
  /** In Mbit/s, or 0 when unknown. Any socket serves as `fd`. */
  linkSpeed(fd: number, linkIndex: number): number;

  /** Gives the calling thread the lowest real-time priority. */
  becomeRealTime(): number;
  /** An exclusive flock(2) that does not wait. */
  lockFile(fd: number): number;
  /** Returns how much was written. It never waits for a socket, whatever its flags. */
  writeNow(fd: number, bytes: Uint8Array): number;
  /** A TCP socket that is bound to a link and to an address in text. The caller closes it. */
  bindTcp(address: Uint8Array, port: number, linkIndex: number): number;
  /** Sends one datagram to a Unix socket. */
  sendLocal(path: Uint8Array, message: Uint8Array): number;
}

/** The kernel's structures are in the machine's byte order. */
export const LITTLE_ENDIAN = endianness() === 'LE';
export const ERRNO = constants.errno;

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= load());
}

/** Finds a file of the installation. This code runs from dist/ and from src/linux/. */
function findOwnFile(path: string): string | undefined {
  return ['..', '../..']
    .map((root) => fileURLToPath(new URL(`${root}/${path}`, import.meta.url)))
    .find((candidate) => existsSync(candidate));
}

/** `npm rebuild` is no cure: where npm held the install script back, it does so again. */
function cureForAddon(): string {
  const script = findOwnFile('scripts/build-native.js');
  return script ? `to build it, run: node '${script.replaceAll("'", "'\\''")}'` : 'install riftd again';
}

function load(): Addon {
  const file = findOwnFile('native/build/Release/riftd.node');
  if (!file) throw new Failure(`the native addon is missing; ${cureForAddon()}`);
  try {
    return createRequire(import.meta.url)(file) as Addon;
  } catch (error) {
    throw new Failure(`cannot load the native addon: ${messageOf(error).split('\n')[0]}; ${cureForAddon()}`);
  }
}

let errorTexts: ReturnType<typeof getSystemErrorMap> | undefined;

export function errnoText(errno: number): string {
  return (errorTexts ??= getSystemErrorMap()).get(-errno)?.[1] ?? `error ${errno}`;
}

/** Passes on the result of a call that has to succeed. */
export function checked(result: number, action: string): number {
  if (result < 0) throw new Failure(`cannot ${action}: ${errnoText(-result)}`);
  return result;
}
