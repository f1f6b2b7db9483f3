/** What `riftctl route` does, through the package's own client. */
import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Match, NextHop, Outcome, RibClient, RouteState } from '../../client/api.ts';
import { DEFAULT_PREFERENCE, ipOf } from '../../client/encode.ts';
import { ribClient } from '../../client/index.ts';
import { parseAddress } from '../../net/address.ts';
import { formatPrefix, parsePrefix, prefixAddress, prefixOf } from '../../net/prefix.ts';
import { BadInput, Failure } from '../../text/failure.ts';
import { print, printJson } from '../manage/daemon.ts';
import { tableOf } from '../show/cells.ts';
import { clientTable, matchText } from '../show/client-routes.ts';

export interface RouteFlags {
  rib?: string;
  json?: true;
}

export interface DeleteFlags extends RouteFlags {
  from?: string;
  preference?: number;
  index?: bigint;
}

export interface AddFlags extends Omit<DeleteFlags, 'index'> {
  via?: string;
  dev?: string;
  special?: Extract<NextHop, { special: unknown }>['special'];
  localOnly?: true;
}

const KERNEL_POLLS = 100;
const KERNEL_POLL_MS = 20;

const ribFor = (text: string, { rib }: RouteFlags): string => rib ?? `${ipOf(text)}-main`;

/** An address stands for itself alone. Bits beyond the length are refused, as the length may be the typo. */
function canonical(text: string): string {
  const address = parseAddress(text.split('/')[0]!);
  const prefix = text.includes('/') ? parsePrefix(text) : address && prefixOf(address);
  if (!prefix) throw new BadInput(`"${text}" is not a prefix`);
  if (prefixAddress(prefix) !== address)
    throw new BadInput(`${text} has bits set beyond its length; did you mean ${formatPrefix(prefix)}?`);
  return formatPrefix(prefix);
}

function matchOf(prefix: string, from: string | undefined): Match {
  return { destination: canonical(prefix), source: from === undefined ? undefined : canonical(from) };
}

/** From 2^62 on, far from those that programs count up. The same route always gets the same index. */
function indexFor(match: Match, preference: number): bigint {
  const digest = createHash('sha256')
    .update(`${matchText(match)} ${preference}`)
    .digest();
  return (1n << 62n) | (digest.readBigUInt64BE() >> 2n);
}

function requireSuccess({ failures: [failure] }: Outcome): void {
  if (failure) throw failure.code === 'invalid' ? new BadInput(failure.reason) : new Failure(failure.reason);
}

async function settled(client: RibClient, rib: string, index: bigint): Promise<RouteState> {
  for (let polls = 1; ; polls++) {
    const route = await client.route(rib, index);
    if (!route) throw new Failure('the route was added, and is gone already');
    if (route.status !== 'pending' || polls === KERNEL_POLLS) return route;
    await setTimeout(KERNEL_POLL_MS);
  }
}

function printRoute(rib: string, route: RouteState, { json }: RouteFlags): void {
  if (json) printJson({ rib, ...route, index: String(route.index), tags: route.tags.map(String) });
  else print(clientTable([{ rib, ...route }]));
}

export async function add(socket: string, prefix: string, flags: AddFlags): Promise<void> {
  const { via, dev, special, localOnly, preference = DEFAULT_PREFERENCE } = flags;
  if ((via ?? dev ?? special) === undefined)
    throw new BadInput('say where the route leads, with --via, --dev or --special');
  if (via !== undefined && !parseAddress(via)) throw new BadInput(`--via "${via}" is not an address`);
  const [client, rib, match] = [ribClient(socket), ribFor(prefix, flags), matchOf(prefix, flags.from)];
  const index = indexFor(match, preference);
  const nextHop = { via, dev, special } as NextHop;
  const outcome = await client.addRoutes(rib, [{ index, match, nextHop, preference, localOnly }]);
  if (outcome.failures[0]?.code === 'exists')
    throw new Failure(
      `${matchText(match)} has a route of preference ${preference} already; delete it, or give another --preference`,
    );
  requireSuccess(outcome);
  printRoute(rib, await settled(client, rib, index), flags);
}

export async function remove(socket: string, prefix: string, flags: DeleteFlags): Promise<void> {
  const [client, rib] = [ribClient(socket), ribFor(prefix, flags)];
  const wanted = matchText(matchOf(prefix, flags.from));
  const fitting = (await client.routes(rib)).filter(
    ({ match, preference, index }) =>
      matchText(match) === wanted &&
      preference === (flags.preference ?? preference) &&
      index === (flags.index ?? index),
  );
  const [route, other] = fitting.filter(({ origin }) => origin === 'rpc');
  if (!route) {
    const hint = fitting[0] ? `; the one there comes from ${fitting[0].origin}` : '';
    throw new Failure(`no client has added such a route to ${wanted} in ${rib}${hint}`);
  }
  if (other) throw new BadInput(`${wanted} has several routes; choose one with --preference or --index`);
  requireSuccess(await client.deleteRoutes(rib, [route.index]));
  printRoute(rib, { ...route, status: 'deleted', fault: undefined }, flags);
}

export async function lookup(socket: string, address: string, flags: RouteFlags): Promise<void> {
  if (!parseAddress(address)) throw new BadInput(`"${address}" is not an address`);
  const rib = ribFor(address, flags);
  const found = await ribClient(socket).lookup(rib, address);
  if (!found) throw new Failure(`${rib} has no route to ${address}`);
  if (flags.json) return printJson({ rib, ...found });
  const { prefix, protocol, hops, special } = found;
  const ways = hops.length > 0 ? hops.map(({ via, dev }) => [via, dev]) : [[special, undefined]];
  const rows = ways.map((way, row) => [...(row === 0 ? [prefix, protocol] : ['', '']), ...way]);
  print(tableOf(['PREFIX', 'SOURCE', 'NEXT HOP', 'INTERFACE'], rows));
}
