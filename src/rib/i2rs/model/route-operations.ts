/** The three RPCs on routes. One route that fails leaves the others alone. */
import { formatPrefix, type Prefix } from '../../../net/prefix.ts';
import type { RouteBatch } from '../../../protocol/operations.ts';
import { sameValue } from '../../../protocol/same-value.ts';
import type { StateNode } from '../../../protocol/state.ts';
import { BadInput } from '../../../text/failure.ts';
import { printable } from '../../../text/printable.ts';
import { quote } from '../../../yang/explain.ts';
import { type ClientRib, matchOf } from '../client-rib.ts';
import type { Attributes, NexthopConfig, RouteConfig, RouteIndex } from '../config.ts';
import type { Job } from '../i2rs.ts';
import type { ClientRoute } from '../table.ts';
import type { NexthopData, RouteData } from './data.ts';
import type { Gate } from './gate.ts';
import { nexthopOf } from './read-nexthop.ts';
import {
  attributesOf,
  checkIndex,
  indexOf,
  readMatch,
  tagsOf,
  type VendorData,
  wrongFamily,
} from './read-route.ts';

interface UpdateData {
  readonly 'updated-nexthop'?: NexthopData;
  readonly 'updated-route-attr'?: RouteData['route-attributes'];
  readonly 'updated-route-vendor-attr'?: VendorData;
}

export interface RouteInput {
  readonly 'rib-name': string;
  readonly 'return-failure-detail'?: boolean;
  readonly routes?: { readonly 'route-list'?: readonly RouteData[] };
  readonly 'input-routes'?: { readonly 'route-list'?: readonly (RouteData & UpdateData)[] };
  readonly 'input-route-attributes'?: RouteData['route-attributes'];
  readonly 'input-route-vendor-attributes'?: VendorData;
  readonly 'input-nexthop'?: NexthopData;
  readonly 'update-parameters'?: UpdateData;
  readonly 'update-parameters-vendor'?: UpdateData;
  readonly 'update-parameters-nexthop'?: UpdateData;
}

/** The model's error codes. Any other `BadInput` is a malformed route. */
const [REPEATED, ABSENT, MALFORMED] = [1, 2, 3];
const MOST_DETAILS = 100_000;

class Tally {
  private succeeded = 0;
  private failed = 0;
  private malformed = 0;
  private readonly details: { index: RouteIndex; code: number; reason: string }[] = [];

  fail(index: RouteIndex, code: number, reason: string): void {
    this.failed++;
    if (code === MALFORMED) this.malformed++;
    if (this.details.length < MOST_DETAILS) this.details.push({ index, code, reason });
  }

  attempt(index: RouteIndex, change: () => void): void {
    try {
      change();
      this.succeeded++;
    } catch (error) {
      if (!(error instanceof BadInput)) throw error;
      this.fail(index, MALFORMED, error.message);
    }
  }

  /** A client that asks for no details must still learn why nothing at all could be used. */
  output({ 'return-failure-detail': detailed }: RouteInput): StateNode {
    const [first] = this.details;
    if (first && !detailed && this.malformed === this.failed + this.succeeded)
      throw new BadInput(`route ${first.index}: ${first.reason}`);
    const routes = this.details.map(({ index, code, reason }) => ({
      'route-index': String(index),
      'error-code': code,
      'riftd-i2rs:reason': printable(reason),
    }));
    return {
      'success-count': this.succeeded,
      'failed-count': this.failed,
      'failure-detail': detailed && first ? { 'failed-routes': routes } : undefined,
    };
  }
}

export function* addRoutes(gate: Gate, input: RouteInput, batch: RouteBatch | undefined): Job<StateNode> {
  const { rib } = gate;
  const tally = new Tally();
  const entries = input.routes?.['route-list'] ?? [];
  const templates: Pick<RouteConfig, 'attributes' | 'nexthop'>[] = [];
  const count = batch?.indexes.length ?? entries.length;
  for (let position = 0, offset = 0; position < count; position++) {
    const which = batch ? batch.templates[position]! : position;
    const data = entries[which]!;
    const index = batch ? batch.indexes[position]! : indexOf(data['route-index']);
    const prefix = batch?.prefixes.slice(offset, (offset += data.match!.ipv4 ? 5 : 17)) as Prefix | undefined;
    const add = (): void => {
      if (typeof index === 'bigint') checkIndex(index);
      if (prefix !== undefined && (data.match!.ipv4 ? 4 : 6) !== rib.family)
        throw wrongFamily(formatPrefix(prefix), rib);
      const match = prefix === undefined ? readMatch(data.match, gate) : { prefix };
      const { attributes, nexthop } = (templates[which] ??= {
        attributes: attributesOf(data['route-attributes']!, data['route-vendor-attributes']),
        nexthop: gate.checked(nexthopOf(data.nexthop)),
      });
      gate.admitUser(nexthop, undefined);
      rib.add({ index, match, attributes, nexthop }, false);
    };
    if (rib.routes.has(index)) tally.fail(index, REPEATED, 'a route has this index already');
    else tally.attempt(index, add);
    yield;
  }
  return tally.output(input);
}

function changeEach(route: ClientRoute, tally: Tally, change: () => void): void {
  tally.attempt(route.index, () => {
    if (route.configured) throw new BadInput('the route is in the configuration, and must be changed there');
    change();
  });
}

/** The index names the route. A match that is given too must be the route's. */
function* eachListed<Data extends RouteData>(
  gate: Gate,
  list: readonly Data[] = [],
  tally: Tally,
  change: (route: ClientRoute, data: Data) => void,
): Job<void> {
  const anyLink = { name: gate.name, family: gate.family, hasLink: (): boolean => true };
  for (const data of list) {
    const index = indexOf(data['route-index']);
    const route = gate.rib.routes.get(index);
    try {
      const differs = data.match && !sameValue(readMatch(data.match, anyLink), route && matchOf(route));
      if (route && !differs) changeEach(route, tally, () => change(route, data));
      else
        tally.fail(
          index,
          ABSENT,
          route ? 'the route with this index has another match' : 'no client has a route with this index',
        );
    } catch (error) {
      if (!(error instanceof BadInput)) throw error;
      tally.fail(index, MALFORMED, error.message);
    }
    yield;
  }
}

export function* deleteRoutes(gate: Gate, input: RouteInput): Job<StateNode> {
  const tally = new Tally();
  yield* eachListed(gate, input.routes?.['route-list'], tally, (route) => gate.rib.remove(route));
  return tally.output(input);
}

function updaterOf(gate: Gate, data: UpdateData): (route: ClientRoute) => void {
  const {
    'updated-nexthop': nexthopData,
    'updated-route-attr': attributes,
    'updated-route-vendor-attr': vendor,
  } = data;
  if (!nexthopData && !attributes && !vendor) throw new BadInput('there is nothing to update');
  const nexthop = nexthopData && gate.checked(nexthopOf(nexthopData));
  const updated = new Map<Attributes, Attributes>();
  return (route) => {
    const before = route.attributes;
    if (nexthop) gate.admitUser(nexthop, route.nexthop);
    else if (!updated.has(before))
      updated.set(
        before,
        attributes
          ? { ...attributesOf(attributes, undefined), tags: before.tags }
          : { ...before, tags: tagsOf(vendor) },
      );
    gate.rib.update(route, { nexthop, attributes: updated.get(before) });
  };
}

function usersOf(rib: ClientRib, { id, way }: NexthopConfig): (route: ClientRoute) => boolean {
  if (id === undefined && !way) throw new BadInput('input-nexthop is empty');
  const wanted = id ?? (way?.kind === 'reference' ? way.members[0] : undefined);
  const fitting = [...rib.nexthops.all.values()].filter((each) =>
    wanted === undefined
      ? sameValue(each.way, way)
      : each.key === wanted || (each.way?.kind === 'reference' && each.way.members[0] === wanted),
  );
  if (wanted !== undefined && !rib.nexthops.byId(wanted))
    throw new BadInput(`the RIB ${quote(rib.name)} has no next hop ${wanted}`);
  const nexthops = new Set(fitting);
  return ({ nexthop }) => nexthops.has(nexthop);
}

function selectorOf(rib: ClientRib, input: RouteInput): (route: ClientRoute) => boolean {
  const { 'input-route-attributes': wanted, 'input-nexthop': nexthop } = input;
  if (wanted)
    return ({ attributes }) =>
      attributes.preference === wanted['route-preference'] && attributes.localOnly === wanted['local-only'];
  if (nexthop) return usersOf(rib, nexthopOf(nexthop));
  const tags = tagsOf(input['input-route-vendor-attributes']);
  if (!tags) throw new BadInput('say which routes to update');
  return ({ attributes }) => tags.every((tag) => attributes.tags?.includes(tag));
}

export function* updateRoutes(gate: Gate, input: RouteInput): Job<StateNode> {
  const tally = new Tally();
  if (input['input-routes']) {
    yield* eachListed(gate, input['input-routes']['route-list'], tally, (route, data) =>
      updaterOf(gate, data)(route),
    );
    return tally.output(input);
  }
  const selects = selectorOf(gate.rib, input);
  const update = updaterOf(
    gate,
    input['update-parameters'] ??
      input['update-parameters-vendor'] ??
      input['update-parameters-nexthop'] ??
      {},
  );
  for (const route of gate.rib.routes.values())
    yield selects(route) ? changeEach(route, tally, () => update(route)) : undefined;
  return tally.output(input);
}
