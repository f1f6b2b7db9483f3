/** The client's calls, each one RESTCONF request. */
import { restconfGet, restconfInvoke } from '../management/client.ts';
import { DEFAULT_SOCKET } from '../management/socket-path.ts';
import { BadInput } from '../text/failure.ts';
import type * as api from './api.ts';
import {
  type ActiveRouteData,
  lookupOf,
  type OutcomeData,
  outcomeOf,
  type RouteData,
  routeOf,
} from './decode.ts';
import { ipOf, MODULE, nextHopData, routeData, uint64, updateData } from './encode.ts';
import { asRibError, RibError } from './error.ts';
import { watch } from './watch.ts';

export const INSTANCE = `/restconf/data/${MODULE}:routing-instance`;

interface Verdict {
  result: boolean;
  reason?: string;
  'nexthop-id'?: number;
}

type Calls = Omit<api.RibClient, 'watch'>;

function callsTo(socket: string): Calls {
  const rpc = (name: string, input: object): Promise<unknown> =>
    restconfInvoke(socket, `/restconf/operations/${MODULE}:${name}`, MODULE, input);
  const demand = async (name: string, input: object): Promise<Verdict> => {
    const verdict = (await rpc(name, input)) as Verdict;
    if (!verdict.result) throw new RibError(verdict.reason!, 'refused');
    return verdict;
  };
  const onRoutes = async (name: string, rib: string, input: object): Promise<api.Outcome> =>
    outcomeOf((await rpc(name, { 'rib-name': rib, 'return-failure-detail': true, ...input })) as OutcomeData);
  const read = async (path: string): Promise<unknown> =>
    Object.values((await restconfGet(socket, `${INSTANCE}/${path}`)) ?? {})[0];
  const readRoutes = async (rib: string, key = ''): Promise<api.RouteState[]> => {
    const path = `rib-list=${encodeURIComponent(rib)}`;
    const list = (await read(`${path}/route-list${key}`)) as RouteData[] | undefined;
    if (!list && !(await read(`${path}/address-family`))) throw new BadInput(`there is no RIB "${rib}"`);
    return list?.map(routeOf) ?? [];
  };

  return {
    async addRib(name, family, { rpfCheck } = {}) {
      const identity = `${MODULE}:${family}-address-family`;
      await demand('rib-add', { name, 'address-family': identity, 'ip-rpf-check': rpfCheck });
    },
    async deleteRib(name) {
      await demand('rib-delete', { name });
    },
    addRoutes: (rib, routes) =>
      onRoutes('route-add', rib, { routes: { 'route-list': Array.from(routes, routeData) } }),
    deleteRoutes(rib, indexes) {
      const list = Array.from(indexes, (index) => ({ 'route-index': uint64(index) }));
      return onRoutes('route-delete', rib, { routes: { 'route-list': list } });
    },
    updateRoutes: (rib, which, part) => onRoutes('route-update', rib, updateData(which, part)),
    async addNextHop(rib, nextHop, { id, shared } = {}) {
      const input = { 'rib-name': rib, 'nexthop-id': id, 'sharing-flag': shared, ...nextHopData(nextHop) };
      return (await demand('nh-add', input))['nexthop-id']!;
    },
    async deleteNextHop(rib, id) {
      await demand('nh-delete', { 'rib-name': rib, 'nexthop-id': id });
    },
    routes: (rib) => readRoutes(rib),
    route: async (rib, index) => (await readRoutes(rib, `=${uint64(index)}`))[0],
    async lookup(rib, address) {
      const path = `/restconf/data/ietf-routing:routing/ribs/rib=${encodeURIComponent(rib)}/active-route`;
      const module = `ietf-${ipOf(address)}-unicast-routing`;
      const output = await restconfInvoke(socket, path, 'ietf-routing', {
        [`${module}:destination-address`]: address,
      });
      const route = (output as { route?: ActiveRouteData } | undefined)?.route;
      return route && lookupOf(route, module);
    },
    epoch: async () => (await read('riftd-i2rs:epoch')) as string,
  };
}

function rejectingWithRibErrors(calls: Calls): Calls {
  const guarded =
    (call: (...values: never[]) => Promise<unknown>) =>
    async (...values: never[]) => {
      try {
        return await call(...values);
      } catch (error) {
        throw asRibError(error);
      }
    };
  return {
    ...calls,
    ...Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, guarded(call)])),
  };
}

export const ribClient: typeof api.ribClient = (socket = process.env.RIFTD_SOCKET ?? DEFAULT_SOCKET) => {
  const calls = rejectingWithRibErrors(callsTo(socket));
  return { ...calls, watch: ({ signal } = {}) => watch(socket, calls.epoch, signal) };
};
