/** The daemon's Unix socket. Its permissions are the access control. */
import { once } from 'node:events';
import { lstatSync, rmSync } from 'node:fs';
import { connect, type Server } from 'node:net';
import { dirname } from 'node:path';
import { makeDirectory } from '../text/directory.ts';
import { BadInput, Failure } from '../text/failure.ts';
import { placeErrorText } from '../text/system-error.ts';
import { socketAddress } from './socket-path.ts';

const OWNER_AND_GROUP = 0o660;

/** Replaces a socket that a dead process left, and refuses one that is in use. Closing the server removes it. */
export async function listenOnSocket(server: Server, path: string): Promise<void> {
  const address = socketAddress(path);
  try {
    const existing = lstatSync(address, { throwIfNoEntry: false });
    if (existing) {
      if (!existing.isSocket()) throw new BadInput(`${path} exists and is not a socket`);
      if (await isServed(address)) throw socketInUse(path);
      rmSync(address, { force: true });
    }
    makeDirectory(dirname(address), 0o755);
    // With chmod after bind, the socket would be open to others for a moment.
    const umask = process.umask(0o777 & ~OWNER_AND_GROUP);
    server.listen({ path: address });
    process.umask(umask);
    await once(server, 'listening');
  } catch (error) {
    if (error instanceof Failure) throw error;
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') throw socketInUse(path);
    throw new Failure(`cannot listen on ${path}: ${placeErrorText(error, '--socket')}`);
  }
}

export function socketInUse(path: string): Failure {
  return new Failure(`${path} is in use; stop the riftd that listens there, or name another with --socket`);
}

async function isServed(path: string): Promise<boolean> {
  const probe = connect({ path });
  try {
    await once(probe, 'connect');
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ECONNREFUSED' || code === 'ENOENT') return false;
    // The listener's backlog is full.
    if (code === 'EAGAIN') return true;
    throw error;
  } finally {
    probe.destroy();
  }
}
