import { readFileSync } from 'node:fs';
import { PrefixTable } from '../../src/net/prefix-table.ts';
import { formatPrefix, prefix, prefixFamily } from '../../src/net/prefix.ts';
import type { ForwardingTable, Routes } from '../../src/topology/topology.ts';
import { sharedPath } from './needs.ts';

export type { Routes };

/** A file of ../shared/rift/scenarios, as JSON.parse gives it. */
export interface Scenario {
  nodes: { name: string; prefixes?: string[] }[];
  routes: Routes;
}

export function scenarioPath(name: string) {
  return sharedPath('rift/scenarios', `${name}.json`);
}

export function readScenario(name: string): Scenario {
  return JSON.parse(readFileSync(scenarioPath(name), 'utf8'));
}

/** What a table does with those addresses of a prefix that no longer prefix claims. */
function forwarder(table: ForwardingTable) {
  const entries = new PrefixTable<string>();
  for (const [text, hops] of Object.entries(table)) {
    entries.set(prefix(text), hops === 'discard' ? hops : hops.toSorted().join(', '));
  }
  return (destination) => entries.get(destination) ?? [...entries.covering(destination)][0] ?? 'discard';
}

/**
 * Where `routes` forwards otherwise than the scenario's tables, by longest-prefix lookup. Every
 * prefix of either side is probed, except a node's own and those of a family that the scenario lacks.
 */
export function differences(scenario: Scenario, routes: Routes): string[] {
  const listed = Object.values(scenario.routes).flatMap((table) => Object.keys(table).map(prefix));
  const originated = scenario.nodes.flatMap((node) => (node.prefixes ?? []).map(prefix));
  const families = new Set([...listed, ...originated].map(prefixFamily));
  return scenario.nodes.flatMap(({ name, prefixes = [] }) => {
    const table = routes[name];
    if (!table) return [`${name}: no table`];
    const [expected, actual] = [forwarder(scenario.routes[name] ?? {}), forwarder(table)];
    const own = prefixes.map(prefix);
    return [...new Set([...listed, ...originated, ...Object.keys(table).map(prefix)])]
      .filter((probe) => families.has(prefixFamily(probe)) && !own.includes(probe))
      .filter((probe) => expected(probe) !== actual(probe))
      .map((probe) => `${name} ${formatPrefix(probe)}: expected ${expected(probe)}, found ${actual(probe)}`);
  });
}
