/** A RESTCONF server on a socket of its own, over configuration and state that a test supplies. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { StateReads } from '../../src/daemon/state-reads.ts';
import { listenOnSocket } from '../../src/management/local-socket.ts';
import { createRestconfServer } from '../../src/management/restconf.ts';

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
  const datastore = {
    async *read(query) {
      const reader = ++lastReader;
      try {
        for (let page = { text: '', last: false }; !page.last;) {
          page = await reads.nextPage(reader, query);
          if (page.text) yield page.text;
        }
      } finally {
        reads.abandon(reader);
      }
    },
  };
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const server = createRestconfServer(datastore, log);
  const socket = join(scratchDirectory(), 'riftd.sock');
  await listenOnSocket(server, socket);
  onTestFinished(() => server.close().closeAllConnections());
  return { socket, server, log };
}
