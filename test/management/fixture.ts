/** A real service, store and listeners, over configuration and state that a test supplies. */
import { VrfSockets } from '../../src/linux/vrf-sockets.ts';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { ConfigFiles } from '../../src/daemon/config-files.ts';
import { StateReads } from '../../src/daemon/state-reads.ts';
import { allTargets, Transactions } from '../../src/management/config/transactions.ts';
import { Listeners } from '../../src/management/listeners.ts';
import { Service } from '../../src/management/service.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { withoutSecrets } from '../../src/yang/secrets.ts';

export const ROUTING = '/restconf/data/ietf-routing:routing';
export const INSTANCE = `${ROUTING}/control-plane-protocols/control-plane-protocol=ietf-rift%3Arift,main/ietf-rift:rift=default`;

export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'riftd-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export function routingTree(instances, ribs = undefined) {
  const protocol = { type: 'ietf-rift:rift', name: 'main', 'ietf-rift:rift': instances };
  return {
    'ietf-routing:routing': {
      'control-plane-protocols': { 'control-plane-protocol': [protocol] },
      ribs: ribs && { rib: ribs },
    },
  };
}

export async function serveFixture(configuration, state) {
  const reads = new StateReads(configuration, state);
  let lastReader = 0;
  const router = {
    invoke: vi.fn(),
    setListener: vi.fn(),
    async *read(query, ownState) {
      const reader = ++lastReader;
      try {
        for (let page = { text: '', last: false }; !page.last;) {
          page = await reads.nextPage(reader, query, ownState);
          if (page.text) yield page.text;
        }
      } finally {
        reads.abandon(reader);
      }
    },
  };
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const directory = scratchDirectory();
  const socket = join(directory, 'riftd.sock');
  const listeners = new Listeners(log, async () => [], new VrfSockets());
  const target = {
    check: async () => {},
    apply: async (tree) => void (reads.configuration = withoutSecrets(tree, schemaRoot)),
  };
  const store = new ConfigFiles(join(directory, 'state'));
  const transactions = new Transactions(store, configuration, allTargets(target, ...listeners.tcp), log);
  const service = new Service(transactions, router, log, async () => configuration);
  await listeners.claim(socket);
  onTestFinished(() => listeners.close());
  for (const listener of listeners.tcp) await listener.start(configuration);
  listeners.serve(service);
  const ask = (method, path, body = undefined, headers = {}) => exchange(socket, method, path, body, headers);
  return { socket, server: listeners['local'], log, service, transactions, router, ask };
}

export async function open(socketPath, path, options = {}, body = undefined) {
  const [response] = await once(
    // Node ends a large body with an empty write, which fails if the server has answered and closed by then.
    request({ socketPath, path, agent: false, ...options })
      .on('error', () => {})
      .end(body),
    'response',
  );
  return response;
}

/** A body is an object, or else text whose first character tells its type. */
async function exchange(socket, method, path, content, given) {
  const sent = typeof content === 'object' ? JSON.stringify(content) : content;
  const type = sent && { 'content-type': `application/yang-data+${sent.startsWith('<') ? 'xml' : 'json'}` };
  const response = await open(socket, path, { method, headers: { ...type, ...given } }, sent);
  const { statusCode: status, headers } = response;
  const body = await text(response);
  const json = body.startsWith('{') ? JSON.parse(body) : undefined;
  return { status, headers, body, json, error: json?.['ietf-restconf:errors']?.error[0] };
}
