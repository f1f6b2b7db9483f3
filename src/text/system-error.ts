import { getSystemErrorMap } from 'node:util';
import { messageOf } from './failure.ts';

/** A system call's complaint, such as "permission denied", without Node's code, call and path around it. */
export function systemErrorText(error: unknown): string {
  const { errno } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}
