import { getSystemErrorMap } from 'node:util';
import { messageOf } from './failure.ts';

/** A system call's complaint, such as "permission denied", without Node's code, call and path around it. */
export function systemErrorText(error: unknown): string {
  const { errno } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}

const CURES: Readonly<Record<string, string>> = {
  EACCES: 'run as root',
  EPERM: 'remove its immutable attribute with chattr -i',
  EROFS: 'mount it for writing (under systemd, add it to ReadWritePaths)',
  ENOSPC: 'free space or inodes on its file system (df and df -i tell which)',
  EDQUOT: "raise the disk quota of riftd's user",
  EIO: "see the kernel's log for a failing disk",
};

/** What to do about a path that a flag names, and that cannot be used. */
export function placeCure(error: unknown, flag: string): string {
  const cure = CURES[(error as NodeJS.ErrnoException).code ?? ''];
  return `${cure ? `${cure}, or ` : ''}name another place with ${flag}`;
}

/** The complaint about such a path, and its cure. */
export function placeErrorText(error: unknown, flag: string): string {
  return `${systemErrorText(error)}; ${placeCure(error, flag)}`;
}
