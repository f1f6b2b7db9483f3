import type { SystemId } from '../../net/system-id.ts';
import {
  DEFAULT_BANDWIDTH,
  DEFAULT_DISTANCE,
  INFINITE_DISTANCE,
  INVALID_DISTANCE,
  type NodeTIEElement,
} from '../wire/schema.generated.ts';

export interface ViewedLink {
  readonly level: number;
  readonly cost: number;
  readonly bandwidth: number;
}

/** What a node says of itself in its Node TIEs of one direction. */
export interface NodeView {
  readonly level: number;
  readonly overloaded: boolean;
  readonly neighbors: ReadonlyMap<SystemId, ViewedLink>;
}

/** RFC 9692 section 6.4, and the note on `cost` in section 7.3. */
export function isUsableMetric(metric: number): boolean {
  return metric !== INVALID_DISTANCE && metric < INFINITE_DISTANCE;
}

export function viewOf({ level, flags, neighbors }: NodeTIEElement): NodeView {
  const links = new Map<SystemId, ViewedLink>();
  for (const [id, { level, cost = DEFAULT_DISTANCE, bandwidth = DEFAULT_BANDWIDTH }] of neighbors) {
    if (isUsableMetric(cost)) links.set(id, { level, cost, bandwidth });
  }
  return { level, overloaded: flags?.overload ?? false, neighbors: links };
}

/**
 * Joins several TIEs, given oldest first (section 6.3.2). Where they differ the latest wins, but not a
 * purged one, whose level and flags nobody keeps up to date.
 */
export function joinViews(views: readonly NodeView[]): NodeView | undefined {
  const filled = views.filter(({ neighbors }) => neighbors.size > 0);
  const latest = filled.at(-1);
  if (!latest || filled.length === 1) return latest;
  const links = filled
    .filter(({ level }) => level === latest.level)
    .flatMap(({ neighbors }) => [...neighbors]);
  return { ...latest, neighbors: new Map(links) };
}

/** The backlink check (sections 6.4.1 and 6.4.2): a node at the expected level names the other at its level. */
export function confirms(
  view: NodeView | undefined,
  level: number,
  other: SystemId,
  otherLevel: number,
): view is NodeView {
  return view?.level === level && view.neighbors.get(other)?.level === otherLevel;
}

export function hasNorthLinks({ level, neighbors }: NodeView): boolean {
  for (const link of neighbors.values()) if (link.level > level) return true;
  return false;
}
