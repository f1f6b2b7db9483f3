/** RESTCONF over TLS, for clients that have a certificate (RFC 8040 section 2). */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { createServer, type Server } from 'node:https';
import { createSecureContext, type SecureContextOptions, type TLSSocket } from 'node:tls';
import type { Logger } from '../../protocol/host.ts';
import { readText } from '../../text/decode.ts';
import { BadInput } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import { systemErrorText } from '../../text/system-error.ts';
import { ManagementError } from '../error.ts';
import type { Endpoint } from '../kept-listener.ts';
import type { Service } from '../service.ts';
import { serveRestconf } from './server.ts';

export interface TlsSettings extends Endpoint {
  readonly certificate: string;
  readonly 'private-key': string;
  readonly 'client-ca': string;
}

const PATH = '/riftd-restconf:restconf/listener';
const HANDSHAKE_MS = 10_000;

export function createTlsServer(settings: TlsSettings, service: Promise<Service>, log: Logger): Server {
  const server = createServer({
    ...credentialsOf(settings),
    requestCert: true,
    rejectUnauthorized: true,
    handshakeTimeout: HANDSHAKE_MS,
  });
  return serveRestconf(server, service, log, commonName);
}

function commonName({ socket }: IncomingMessage): string | undefined {
  const name: unknown = (socket as TLSSocket).getPeerCertificate()?.subject?.CN;
  return typeof name === 'string' ? printable(name) : undefined;
}

/** Each file is tried as it is added, so that an error names the one at fault. */
function credentialsOf(settings: TlsSettings): SecureContextOptions {
  const read = (
    leaf: 'certificate' | 'private-key' | 'client-ca',
    expected: string,
    use: (pem: string) => void,
  ): string => {
    const file = settings[leaf];
    try {
      // To read a pipe would block the thread.
      if (!statSync(file).isFile()) throw new BadInput('not a regular file');
      const pem = readText(file);
      if (!succeeds(() => use(pem))) throw new BadInput(`expected ${expected}, in PEM`);
      return pem;
    } catch (error) {
      throw new ManagementError('invalid-value', printable(`${leaf} ${file}: ${systemErrorText(error)}`), {
        path: `${PATH}/${leaf}`,
      });
    }
  };
  const parse = (pem: string): unknown => new X509Certificate(pem);
  const cert = read('certificate', 'a certificate', parse);
  const key = read('private-key', "the certificate's key, without a passphrase", (pem) => {
    if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(pem))) throw new Error('another key');
    createSecureContext({ cert, key: pem });
  });
  return { cert, key, ca: read('client-ca', 'one or more certificates', parse), minVersion: 'TLSv1.2' };
}

/** OpenSSL's own complaints mean little to an operator. */
function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
