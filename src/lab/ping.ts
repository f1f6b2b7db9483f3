import { FAMILIES, type Family } from '../net/address.ts';
import type { TopologyNode } from '../topology/topology.ts';
import type { Lab } from './lab.ts';
import { nodeAddress } from './plan.ts';

export interface Ping {
  from: string;
  to: string;
  family: Family;
  answered: boolean;
}

/** Sends one ping from each of the nodes to each other one, in every family in which both have a prefix. */
export function pingBetween(lab: Lab, nodes: readonly TopologyNode[], seconds: number = 2): Promise<Ping[]> {
  const ping = (from: TopologyNode, to: TopologyNode, family: Family): Promise<Ping>[] => {
    const [source, target] = [nodeAddress(from, family), nodeAddress(to, family)];
    if (from === to || !source || !target) return [];
    const sent = lab.node(from.name).run(['ping', '-n', '-c', '1', '-W', `${seconds}`, '-I', source, target]);
    return [sent.then(({ status }) => ({ from: from.name, to: to.name, family, answered: status === 0 }))];
  };
  return Promise.all(
    nodes.flatMap((from) => nodes.flatMap((to) => FAMILIES.flatMap((f) => ping(from, to, f)))),
  );
}

export function lostPings(pings: readonly Ping[]): string[] {
  return pings
    .filter(({ answered }) => !answered)
    .map(({ from, to, family }) => `${from} to ${to} by IPv${family}`);
}
