/** `riftctl netconf`: a pipe between sshd and the daemon, where the session lives. */
import { request } from 'node:http';
import type { Socket } from 'node:net';
import { userInfo } from 'node:os';
import { text } from 'node:stream/consumers';
import { explain } from '../management/client.ts';
import { socketAddress } from '../management/socket-path.ts';
import { Failure } from '../text/failure.ts';

export async function relayNetconf(socketPath: string): Promise<void> {
  const socket = await connect(socketPath);
  // However the daemon ends the session, the client learns of it from the end of the output.
  const closed = new Promise((resolve) => socket.on('error', () => {}).on('close', resolve));
  process.stdin.pipe(socket).pipe(process.stdout);
  await closed;
  process.stdin.destroy();
}

function connect(socketPath: string): Promise<Socket> {
  const source = process.env.SSH_CONNECTION?.split(' ')[0] ?? '';
  const options = {
    socketPath: socketAddress(socketPath),
    path: `/netconf?${new URLSearchParams({ user: userName(), source })}`,
    headers: { connection: 'upgrade', upgrade: 'netconf' },
    agent: false,
  };
  return new Promise((resolve, reject) => {
    request(options)
      .on('upgrade', (_, socket, head) => {
        socket.unshift(head);
        resolve(socket);
      })
      .on('response', async (response) => {
        const isReason = response.headers['content-type'] === 'text/plain';
        const body = await text(response).catch(() => '');
        reject(new Failure(`${socketPath} refused NETCONF: ${isReason ? body : response.statusMessage}`));
      })
      .on('error', (error) => reject(new Failure(explain(error, socketPath))))
      .end();
  });
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return String(process.getuid!());
  }
}
