/**
 * Links and routers that do not carry an address family. A topology has one set of paths for all of its families
 * (RFC 1195 section 4.5), so once a prefix has no way but such a link, that gets the maximum metric, and is used only
 * where there is no other.
 */
import type { Family } from '../../net/address.ts';
import type { Circuit } from '../circuit.ts';
import { topologyOf } from '../config.ts';
import type { Adjacency } from '../hello/adjacency.ts';
import type { IsisInstance } from '../instance.ts';
import type { Level } from '../wire/ids.ts';

/** One in which nobody advertises a prefix is not missed. */
function isInUse({ decision, origins }: IsisInstance, family: Family): boolean {
  return decision.table.offerCounts[family] > 0 || origins.addressOf(family) !== undefined;
}

const adjacentCircuits = ({ circuits }: IsisInstance): Circuit[] =>
  [...circuits.values()].filter(({ adjacencies }) => adjacencies.some(({ isUp }) => isUp));

const familiesIn = ({ config }: IsisInstance, topology: number): Family[] =>
  config.families.filter((family) => topologyOf(config, family) === topology);

/** A family of the topology that can go to none of the circuit's neighbors in it. */
export function missingFamily(circuit: Circuit, level: Level, topology: number): Family | undefined {
  const { instance } = circuit;
  const neighbors = circuit
    .neighborsAt(level)
    .filter(({ greeting }) => greeting.topologies.includes(topology));
  const isCarried = (family: Family): boolean => neighbors.some((each) => each.gateway(family));
  if (neighbors.length === 0) return undefined;
  return familiesIn(instance, topology).find((family) => !isCarried(family) && isInUse(instance, family));
}

/** The verdict stands for as long as the family is missing, since the higher metric takes its cause away. */
export function isShunned(circuit: Circuit, level: Level, topology: number): boolean {
  const key = `${level}/${topology}`;
  if (circuit.deadEnds.has(key) && !missingFamily(circuit, level, topology)) circuit.deadEnds.delete(key);
  return circuit.deadEnds.has(key) && adjacentCircuits(circuit.instance).length > 1;
}

/** To be called with the paths of a prefix, when none of them carries its family. */
export function noteDeadEnd(
  paths: readonly { adjacency: Adjacency }[],
  level: Level,
  topology: number,
): void {
  const key = `${level}/${topology}`;
  for (const {
    adjacency: { circuit },
  } of paths) {
    if (circuit.deadEnds.has(key) || !missingFamily(circuit, level, topology)) continue;
    circuit.deadEnds.add(key);
    circuit.instance.refresh();
  }
}

/** Whether the kernel would drop transit traffic of the topology. With a single link there is none. */
export function dropsTransit(instance: IsisInstance, topology: number): boolean {
  const circuits = adjacentCircuits(instance);
  const isDropped = (family: Family): boolean =>
    circuits.some(({ link }) => link!.unforwarded?.includes(family)) && isInUse(instance, family);
  return circuits.length > 1 && familiesIn(instance, topology).some(isDropped);
}
