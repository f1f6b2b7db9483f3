/** Next hops that are made of others (RFC 8430 section 2.4.2). */
import { hopKey, type NextHop, nextHopSet, protectedSet } from '../../protocol/forwarding.ts';
import type { LabelOperation } from './config.ts';
import type { Resolution } from './nexthops.ts';

export const HEAVIEST = 255;

export const unresolved = (fault: string): Resolution => ({ fault, depth: 0 });

const hasHops = ({ set }: Resolution): boolean => set !== undefined && !set.special;
const deepest = (parts: readonly Resolution[]): number => Math.max(...parts.map(({ depth }) => depth));
const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));
const totalWeight = (hops: readonly NextHop[]): number => hops.reduce((sum, { weight }) => sum + weight, 0);

/** A member's share is split among its own hops. Weights are exact where they fit the kernel's range. */
export function balance(members: readonly Resolution[], weights: readonly number[]): Resolution {
  const usable = members.flatMap((member, index) =>
    hasHops(member) ? [{ member, weight: weights[index]! }] : [],
  );
  if (usable.length === 0) return unresolved('none of its members leads to a link');
  const { removes } = usable[0]!.member;
  if (usable.some(({ member }) => member.removes !== removes))
    return unresolved('its members take off different labels');

  const totals = usable.map(({ member }) => totalWeight(member.set!.hops));
  const unit = totals.reduce((all, total) => Math.min((all * total) / greatestDivisor(all, total), 2 ** 32));
  const shares = new Map<string, NextHop>();
  usable.forEach(({ member, weight }, index) => {
    for (const hop of member.set!.hops) {
      const share = Math.round((weight * hop.weight * unit) / totals[index]!);
      shares.set(hopKey(hop), { ...hop, weight: share + (shares.get(hopKey(hop))?.weight ?? 0) });
    }
  });
  const all = [...shares.values()].map(({ weight }) => weight);
  const divisor = Math.max(all.reduce(greatestDivisor), Math.max(...all) / HEAVIEST);
  const hops = [...shares.values()].map((hop) => ({
    ...hop,
    weight: Math.max(1, Math.round(hop.weight / divisor)),
  }));
  return { set: nextHopSet(hops), removes, depth: deepest(usable.map(({ member }) => member)) };
}

/** The members come best first. The kernel is also given a hop of the next, to take over without us. */
export function protect(members: readonly Resolution[]): Resolution {
  const [first, ...others] = members.filter(({ fault }) => fault === undefined);
  if (!first) return unresolved('none of its members is resolved');
  if (!hasHops(first)) return first;
  const taken = new Set(first.set!.hops.map(hopKey));
  const [second] = others;
  const standby =
    second && second.removes === first.removes
      ? second.set?.hops.find((hop) => !taken.has(hopKey(hop)))
      : undefined;
  return {
    ...first,
    set: protectedSet(nextHopSet(first.set!.hops), standby && { ...standby, weight: 1 }, ''),
  };
}

/** The label operations of a chain as one, or undefined if one but the first takes a label off. */
export function joinLabels(operations: readonly LabelOperation[]): LabelOperation | undefined {
  if (operations.slice(1).some(({ removes }) => removes !== undefined)) return undefined;
  return {
    kind: 'labels',
    removes: operations[0]?.removes,
    pushes: operations.toReversed().flatMap(({ pushes }) => pushes),
    ttl: operations.findLast(({ ttl }) => ttl !== undefined)?.ttl,
  };
}

/** Sends packets out by `exit` once they have their labels, which lie beneath any that it adds itself. */
export function labelled({ removes, pushes, ttl }: LabelOperation, exit: Resolution): Resolution {
  if (exit.fault !== undefined) return exit;
  if (!hasHops(exit) || exit.removes !== undefined)
    return unresolved('a chain must end in a way out to a link');
  const withLabels = (hop: NextHop): NextHop => {
    const labels = [...(hop.encapsulation?.labels ?? []), ...pushes];
    return pushes.length > 0
      ? { ...hop, encapsulation: { labelTtl: ttl, ...hop.encapsulation, labels } }
      : hop;
  };
  const { hops, standby } = exit.set!;
  const set = nextHopSet(hops.map(withLabels));
  return {
    set: standby ? protectedSet(set, standby.map(withLabels)[0], '') : set,
    removes,
    depth: exit.depth,
  };
}
