import { isAbsolute } from 'node:path';
import { BadInput } from '../text/failure.ts';

export const DEFAULT_SOCKET = '/run/riftd/riftd.sock';

/** `sun_path`, less its terminator. Node cuts a longer path short without a word. */
const LONGEST_PATH = 107;

/** The path in a form that Node neither truncates nor takes for a TCP port. */
export function socketAddress(path: string): string {
  if (path === '') throw new BadInput('the socket path is empty');
  const address = isAbsolute(path) ? path : `./${path}`;
  if (Buffer.byteLength(address) > LONGEST_PATH) {
    throw new BadInput(`the socket path ${path} is too long: Linux allows ${LONGEST_PATH} bytes`);
  }
  return address;
}
