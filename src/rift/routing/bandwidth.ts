/** Weights for the default route, from the Bandwidth Adjusted Distance (RFC 9692 section 6.8.7.1). */
import type { NextHop } from '../../protocol/forwarding.ts';
import type { Bundle } from '../adjacency.ts';
import { type NodeView, northLinks } from './node-view.ts';

const MOST_BANDWIDTH = 0xffff_ffff;
const HEAVIEST = 255;

/** M_N_u of a parent. */
export function magnitudeOf(bundle: Bundle, view: NodeView, oversubscription: number): number {
  let total = bundle.bandwidth * oversubscription;
  for (const link of northLinks(view)) total += link.bandwidth;
  return 32 - Math.clz32(Math.max(1, Math.min(total, MOST_BANDWIDTH)) - 1);
}

export interface Uplink {
  /** BAD. */
  readonly distance: number;
  readonly hops: readonly NextHop[];
}

/** The smallest whole numbers in the same proportion, or the nearest that the kernel takes. */
function wholeWeights(shares: readonly number[]): number[] {
  const largest = Math.max(...shares);
  const scaledTo = (top: number): number[] => shares.map((share) => (share * top) / largest);
  const isWhole = (weight: number): boolean => weight > 0.5 && Math.abs(weight - Math.round(weight)) < 1e-6;
  let top = 1;
  while (top < HEAVIEST && !scaledTo(top).every(isWhole)) top++;
  return scaledTo(top).map((weight) => Math.max(1, Math.round(weight)));
}

/** A parent's share is inverse to its distance, and is spread over the links to it. */
export function weightedHops(uplinks: readonly Uplink[]): NextHop[] {
  const weights = wholeWeights(uplinks.map(({ distance, hops }) => 1 / (distance * hops.length)));
  return uplinks.flatMap(({ hops }, index) => hops.map((hop) => ({ ...hop, weight: weights[index]! })));
}

/** What is left of weighted hops, so written that equal proportions give equal sets. */
export function reweighted(hops: readonly NextHop[]): NextHop[] {
  const weights = wholeWeights(hops.map(({ weight }) => weight));
  return hops.map((hop, index) => ({ ...hop, weight: weights[index]! }));
}
