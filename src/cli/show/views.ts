/**
 * What `riftctl show` can show. With `--json` each is the YANG tree from its top, cut down to the
 * subject, so that more instances, RIBs or leaves never change the shape.
 */
import { printable } from '../../text/printable.ts';
import { bfdTables, fetchBfd } from './bfd.ts';
import { clientRoutesOf, clientTable, fetchClientRibs } from './client-routes.ts';
import {
  fetchInstances,
  fetchRibs,
  type Get,
  type Instance,
  type Protocol,
  protocolsDocument,
} from './data.ts';
import { fetchKernel, kernelTable } from './kernel.ts';
import { keyTable } from './key-table.ts';
import { databaseTable, interfaceTable, neighborTable, nodeTable } from './rift-tables.ts';
import { routeTables } from './route-table.ts';

export interface View {
  readonly summary: string;
  document(get: Get): Promise<object>;
  tables(get: Get): Promise<string>;
}

function riftView(
  summary: string,
  fetch: (get: Get) => Promise<Protocol[]>,
  table: (instance: Instance) => string,
): View {
  return {
    summary,
    document: async (get) => protocolsDocument(await fetch(get)),
    async tables(get) {
      const sections = (await fetch(get)).flatMap((protocol) =>
        protocol['ietf-rift:rift'].map((instance) => ({
          title: printable(`Instance ${instance.name} of ${protocol.name}:`),
          body: table(instance),
        })),
      );
      if (sections.length <= 1) return sections[0]?.body ?? 'No RIFT instance is configured.';
      return sections.map(({ title, body }) => `${title}\n${body}`).join('\n\n');
    },
  };
}

/** Only the interfaces that have neighbors, and of those only what describes the adjacency. */
async function fetchNeighbors(get: Get): Promise<Protocol[]> {
  const protocols = await fetchInstances(get, 'interfaces');
  for (const instance of protocols.flatMap((protocol) => protocol['ietf-rift:rift'])) {
    const adjacent = (instance.interfaces ?? [])
      .filter(({ neighbors }) => neighbors)
      .map(({ name, state, 'link-direction-type': direction, neighbors }) => ({
        name,
        state,
        'link-direction-type': direction,
        neighbors,
      }));
    instance.interfaces = adjacent.length > 0 ? adjacent : undefined;
  }
  return protocols;
}

const fetchPart = (part: Parameters<typeof fetchInstances>[1]) => (get: Get) => fetchInstances(get, part);

export const VIEWS = {
  node: riftView("this node's name, system ID and level", fetchPart('global'), nodeTable),
  neighbors: riftView('the RIFT adjacencies', fetchNeighbors, neighborTable),
  interfaces: riftView('the RIFT interfaces, and their faults', fetchPart('interfaces'), interfaceTable),
  database: riftView('the TIEs that this node holds', fetchPart('database'), databaseTable),
  keys: riftView('the key-value store', fetchPart('riftd:key-value-store'), keyTable),
  routes: {
    summary: 'the RIB, and what of it the kernel has',
    async document(get) {
      const [ribs, clients] = await Promise.all([fetchRibs(get), fetchClientRibs(get)]);
      const instance = clients.length > 0 && { 'ietf-i2rs-rib:routing-instance': { 'rib-list': clients } };
      return { 'ietf-routing:routing': { ribs }, ...instance };
    },
    async tables(get) {
      const [ribs, clients, protocols] = await Promise.all([
        fetchRibs(get),
        fetchClientRibs(get),
        fetchNeighbors(get),
      ]);
      const instances = protocols.flatMap((protocol) => protocol['ietf-rift:rift']);
      const tables = routeTables(
        ribs,
        instances.flatMap(({ interfaces }) => interfaces ?? []),
      );
      if (clients.length > 0) tables.push(`Clients' routes:\n${clientTable(clientRoutesOf(clients))}`);
      return tables.join('\n\n');
    },
  },
  kernel: {
    summary: 'where and how routes are written: VRF, table, next hops and source',
    document: async (get) => ({ 'ietf-routing:routing': { 'riftd:kernel': await fetchKernel(get) } }),
    tables: async (get) => kernelTable(await fetchKernel(get)),
  },
  bfd: {
    summary: 'the BFD sessions, and the packets that were dropped',
    document: async (get) => protocolsDocument(await fetchBfd(get)),
    tables: async (get) => bfdTables(await fetchBfd(get)),
  },
} satisfies Record<string, View>;
