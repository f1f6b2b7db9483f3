/** A topology with other protocols than RIFT gets the interfaces and configurations that a real lab gives it. */
import { planLinks } from '../lab/plan.ts';
import { interfacesByProtocol, riftdConfig } from '../lab/riftd-config.ts';
import { address } from '../net/address.ts';
import type { Link } from '../protocol/host.ts';
import type { RouterConfig } from '../router/config.ts';
import { routerConfigOf } from '../router/model/config.ts';
import type { Topology } from '../topology/topology.ts';

export interface LabLike {
  configOf(node: number): RouterConfig;
  describeEnd(link: number, end: number, unnumbered: Pick<Link, 'addresses'>): Partial<Link>;
}

export function asInLab(topology: Pick<Topology, 'nodes' | 'links'>): LabLike {
  const links = planLinks(topology, []);
  const interfaces = interfacesByProtocol(topology, links);
  return {
    configOf(index) {
      const node = topology.nodes[index]!;
      return routerConfigOf(riftdConfig(node, interfaces[index]!, {}), {
        systemId: () => node.systemId,
        hostName: node.name,
      });
    },
    describeEnd(link, end, unnumbered) {
      const { interface: name, addresses } = links[link]!.ends[end]!;
      const numbered = addresses
        .map((text) => text.split('/'))
        .map(([own, length]) => ({ address: address(own!), prefixLength: Number(length) }));
      return { name, addresses: [...unnumbered.addresses, ...numbered] };
    },
  };
}
