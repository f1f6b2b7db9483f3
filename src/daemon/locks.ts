/** One daemon to a socket and to a state directory. The kernel releases the locks, however the process ends. */
import { constants, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { addon, ERRNO } from '../linux/addon.ts';
import { socketInUse } from '../management/local-socket.ts';
import { socketAddress } from '../management/socket-path.ts';
import { Failure } from '../text/failure.ts';

/** The file stays: were it removed, two newcomers could each lock a file of their own. */
export function lockSocket(path: string): void {
  const file = `${socketAddress(path)}.lock`;
  const open = (): number => {
    mkdirSync(dirname(file), { recursive: true, mode: 0o755 });
    return openSync(file, constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK, 0o600);
  };
  if (isHeldByAnother(open)) throw socketInUse(path);
}

export function lockStateDirectory(path: string): void {
  const open = (): number => {
    mkdirSync(path, { recursive: true, mode: 0o750 });
    return openSync(path, constants.O_DIRECTORY);
  };
  if (!isHeldByAnother(open)) return;
  throw new Failure(
    `${path} is in use; stop the riftd that keeps its state there, or name another with --state-dir`,
  );
}

/** Takes the lock if it is free. */
function isHeldByAnother(open: () => number): boolean {
  let fd: number;
  try {
    fd = open();
  } catch {
    // A place that cannot be opened cannot be used either, and whatever tries to will say why.
    return false;
  }
  return addon().lockFile(fd) === -ERRNO.EWOULDBLOCK;
}
