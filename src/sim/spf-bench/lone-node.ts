/** A node's route computation, with its adjacencies in place and nobody to talk to. */
import { address } from '../../net/address.ts';
import type { SystemId } from '../../net/system-id.ts';
import { type Adjacency, directionOf } from '../../rift/adjacency.ts';
import { DEFAULT_INTERFACE, type RiftConfig } from '../../rift/config.ts';
import { keyOf } from '../../rift/flooding/tie.ts';
import { LocalNode } from '../../rift/local-node.ts';
import { LocalPrefixes } from '../../rift/origination/local-prefixes.ts';
import { type Outcomes, RouteComputation } from '../../rift/routing/computation.ts';
import { LinkStatistics } from '../../rift/statistics/link.ts';
import { Transport } from '../../rift/transport.ts';
import { decodePacket } from '../../rift/wire/packet.ts';
import { DEFAULT_LIE_HOLDTIME, PROTOCOL_MINOR_VERSION } from '../../rift/wire/schema.generated.ts';
import { seededRandom } from '../random.ts';
import { SimHost } from '../sim-host.ts';
import { VirtualClock } from '../virtual-clock.ts';

const GATEWAY = address('fe80::1');
const ignore = (): void => {};

export class LoneNode {
  readonly node: LocalNode;
  readonly local: LocalPrefixes;
  readonly computation: RouteComputation;

  constructor(config: RiftConfig, outcomes: Outcomes) {
    this.node = new LocalNode(new SimHost(new VirtualClock(), seededRandom(1)), config, ignore);
    this.local = new LocalPrefixes(
      this.node,
      () => ignore,
      (prefix) => this.computation.localChanged(prefix),
    );
    this.computation = new RouteComputation(this.node, this.local, outcomes);
    this.local.start();
  }

  /** `index` is that of the link, by which next hops name it. */
  connect(index: number, systemId: SystemId, level: number): Adjacency {
    const { node } = this;
    const end = {
      link: {
        index,
        name: `eth${index}`,
        loopback: false,
        enabled: true,
        up: true,
        mtu: 1500,
        addresses: [],
      },
      settings: DEFAULT_INTERFACE,
      statistics: new LinkStatistics(0),
      adjacency: undefined,
    };
    const lie = {
      local_id: index,
      flood_port: DEFAULT_INTERFACE.floodPort,
      holdtime: DEFAULT_LIE_HOLDTIME,
      node_capabilities: node.capabilities,
    };
    const adjacency = {
      port: {
        ...end,
        transport: new Transport(node, end, ignore),
        bfd: { isUp: undefined },
        isOverrun: false,
        floodFault: undefined,
        shuns: () => false,
        reset: ignore,
      },
      neighbor: {
        systemId,
        level,
        minorVersion: PROTOCOL_MINOR_VERSION,
        addresses: { 6: GATEWAY },
        lie,
        keyId: 0,
      },
      direction: directionOf(level, node.level!),
      upSince: 0,
      statistics: node.neighborRecords.adjacencyUp(systemId),
    };
    node.adjacencies.add(adjacency);
    return adjacency;
  }

  /** Takes the body of a TIE's packet, and tells which stage has work. */
  receive(body: Uint8Array): ReturnType<RouteComputation['tieChanged']> {
    const { header, element } = decodePacket(body).content.tie!;
    return this.computation.tieChanged(keyOf(header.tieid), header.tieid, element);
  }
}
