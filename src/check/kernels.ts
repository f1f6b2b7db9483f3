/** A design's forwarding as the kernels of a lab have it. */
import type { Lab } from '../lab/lab.ts';
import { prefix, type Prefix } from '../net/prefix.ts';
import type { Design } from './design.ts';
import { type Hop, hopsOver, type Table } from './forwarding.ts';

export function kernelTables(lab: Lab, design: Design): Promise<Table[]> {
  const tableOf = async (name: string, node: number): Promise<Table> => {
    const links = new Map(
      lab.links.flatMap(({ ends }, link) =>
        ends.filter((end) => end.node === name).map((end) => [end.interface, link] as const),
      ),
    );
    const routes = await lab.node(name).kernelRoutes();
    // A node's own prefixes are connected, so what matches them goes no further.
    const table = new Map<Prefix, Hop[]>(design.topology.nodes[node]!.prefixes.map((own) => [own, []]));
    for (const { prefix: text, nextHops } of routes) {
      const weighted = nextHops.map((hop) => ({ link: links.get(hop.interface)!, weight: hop.weight }));
      table.set(prefix(text), hopsOver(design.ends, node, weighted));
    }
    return table;
  };
  return Promise.all(design.names.map(tableOf));
}
