/**
 * The seven RPCs. A name or reference that is wrong is an error. What is well said but cannot be done
 * has the result false, and a reason.
 */
import type { Invocation } from '../../../protocol/operations.ts';
import { sameValue } from '../../../protocol/same-value.ts';
import type { StateNode } from '../../../protocol/state.ts';
import { BadInput, Failure } from '../../../text/failure.ts';
import { printable } from '../../../text/printable.ts';
import { quote } from '../../../yang/explain.ts';
import { checkRib } from '../checks.ts';
import type { ClientRib } from '../client-rib.ts';
import type { I2rs, Job } from '../i2rs.ts';
import { familyOf } from './config.ts';
import { MODULE, type NexthopData, type RibData } from './data.ts';
import { Gate } from './gate.ts';
import { nexthopOf } from './read-nexthop.ts';
import { addRoutes, deleteRoutes, type RouteInput, updateRoutes } from './route-operations.ts';

type NexthopInput = NexthopData & { readonly 'rib-name': string };

/** Above those that people choose. */
const FIRST_ALLOCATED_ID = 2 ** 31;
const DONE = { result: true };
const refused = (reason: string): StateNode => ({ result: false, reason: printable(reason) });
const lastIds = new WeakMap<ClientRib, number>();

function addRib(
  i2rs: I2rs,
  { name, 'address-family': identity, 'ip-rpf-check': checksReversePath = false }: RibData,
): StateNode {
  const family = familyOf(identity);
  const others = [...i2rs.ribs.values()];
  if (i2rs.ribs.has(name)) return refused(`the RIB ${name} exists already`);
  // A commit that waits for its turn has been promised room for its RIBs.
  const promised = i2rs.latestConfig.ribs.filter((rib) => rib.name !== name && !i2rs.ribs.has(rib.name));
  checkRib(
    name,
    family,
    checksReversePath,
    [...others, ...promised].map((rib) => rib.family),
  );
  try {
    i2rs.checkReversePaths([...others, { family, checksReversePath, isMain: false }]);
  } catch (error) {
    if (error instanceof Failure) return refused(error.message);
    throw error;
  }
  i2rs.addRib(name, family).checksReversePath = checksReversePath;
  return DONE;
}

function* deleteRib(i2rs: I2rs, { rib }: Gate): Job<StateNode> {
  if (rib.isMain) return refused(`the RIB ${rib.name} always exists`);
  if (rib.configured)
    return refused(`the RIB ${rib.name} is in the configuration, and must be deleted there`);
  const others = [...i2rs.ribs.values()].filter((other) => other !== rib);
  const user = others.find(({ nexthops }) =>
    [...nexthops.all.values()].some(({ way }) => way?.kind === 'rib' && way.name === rib.name),
  );
  if (user) return refused(`a next hop of the RIB ${user.name} looks up in ${rib.name}`);
  i2rs.checkReversePaths(others);
  yield* i2rs.removeRib(rib);
  return DONE;
}

function allocateId(rib: ClientRib): number {
  let id = lastIds.get(rib) ?? FIRST_ALLOCATED_ID - 1;
  do id = FIRST_ALLOCATED_ID + ((id + 1 - FIRST_ALLOCATED_ID) % 2 ** 30);
  while (rib.nexthops.all.has(id));
  lastIds.set(rib, id);
  return id;
}

function addNexthop(gate: Gate, data: NexthopData): StateNode {
  const id = data['nexthop-id'] ?? allocateId(gate.rib);
  const config = nexthopOf({ ...data, 'nexthop-id': id });
  if (!config.way) throw new BadInput('the next hop is empty');
  const known = gate.rib.nexthops.byId(id);
  gate.admitMembers(gate.checked(config), known);
  if (known?.origin === 'configuration')
    return refused(`next hop ${id} is in the configuration, and must be changed there`);
  const users = config.exclusive ? gate.rib.nexthops.userCount(id) : 0;
  if (users > 1) return refused(`next hop ${id} has ${users} users, so it must stay shared`);
  gate.rib.nexthops.define(id, config, 'rpc');
  return { ...DONE, 'nexthop-id': id };
}

/** By its ID, or else by what it is. */
function deleteNexthop({ rib }: Gate, data: NexthopData): StateNode {
  const { id, way } = nexthopOf(data);
  const named =
    id === undefined
      ? [...rib.nexthops.all.values()].filter(({ key }) => typeof key === 'number')
      : [rib.nexthops.byId(id)];
  const [nexthop, other] = named.filter(
    (each) => each?.way && (way ? sameValue(each.way, way) : id !== undefined),
  );
  if (!nexthop)
    throw new BadInput(
      `the RIB ${quote(rib.name)} has no ${id === undefined ? 'such next hop' : `next hop ${id}${way ? ' of this kind' : ''}`}`,
    );
  if (other) return refused(`next hops ${nexthop.key} and ${other.key} are alike; give a nexthop-id`);
  if (nexthop.origin === 'configuration')
    return refused(`next hop ${nexthop.key} is in the configuration, and must be deleted there`);
  if (nexthop.users > 0) return refused(`next hop ${nexthop.key} is in use`);
  rib.nexthops.undefine(nexthop);
  return DONE;
}

function* jobOf(i2rs: I2rs, name: string, { input, batch }: Invocation): Job<StateNode> {
  if (name === 'rib-add') return addRib(i2rs, input as RibData);
  if (name === 'rib-delete') return yield* deleteRib(i2rs, new Gate(i2rs, (input as RibData).name));
  const { 'rib-name': ribName, ...data } = input as NexthopInput;
  const gate = new Gate(i2rs, ribName);
  if (name === 'nh-add') return addNexthop(gate, data);
  if (name === 'nh-delete') return deleteNexthop(gate, data);
  const routes = input as unknown as RouteInput;
  if (name === 'route-add') return yield* addRoutes(gate, routes, batch);
  return yield* (name === 'route-delete' ? deleteRoutes : updateRoutes)(gate, routes);
}

export function isI2rsOperation({ path }: Invocation): boolean {
  return path[0]!.member.startsWith(`${MODULE}:`);
}

export function invokeI2rs(i2rs: I2rs, invocation: Invocation): Promise<StateNode> {
  const name = invocation.path[0]!.member.slice(MODULE.length + 1);
  // Routes that are updated together can move by one rewrite of their group.
  return new Promise((resolve, reject) =>
    i2rs.run(jobOf(i2rs, name, invocation), name === 'route-update', resolve, reject),
  );
}
