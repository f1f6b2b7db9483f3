/**
 * Finds a cable that joins a leaf to a node above its parents. RFC 9692 accepts that cable, and the damage shows on the
 * good ones: a leaf drops the parents below its highest adjacency (section 6.2), and a node without a level of its own
 * rises to theirs (section 6.7). Each node that sees the damage names the same cable.
 */
import type { SystemId } from '../../net/system-id.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { counted, listed } from '../../text/words.ts';
import { bundlesOf } from '../adjacency.ts';
import { nameOf, nodeElementsOf } from '../explain/names.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import { northLinks } from '../routing/node-view.ts';
import { LEAF_LEVEL } from '../wire/schema.generated.ts';

/** A node's level, and its neighbors with theirs. */
interface Place {
  readonly level: number;
  readonly neighbors: readonly { readonly systemId: SystemId; readonly level: number }[];
}

function placeOf({ node, routing }: RiftInstance, systemId: SystemId): Place | undefined {
  if (systemId === node.config.systemId)
    return { level: node.level!, neighbors: [...bundlesOf(node.adjacencies).values()] };
  const { north, south } = routing.topology.get(systemId) ?? {};
  // Where a node has changed its level, the TIEs of one direction are left over from before.
  const level = [...node.adjacencies].find(({ neighbor }) => neighbor.systemId === systemId)?.neighbor.level;
  const view = [north, south].find((each) => each && each.level === (level ?? each.level));
  const neighbors = view?.links.map(({ node: { systemId }, level }) => ({ systemId, level }));
  return view && neighbors && { level: view.level, neighbors };
}

const hasChildren = (place: Place | undefined): boolean =>
  place?.neighbors.some(({ level }) => level < place.level) ?? false;

function wrongCable(lower: string, upper: string, effect: string): Finding {
  return {
    check: 'miscabling',
    problem: `the cable from ${lower} to ${upper} skips a level, so ${effect}`,
    cure: `Remove the cable between ${lower} and ${upper}, and leave the others of ${lower} as they are.`,
  };
}

/** At the leaf. Of cables to two levels, those in the minority are taken to be wrong. */
function ownHighCable(instance: RiftInstance, port: RiftInterface): Finding | undefined {
  const { node, interfaces } = instance;
  const isHigh = port.adjacency?.direction === 'north';
  if (!node.isLeaf || !(isHigh || port.lie.rejection?.belowHat)) return undefined;
  const ports = [...interfaces.values()];
  const dropped = ports.filter(({ lie }) => lie.rejection?.belowHat).map(({ link }) => link.name);
  const high = ports.filter(({ adjacency }) => adjacency?.direction === 'north');
  const wrong = isHigh ? port : high[0];
  if (!wrong || dropped.length < high.length) return undefined;
  const upper = nameOf(instance, wrong.adjacency!.neighbor.systemId);
  const effect = `this leaf must refuse its parents on ${listed(dropped)}`;
  return { ...wrongCable(node.name, upper, effect), interface: wrong.link.name };
}

/** At a parent that the leaf has dropped. Our own parents' Node TIEs show whom it has taken instead. */
function highCableOfChild(instance: RiftInstance, { lie }: RiftInterface): Finding | undefined {
  const { neighbor, state } = lie;
  if (state !== 'two-way' || neighbor?.level !== LEAF_LEVEL) return undefined;
  const { topology, survey } = instance.routing;
  const leaf = topology.get(neighbor.systemId);
  const [upper, another] = survey.neighbors.filter(
    ({ bundle, view }) => bundle.direction === 'north' && view.linkTo(leaf),
  );
  // With several cables to the top, ours may be the wrong one, which only the leaf can tell.
  if (!upper || another) return undefined;
  const name = neighbor.lie.name ?? nameOf(instance, neighbor.systemId);
  return wrongCable(name, nameOf(instance, upper.node.systemId), `${name} refuses this link, which is sound`);
}

/** At the upper end. A leaf that is meant to hang here has no refused links to report. */
function highCableToUs(instance: RiftInstance, { adjacency }: RiftInterface): Finding | undefined {
  const { node, routing } = instance;
  if (adjacency?.direction !== 'south' || adjacency.neighbor.level !== LEAF_LEVEL) return undefined;
  const { systemId } = adjacency.neighbor;
  const view = routing.topology.get(systemId)?.north;
  const hasMiddle = [...node.adjacencies].some(
    ({ direction, neighbor }) => direction === 'south' && neighbor.level > LEAF_LEVEL,
  );
  if (!view || !hasMiddle) return undefined;
  const elements = [...nodeElementsOf(instance, systemId)];
  const refused = new Set(elements.flatMap(({ miscabled_links: links }) => links ?? [])).size;
  if (refused < Math.max(1, northLinks(view).length)) return undefined;
  const name = nameOf(instance, systemId);
  return wrongCable(name, node.name, `${name} refuses ${counted(refused, 'other link')}`);
}

/** The parents of a node that looks like a leaf that ZTP has lifted: no children, and mostly neighbors beside it. */
function liftersOf(instance: RiftInstance, systemId: SystemId): SystemId[] {
  const place = placeOf(instance, systemId);
  if (!place || place.level === LEAF_LEVEL || hasChildren(place)) return [];
  const parents = place.neighbors.filter(({ level }) => level > place.level);
  const beside = place.neighbors.filter(({ level }) => level === place.level);
  const isLifted =
    beside.length > parents.length ||
    (beside.length === parents.length &&
      beside.every((each) => hasChildren(placeOf(instance, each.systemId))));
  return isLifted ? parents.map((each) => each.systemId) : [];
}

function liftingCable(instance: RiftInstance, { adjacency }: RiftInterface): Finding | undefined {
  if (!adjacency) return undefined;
  const { node } = instance;
  const { direction, neighbor } = adjacency;
  // A node says `not_a_ztp_offer` to those that its level comes from (section 6.7.4).
  const mayBeDerived = {
    north: node.configuredLevel === undefined,
    south: neighbor.lie.not_a_ztp_offer === true,
    'east-west': true,
  };
  const lifted = direction === 'north' ? node.config.systemId : neighbor.systemId;
  const lifters = mayBeDerived[direction] ? liftersOf(instance, lifted) : [];
  if (lifters.length === 0) return undefined;
  const name = nameOf(instance, lifted);
  const upper = listed(lifters.map((each) => nameOf(instance, each)));
  const { check, problem, cure } = wrongCable(
    name,
    upper,
    `ZTP has lifted ${name} to the level of its parents`,
  );
  return {
    check,
    problem,
    cure: `${cure} If ${name} is no leaf, configure its level, or connect its children.`,
  };
}

/** A finding with an `interface` lays the blame on that one, which may be another. */
export function cablingFinding(instance: RiftInstance, port: RiftInterface): Finding | undefined {
  return (
    ownHighCable(instance, port) ??
    highCableOfChild(instance, port) ??
    highCableToUs(instance, port) ??
    liftingCable(instance, port)
  );
}
