import { getSystemErrorMap } from 'node:util';
import { messageOf } from './failure.ts';

/** A system call's complaint, such as "permission denied", without Node's code, call and path around it. */
export function systemErrorText(error: unknown): string {
  const { errno } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}

/** The complaint about a path that a flag names, and what to do about it. */
export function placeErrorText(error: unknown, flag: string): string {
  const denied = (error as NodeJS.ErrnoException).code === 'EACCES';
  return `${systemErrorText(error)}; ${denied ? 'run as root, or ' : ''}name another place with ${flag}`;
}
