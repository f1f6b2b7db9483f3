/** The outside programs that a lab is made with. */
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Failure } from '../text/failure.ts';

export type CommandLine = readonly [program: string, ...parameters: string[]];

export interface Outcome {
  /** Null after a signal. */
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Debian keeps the sbin folders out of a user's PATH. */
export function searchPath(): string {
  return `${process.env.PATH ?? '/usr/bin:/bin'}:/usr/sbin:/sbin:${dirname(process.execPath)}`;
}

const PACKAGES = {
  ip: 'iproute2',
  ping: 'iputils-ping',
  nsenter: 'util-linux',
  unshare: 'util-linux',
  nft: 'nftables',
  tcpdump: 'tcpdump',
};

export function requirePrograms(...programs: (keyof typeof PACKAGES)[]): void {
  const folders = searchPath().split(':');
  const missing = programs.filter((name) => !folders.some((folder) => existsSync(join(folder, name))));
  if (missing.length === 0) return;
  const packages = [...new Set(missing.map((name) => PACKAGES[name]))].join(' ');
  throw new Failure(`cannot find ${missing.join(' or ')}; on Debian or Ubuntu: sudo apt install ${packages}`);
}

/**
 * Keeps SIGUSR1 from opening Node's debugger while Node starts: Linux binds no TCP socket to a multicast address.
 * Node 20 has no `--disable-sigusr1`.
 */
export const NO_DEBUGGER_FLAG = '--inspect-port=[ff00::]:0';

/** The script of one of our own commands, found from the source and from the bundle alike. */
export function ownCommand(name: 'riftd' | 'riftctl' | 'riftlab'): string {
  for (let folder = import.meta.dirname; folder !== dirname(folder); folder = dirname(folder)) {
    const script = join(folder, 'bin', `${name}.js`);
    if (existsSync(script)) return script;
  }
  throw new Failure(`cannot find ${name}: the installation is incomplete`);
}

/** By default in a session of its own, so that Ctrl-C reaches us alone and we end things in order. */
export function startProgram(
  [program, ...parameters]: CommandLine,
  options: SpawnOptions = {},
): ChildProcess {
  const env = { ...process.env, PATH: searchPath(), ...options.env };
  const child = spawn(program, parameters, { detached: true, ...options, env });
  // A program that ends without reading its input says why in its own words.
  child.stdin?.on('error', () => {});
  return child;
}

export async function outcomeOf(child: ChildProcess, input?: string): Promise<Outcome> {
  child.stdin!.end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout!),
    text(child.stderr!),
    once(child, 'close') as Promise<[number | null]>,
  ]);
  return { status, stdout, stderr };
}

export function oneLine(output: string): string {
  return output.trim().replaceAll('\n', '; ');
}

/** The output of a program that has to succeed. */
export function outputOf({ status, stdout, stderr }: Outcome, action: string): string {
  if (status !== 0) throw new Failure(`cannot ${action}: ${oneLine(stderr) || `exit status ${status}`}`);
  return stdout;
}
