/**
 * What in the kernel is this riftd's to change. The protocol number tells it from other programs', and the VRF
 * from that of the other riftd in the namespace, which may all have one number.
 */
import { MAIN_TABLE } from '../protocol/steering.ts';
import { Failure } from '../text/failure.ts';
import type { KernelLinks } from './links.ts';
import type { KernelLink } from './netlink/link-messages.ts';
import { LOOPBACK_INDEX, type RouteHome } from './netlink/route-messages.ts';

/** Nexthop IDs come in blocks, far from those that the kernel hands out: one for each protocol number, then the VRFs'. */
export const IDS_PER_BLOCK = 1_000_000;
const FIRST_VRF_BLOCK = 256;
/** A prime, so that round table numbers get different blocks. The last block ends below 2^32. */
const VRF_BLOCKS = 4001;
/** Nothing in the kernel carries it. */
const NO_PROTOCOL = -1;

const blockOf = (table: number): number => FIRST_VRF_BLOCK + (table % VRF_BLOCKS);

export class Ownership {
  /** The table that stands for the main one. */
  readonly mainTable: number = MAIN_TABLE;
  readonly firstNexthopId: number;

  /** Throws a `Failure` if there is no such VRF. */
  constructor(
    private readonly links: KernelLinks,
    readonly protocol: number,
    readonly vrf: string | undefined,
  ) {
    if (vrf !== undefined) {
      const table = this.device()?.vrfTable;
      if (table === undefined) throw new Failure(this.describeAbsence());
      // Two riftd with one table would each delete the other's routes.
      const sharer = this.descriptions().find(({ name, vrfTable }) => name !== vrf && vrfTable === table);
      if (sharer || table === MAIN_TABLE) {
        const other = sharer ? `the VRF ${sharer.name}` : 'the links outside of VRFs';
        throw new Failure(`the VRF ${vrf} shares the table ${table} with ${other}: give it one of its own`);
      }
      this.mainTable = table;
    }
    this.firstNexthopId = IDS_PER_BLOCK * (vrf === undefined ? protocol : blockOf(this.mainTable));
  }

  /** The mark of rules, label routes, tunnels and MAC gateways, which are all left to the riftd outside of VRFs. */
  get globalProtocol(): number {
    return this.vrf === undefined ? this.protocol : NO_PROTOCOL;
  }

  /** Why what needs those is refused. */
  get globalRefusal(): string | undefined {
    return this.vrf && 'a riftd in a VRF has one table, and no rules, label routes, tunnels or MAC next hops';
  }

  /** What a route that delivers to this node points at. */
  get loopbackIndex(): number {
    return this.vrf === undefined ? LOOPBACK_INDEX : (this.device()?.index ?? 0);
  }

  /** Why no link can be ours, if the VRF has gone or has come back with another table. */
  get fault(): string | undefined {
    const table = this.vrf === undefined ? MAIN_TABLE : this.device()?.vrfTable;
    if (table === this.mainTable) return undefined;
    return table === undefined
      ? this.describeAbsence()
      : `the VRF ${this.vrf} now has the table ${table}, and had ${this.mainTable} when riftd started`;
  }

  /** Another VRF whose riftd would take our nexthops for its own. */
  get twin(): string | undefined {
    if (this.vrf === undefined) return undefined;
    return this.descriptions().find(
      ({ name, vrfTable }) =>
        name !== this.vrf && vrfTable !== undefined && blockOf(vrfTable) === blockOf(this.mainTable),
    )?.name;
  }

  hasLink({ vrf }: KernelLink): boolean {
    if (this.vrf === undefined) return vrf === 0;
    const device = this.links.describe(vrf);
    return device?.name === this.vrf && device.vrfTable === this.mainTable;
  }

  hasRoute({ protocol, table }: RouteHome): boolean {
    if (protocol !== this.protocol) return false;
    return table === this.mainTable || (this.vrf === undefined && !this.links.vrfTables.has(table));
  }

  hasNexthop({ id, protocol }: { id: number; protocol: number }): boolean {
    if (protocol !== this.protocol) return false;
    return this.vrf === undefined ? id < FIRST_VRF_BLOCK * IDS_PER_BLOCK : this.isInBlock(id);
  }

  isInBlock(id: number): boolean {
    return id > this.firstNexthopId && id < this.firstNexthopId + IDS_PER_BLOCK;
  }

  private descriptions(): KernelLink[] {
    return Array.from(this.links.histories(), ({ link }) => link);
  }

  private device(): KernelLink | undefined {
    return this.descriptions().find(({ name }) => name === this.vrf);
  }

  private describeAbsence(): string {
    return this.device()
      ? `${this.vrf} is a link, but no VRF`
      : `there is no VRF ${this.vrf}: "ip vrf show" lists those that exist`;
  }
}
