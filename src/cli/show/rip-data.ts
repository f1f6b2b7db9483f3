/** The parts of `ietf-rip` that the commands read. */
import { fetchProtocols, type Get } from './data.ts';

export interface RipRoute {
  'ipv4-prefix'?: string;
  'ipv6-prefix'?: string;
  interface?: string;
  'route-type': string;
  metric: number;
  'expire-time'?: number;
  deleted: boolean;
  holddown: boolean;
  inactive: boolean;
  'riftd-rip:tag'?: number;
  'riftd-rip:path'?: { 'next-hop': string; interface: string }[];
}

interface RipNeighbor {
  'ipv4-address'?: string;
  'ipv6-address'?: string;
  'last-update'?: string;
  'bad-packets-rcvd': number;
  'bad-routes-rcvd': number;
  'riftd-rip:interface': string[];
}

interface RipInterface {
  interface: string;
  'oper-status'?: string;
  'next-full-update'?: number;
  statistics?: Record<'bad-packets-rcvd' | 'bad-routes-rcvd', number>;
  'riftd-rip:fault'?: string;
  'riftd-rip:dropped'?: { latest: string }[];
}

interface Family {
  neighbors?: { neighbor?: RipNeighbor[] };
  routes?: { route?: RipRoute[] };
}

export interface Rip {
  interfaces?: { interface?: RipInterface[] };
  ipv4?: Family;
  ipv6?: Family;
}

const FIELDS = {
  interfaces: 'interfaces',
  neighbors: 'ipv4/neighbors;ipv6/neighbors',
  routes: 'ipv4/routes;ipv6/routes',
};

export function fetchRip(
  get: Get,
  part?: keyof typeof FIELDS,
): Promise<{ type: string; name: string; 'ietf-rip:rip': Rip }[]> {
  return fetchProtocols<'ietf-rip:rip', Rip>(get, 'ietf-rip:rip', part && FIELDS[part]);
}

/** An instance has one family. */
export const familyOf = ({ ipv4, ipv6 }: Rip): Family => ipv4 ?? ipv6 ?? {};
