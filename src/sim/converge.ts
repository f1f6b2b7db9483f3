import { formatPrefix, type Prefix, prefixFamily, prefixLength } from '../net/prefix.ts';
import type { NextHopSet } from '../protocol/forwarding.ts';
import { cutLinkIndexes, type ForwardingTable, type Topology } from '../topology/topology.ts';
import { type FabricOptions, SimFabric } from './fabric.ts';
import type { SimNode } from './sim-node.ts';

/** The fabric after it has come up whole, lost the links of `cut`, and settled again. */
export function convergedFabric(topology: Topology, options?: FabricOptions): SimFabric {
  const fabric = new SimFabric(topology, options).start().settle();
  if (topology.cut.length === 0) return fabric;
  for (const index of cutLinkIndexes(topology)) fabric.cables[index]!.segment.setUp(false);
  return fabric.settle();
}

/**
 * Each node's table by the names of its next hops. Left out are a node's own prefixes, a default that
 * discards, and a family in which no node has a prefix.
 */
export function forwardingTables(fabric: SimFabric): Record<string, ForwardingTable> {
  const nodes = [...fabric.nodes.values()];
  const families = new Set(
    nodes.flatMap(({ config }) => config.prefixes.map(({ prefix }) => prefixFamily(prefix))),
  );

  const tableOf = ({ host, config }: SimNode): ForwardingTable => {
    const own = new Set(config.prefixes.map(({ prefix }) => prefix));
    const isListed = ([prefix, { hops }]: [Prefix, NextHopSet]): boolean =>
      (families.size === 0 || families.has(prefixFamily(prefix))) &&
      !own.has(prefix) &&
      (hops.length > 0 || prefixLength(prefix) > 0);
    const routes = [...host.routes]
      .filter(isListed)
      .sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
    return Object.fromEntries(
      routes.map(([prefix, { hops }]) => {
        const names = [...new Set(hops.map(({ gateway }) => fabric.ownerOf(gateway)!.name))].sort();
        return [formatPrefix(prefix), names.length > 0 ? names : 'discard'];
      }),
    );
  };
  return Object.fromEntries(nodes.map((node) => [node.name, tableOf(node)]));
}

export function convergedRoutes(topology: Topology): Record<string, ForwardingTable> {
  return forwardingTables(convergedFabric(topology));
}
