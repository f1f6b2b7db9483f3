/** What the schema cannot say of a next hop. The configuration and the RPCs are held to the same. */
import { addressFamily, formatAddress, isLinkLocal, isMulticast, UNSPECIFIED } from '../../net/address.ts';
import { BadInput } from '../../text/failure.ts';
import { quote } from '../../yang/explain.ts';
import {
  FIRST_PROTOCOL_NEXTHOP,
  MAIN_RIBS,
  membersOf,
  MOST_RIBS,
  type NexthopConfig,
  type RibFamily,
} from './config.ts';

export interface Surroundings {
  readonly name: string;
  readonly family: RibFamily;
  hasNexthop(id: number): boolean;
  hasLink(name: string): boolean;
  familyOfRib(name: string): RibFamily | undefined;
}

export const familyName = (family: RibFamily): string => (family === 'mpls' ? 'MPLS' : `IPv${family}`);

export function checkNexthop({ id, way }: NexthopConfig, rib: Surroundings): void {
  const wrongFamily = (what: string): BadInput =>
    new BadInput(`${what} does not suit the ${familyName(rib.family)} RIB ${quote(rib.name)}`);
  if (id !== undefined && id >= FIRST_PROTOCOL_NEXTHOP)
    throw new BadInput(`nexthop-id ${id} is reserved; stay below ${FIRST_PROTOCOL_NEXTHOP}`);
  if (!way && id === undefined) throw new BadInput('the next hop is empty');
  for (const member of way ? membersOf(way) : [id!]) {
    if (way && member === id) throw new BadInput(`next hop ${id} refers to itself`);
    if (!rib.hasNexthop(member)) throw new BadInput(`the RIB ${quote(rib.name)} has no next hop ${member}`);
  }
  const address = way?.kind === 'address' ? way.address : way?.kind === 'link' ? way.gateway : undefined;
  if (address !== undefined) {
    const text = formatAddress(address);
    if (rib.family === 6 && addressFamily(address) === 4) throw wrongFamily(`the gateway ${text}`);
    if (isMulticast(address) || address === UNSPECIFIED[addressFamily(address)])
      throw new BadInput(`${text} cannot be a gateway`);
    if (way?.kind === 'address' && isLinkLocal(address))
      throw new BadInput(`the link-local gateway ${text} needs an outgoing-interface`);
  }
  if (way?.kind === 'link' && !rib.hasLink(way.name))
    throw new BadInput(`there is no interface ${quote(way.name)}`);
  if (way?.kind === 'special' && way.family && way.family !== rib.family)
    throw wrongFamily(`${familyName(way.family)} decapsulation`);
  if (way?.kind === 'special' && rib.family === 'mpls') throw wrongFamily('a special next hop');
  if (way?.kind === 'labels' && way.removes !== undefined && rib.family !== 'mpls')
    throw wrongFamily('a swap or a pop');
  if (way?.kind !== 'rib') return;
  const family = rib.familyOfRib(way.name);
  if (family === undefined) throw new BadInput(`there is no RIB ${quote(way.name)}`);
  if (way.name === rib.name) throw new BadInput(`the RIB ${quote(way.name)} cannot look up in itself`);
  if (family !== rib.family) throw wrongFamily(`the ${familyName(family)} RIB ${quote(way.name)}`);
}

/** `others` are the families of the RIBs beside this one. */
export function checkRib(
  name: string,
  family: RibFamily,
  checksReversePath: boolean,
  others: readonly RibFamily[],
): void {
  const mainOf = ([4, 6] as const).find((each) => MAIN_RIBS[each] === name);
  if (mainOf && mainOf !== family) throw new BadInput(`the RIB ${quote(name)} is ${familyName(mainOf)}`);
  if (others.length >= MOST_RIBS) throw new BadInput(`there can be at most ${MOST_RIBS} RIBs`);
  if (family !== 'mpls') return;
  if (others.includes('mpls'))
    throw new BadInput(`${quote(name)} would be a second MPLS RIB, and Linux has one table of labels`);
  if (checksReversePath) throw new BadInput(`ip-rpf-check does not suit the MPLS RIB ${quote(name)}`);
}
