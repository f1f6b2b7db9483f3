/** NETCONF over a real service, transactions and store, and a client that does its own framing. */
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { ConfigFiles } from '../../../src/daemon/config-files.ts';
import { answerQuery } from '../../../src/management/answer.ts';
import { Transactions } from '../../../src/management/config/transactions.ts';
import { offerNetconf } from '../../../src/management/netconf/upgrade.ts';
import { pagesOf } from '../../../src/management/pages.ts';
import { Service } from '../../../src/management/service.ts';
import { parseXml } from '../../../src/text/xml.ts';
import { schemaRoot } from '../../../src/yang/schema.ts';
import { withoutSecrets } from '../../../src/yang/secrets.ts';
import { validateText } from '../../../src/yang/validate.ts';

export const BASE = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const IETF = 'urn:ietf:params:xml:ns:yang:ietf-';
export const OWN = 'xmlns="urn:riftd:yang:riftd"';
export const MANAGEMENT = 'xmlns="urn:riftd:yang:riftd-management"';
export const SUBSCRIBE = (content = '') =>
  `<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">${content}</create-subscription>`;

/** The way down to the content of the RIFT instance. */
export const inRift = (content: string, protocol = 'main') =>
  `<routing xmlns="${IETF}routing"><control-plane-protocols><control-plane-protocol>` +
  `<type xmlns:r="${IETF}rift">r:rift</type><name>${protocol}</name>` +
  `<rift xmlns="${IETF}rift"><name>default</name>${content}</rift>` +
  '</control-plane-protocol></control-plane-protocols></routing>';
export const pattern = (name: string, attributes = '', content = '') =>
  `<interface-pattern ${OWN} ${attributes}><pattern>${name}</pattern>${content}</interface-pattern>`;
export const editConfig = (target: string, config: string, options = '') =>
  `<edit-config><target><${target}/></target>${options}<config>${config}</config></edit-config>`;
export const getConfig = (source: string, options = '') =>
  `<get-config><source><${source}/></source>${options}</get-config>`;
export const hello = (version: string, extra = '') =>
  `<hello xmlns="${BASE}"><capabilities><capability>urn:ietf:params:netconf:base:${version}</capability></capabilities>${extra}</hello>]]>]]>`;

export const START = inRift(
  `<global><system-id>0000.0000.0000.0001</system-id></global>${pattern('a*', '', '<cost>5</cost>')}${pattern('b*')}`,
);

/** The text of every element of this name. It also shows that the XML is well formed. */
export function texts(xml: string, name: string): string[] {
  const within = (element) => (element.name === name ? [element.text] : element.children.flatMap(within));
  return within(parseXml(xml, 'reply'));
}

/** `ok`, or the error-tag. */
export const verdict = (reply: string) =>
  texts(reply, 'ok').length > 0 ? 'ok' : texts(reply, 'error-tag')[0];

export class Client {
  id: number;
  greeting: string;
  chunked = false;
  readonly closed: Promise<unknown>;
  private unread = '';

  constructor(readonly socket) {
    socket.on('error', () => {}).on('data', (bytes) => (this.unread += bytes.toString('latin1')));
    this.closed = new Promise((resolve) => socket.on('close', resolve));
  }

  send(message: string) {
    this.socket.write(
      this.chunked ? `\n#${Buffer.byteLength(message)}\n${message}\n##\n` : `${message}]]>]]>`,
    );
  }

  async next() {
    const mark = this.chunked ? '\n##\n' : ']]>]]>';
    while (!this.unread.includes(mark)) await once(this.socket, 'data');
    let framed = this.unread.slice(0, this.unread.indexOf(mark));
    this.unread = this.unread.slice(framed.length + mark.length);
    let message = this.chunked ? '' : framed;
    while (this.chunked && framed) {
      const [{ length }, size] = /^\n#([1-9]\d*)\n/.exec(framed);
      message += framed.slice(length, length + Number(size));
      framed = framed.slice(length + Number(size));
    }
    return Buffer.from(message, 'latin1').toString();
  }

  ask(operation: string) {
    this.send(
      `<rpc xmlns="${BASE}" xmlns:nc="${BASE}" xmlns:y="urn:ietf:params:xml:ns:yang:1" message-id="1">${operation}</rpc>`,
    );
    return this.next();
  }

  async try(operation: string) {
    return verdict(await this.ask(operation));
  }

  async patterns(source = 'running') {
    return texts(await this.ask(getConfig(source)), 'pattern');
  }
}

/** With `null`, it sends no hello. */
export async function connectNetconf(
  socketPath: string,
  version: string | null = '1.1',
  peer = 'user=ada&source=192.0.2.1',
) {
  const headers = { connection: 'upgrade', upgrade: 'netconf' };
  const [, socket, head] = await once(
    request({ socketPath, path: `/netconf?${peer}`, headers, agent: false }).end(),
    'upgrade',
  );
  socket.unshift(head);
  const client = new Client(socket);
  client.greeting = await client.next();
  client.id = Number(texts(client.greeting, 'session-id'));
  if (version) socket.write(hello(version));
  client.chunked = version === '1.1';
  return client;
}

export async function serveNetconf() {
  const directory = mkdtempSync(join(tmpdir(), 'riftd-'));
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const target = { check: vi.fn(async () => {}), apply: vi.fn(async () => {}) };
  const source = validateText(START, 'start.xml', schemaRoot);
  const transactions = new Transactions(new ConfigFiles(directory), source, target, log);
  const router = {
    read: (query, own) =>
      pagesOf(answerQuery(query, withoutSecrets(transactions.running, schemaRoot), () => own)),
    invoke: vi.fn(),
    setListener: vi.fn(),
  };
  const service = new Service(transactions, router, log, async () => source);
  const http = createServer((request, response) => request.pipe(response));
  const stop = offerNetconf(http, Promise.resolve(service));
  const socketPath = join(directory, 'riftd.sock');
  await once(http.listen(socketPath), 'listening');
  onTestFinished(() => {
    stop();
    http.close().closeAllConnections();
    rmSync(directory, { recursive: true });
  });

  const connect = (version?: string | null, peer?: string) => connectNetconf(socketPath, version, peer);
  return { connect, stop, service, transactions, target, router, log, socketPath, directory };
}
