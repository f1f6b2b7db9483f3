/** Tries the RIB's routes on the kernel. A lookup sends no packet. */
import { type Address, isLinkLocal, isLoopback, isMulticast } from '../../net/address.ts';
import {
  formatPrefix,
  type Prefix,
  prefixAddress,
  prefixFamily,
  prefixLength,
  prefixOf,
} from '../../net/prefix.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { Rib } from '../../rib/rib.ts';
import { counted } from '../../text/words.ts';
import type { Divergence, Expected, KernelLookups } from './lookups.ts';

const ROUTES_PER_STEP = 128;

function withBit(address: Address, bit: number): Address {
  const at = bit >> 3;
  if (at >= address.length) return address;
  const byte = String.fromCharCode(address.charCodeAt(at) | (0x80 >> (bit & 7)));
  return (address.slice(0, at) + byte + address.slice(at + 1)) as Address;
}

export function expectedFor(rib: Rib, address: Address, longest?: number): Expected | undefined {
  const length = rib.routes.matchLength(address, longest);
  const prefix = prefixOf(address, Math.max(0, length));
  const active = rib.routes.get(prefix);
  return length < 0 || !active ? undefined : { prefix, owner: active.owner, route: active.route };
}

/** Addresses an eighth, a quarter and half of the way into a prefix, as far as the RIB has no longer route for them. */
export function* addressesIn(rib: Rib, prefix: Prefix): Generator<Address> {
  const [first, length] = [prefixAddress(prefix), prefixLength(prefix)];
  const lastBit = 8 * first.length - 1;
  const host = length < lastBit ? withBit(first, lastBit) : first;
  for (const address of new Set([2, 1, 0].map((depth) => withBit(host, length + depth)))) {
    const isRouted = !isMulticast(address) && !isLinkLocal(address) && !isLoopback(address);
    // Another program's discard routes that take all of a prefix are a fault, whether or not the RIB has them.
    const { prefix: match = prefix, owner, route } = expectedFor(rib, address) ?? {};
    const isDiscarded = owner?.source === 'kernel' && route?.nextHops.special !== undefined;
    if (isRouted && (prefixLength(match) <= length || isDiscarded)) yield address;
  }
}

/** Nothing, if the kernel does as the RIB says for any address that is tried: the others then have longer routes. */
export function* divergenceOf(
  rib: Rib,
  lookups: KernelLookups,
  prefix: Prefix,
): Generator<void, Divergence | undefined> {
  const expected = expectedFor(rib, prefixAddress(prefix), prefixLength(prefix));
  let worst: Divergence | undefined;
  for (const address of addressesIn(rib, prefix)) {
    const divergence = yield* lookups.divergence(address, expected);
    if (!divergence) return undefined;
    if (!worst || !isFault(worst)) worst = divergence;
  }
  return worst;
}

const isFault = ({ kind }: Divergence): boolean => kind !== 'longer' && kind !== 'own-address';

/** One finding for each cause by which installed routes get no traffic. It yields between routes. */
export function* shadowedRoutes(rib: Rib, lookups: KernelLookups): Generator<void, Finding[]> {
  const causes = new Map<string, { count: number; example: Prefix; divergence: Divergence }>();
  let steps = 0;
  for (const [prefix, { owner, route }] of rib.routes) {
    if (++steps % ROUTES_PER_STEP === 0) yield;
    // An aggregate's discard route is meant to lose, and a route that was replaced meanwhile is not this one.
    if (owner.foreign || route.nextHops.special || rib.routes.get(prefix)?.route !== route) continue;
    const divergence = rib.installState(prefix).installed
      ? yield* divergenceOf(rib, lookups, prefix)
      : undefined;
    // A route that is missing is being repaired, and `shadowed-default` tells of the rivals of a default.
    if (!divergence || !isFault(divergence) || divergence.kind === 'missing') continue;
    if (prefixLength(prefix) === 0 && lookups.hasRival(prefix) && divergence.kind !== 'rule') continue;
    const key = `${prefixFamily(prefix)} ${divergence.cause}`;
    const known = causes.get(key);
    if (known) known.count++;
    else causes.set(key, { count: 1, example: prefix, divergence });
  }
  return Array.from(
    causes.values(),
    ({ count, example, divergence: { kind, cause, cure = '', interfaces } }) => ({
      check: 'shadowed-route',
      interface: kind === 'dead-link' ? interfaces[0] : undefined,
      problem: `traffic to ${formatPrefix(example)}${count > 1 ? ` and ${counted(count - 1, 'other prefix', 'other prefixes')}` : ''} does not take riftd's route: ${cause}`,
      cure,
    }),
  );
}
