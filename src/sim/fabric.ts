/** Many routers on one virtual clock. They run the daemon's own code, on unnumbered links. */
import { type Address, address } from '../net/address.ts';
import type { Link } from '../protocol/host.ts';
import type { RiftConfig } from '../rift/config.ts';
import { Failure } from '../text/failure.ts';
import { isMixed } from '../topology/protocols.ts';
import type { Topology, TopologyNode } from '../topology/topology.ts';
import { asInLab } from './as-in-lab.ts';
import { seededRandom } from './random.ts';
import { Segment } from './segment.ts';
import { SimHost } from './sim-host.ts';
import { riftConfigOf, SimNode } from './sim-node.ts';
import type { SimPort } from './sim-port.ts';
import { VirtualClock } from './virtual-clock.ts';

/** Longer than a hold time, and than a round of TIDEs. */
const QUIET_MS = 6000;
const LONGEST_CONVERGENCE_MS = 600_000;

export interface FabricOptions {
  readonly seed?: number;
  /** Settings beyond what a topology can say. */
  configure?(node: TopologyNode): Partial<RiftConfig> | undefined;
  /** Changes what an end of one of the topology's links looks like. */
  describeEnd?(link: number, end: number): Partial<Link>;
}

export interface Cable {
  readonly segment: Segment;
  readonly ends: readonly { readonly node: SimNode; readonly port: SimPort }[];
}

export class SimFabric {
  readonly clock = new VirtualClock();
  readonly nodes = new Map<string, SimNode>();
  /** At first, in the order of the topology's links. */
  readonly cables: Cable[] = [];
  private readonly ownerOfAddress = new Map<Address, SimNode>();

  /** Every link is up, whatever the topology's `cut`, and no node runs yet. */
  constructor(topology: Pick<Topology, 'nodes' | 'links'>, options: FabricOptions = {}) {
    const random = seededRandom(options.seed ?? 1);
    const mixed = isMixed(topology.nodes) ? asInLab(topology) : undefined;
    topology.nodes.forEach((node, index) => {
      const config = { ...riftConfigOf(node), ...options.configure?.(node) };
      const simulated = new SimNode(node.name, new SimHost(this.clock, random), config);
      if (mixed && node.protocols) simulated.others = mixed.configOf(index);
      this.nodes.set(node.name, simulated);
    });
    topology.links.forEach((names, link) =>
      this.connect(names, (unnumbered, end) => ({
        ...mixed?.describeEnd(link, end, unnumbered),
        ...options.describeEnd?.(link, end),
      })),
    );
  }

  node(name: string): SimNode {
    const node = this.nodes.get(name);
    if (!node) throw new RangeError(`no node is named ${name}`);
    return node;
  }

  /** The node that a gateway address belongs to. */
  ownerOf(gateway: Address): SimNode | undefined {
    return this.ownerOfAddress.get(gateway);
  }

  /** Puts the nodes on one segment. `describe` can change what an end looks like. */
  connect(
    names: readonly string[],
    describe?: (link: Pick<Link, 'addresses'>, end: number) => Partial<Link>,
  ): Cable {
    const segment = new Segment(this.clock);
    const ends = names.map((name, end) => {
      const node = this.node(name);
      const serial = this.ownerOfAddress.size + 1;
      const linkLocal = address(`fe80::${(serial >>> 16).toString(16)}:${(serial & 0xffff).toString(16)}`);
      const unnumbered = { addresses: [{ address: linkLocal, prefixLength: 64 }] };
      const mac = `02:00${serial.toString(16).padStart(8, '0').replace(/../g, ':$&')}`;
      const port = node.host.addPort({ mac, ...unnumbered, ...describe?.(unnumbered, end) }, segment);
      for (const each of [...unnumbered.addresses, ...port.link.addresses])
        this.ownerOfAddress.set(each.address, node);
      return { node, port };
    });
    const cable = { segment, ends };
    this.cables.push(cable);
    return cable;
  }

  disconnect(cable: Cable): void {
    for (const { node, port } of cable.ends) node.host.removePort(port);
    this.cables.splice(this.cables.indexOf(cable), 1);
  }

  cablesBetween(a: string, b: string): Cable[] {
    return this.cables.filter(({ ends }) =>
      [a, b].every((name) => ends.some(({ node }) => node.name === name)),
    );
  }

  start(): this {
    this.clock.advance(0);
    for (const node of this.nodes.values()) node.start();
    return this;
  }

  /** Runs until no forwarding table has changed for a while. */
  settle(quietMs: number = QUIET_MS): this {
    const began = this.clock.now();
    for (let remaining = quietMs; remaining > 0;) {
      this.clock.advance(Math.ceil(remaining));
      let changedAt = began;
      for (const { host } of this.nodes.values()) changedAt = Math.max(changedAt, host.routesChangedAt);
      if (changedAt - began > LONGEST_CONVERGENCE_MS) {
        throw new Failure(`routes still change after ${LONGEST_CONVERGENCE_MS / 1000} simulated seconds`);
      }
      remaining = changedAt + quietMs - this.clock.now();
    }
    return this;
  }
}
