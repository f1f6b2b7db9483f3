/** The parts of the YANG tree that `riftctl show` prints, and how they are fetched. */

/** Reads a RESTCONF path, and gives `undefined` for data that does not exist. */
export type Get = (path: string) => Promise<unknown>;

export interface Global {
  'system-id'?: string;
  'node-level'?: number;
  'configured-level'?: number;
  'node-capabilities'?: { 'hierarchy-indications'?: string };
  'proto-major-ver'?: number;
  'proto-minor-ver'?: number;
  hal?: { 'hal-value'?: number };
  'riftd:node-name'?: string;
  'riftd:ztp-state'?: string;
}

export interface Neighbor {
  'system-id': string;
  'node-level'?: number;
  'received-source-addr'?: { ipv4?: string; ipv6?: string };
  'riftd:name'?: string;
  'riftd:up-time'?: number;
}

export interface Interface {
  name: string;
  'link-id'?: number;
  state?: string;
  'link-direction-type'?: string;
  'was-the-last-lie-accepted'?: boolean;
  'last-lie-reject-reason'?: string;
  neighbors?: (Neighbor & { 'link-id-pair'?: { 'if-name'?: string }[] })[];
  'riftd:fault'?: string;
  'riftd:dropped'?: { reason: string; packets: string }[];
}

export interface Tie {
  'tie-direction-type': string;
  originator: string;
  'tie-type': string;
  'tie-number': number;
  seq?: string;
  'remaining-lifetime'?: number;
  node?: {
    name?: string;
    level?: number;
    neighbors?: (Neighbor & { 'link-id-pair'?: object[] })[];
    'hierarchy-indications'?: { 'hierarchy-indications'?: string };
    'overload-flag'?: boolean;
    'miscabled-links'?: number[];
  };
  prefixes?: { prefixes?: { prefix: string }[] };
}

export interface KeyValue {
  key: number;
  originator: string;
  value?: string;
  targeted?: boolean;
}

export interface Instance {
  name: string;
  global?: Global;
  interfaces?: Interface[];
  database?: { ties?: Tie[] };
  'riftd:key-value-store'?: { north?: KeyValue[]; south?: KeyValue[] };
}

export interface Protocol {
  type: string;
  name: string;
  'ietf-rift:rift': Instance[];
}

export interface NextHop {
  'outgoing-interface'?: string;
  'special-next-hop'?: string;
  'riftd:gateway'?: string;
  'riftd:weight'?: number;
}

export interface Route {
  'ietf-ipv4-unicast-routing:destination-prefix'?: string;
  'ietf-ipv6-unicast-routing:destination-prefix'?: string;
  'source-protocol': string;
  active?: [null];
  'next-hop'?: NextHop & { 'next-hop-list'?: { 'next-hop'?: NextHop[] } };
  'riftd:installed'?: boolean;
  'riftd:refusal'?: string;
  'riftd:metric'?: number;
  'riftd:route-type'?: string;
}

export interface Ribs {
  rib?: { name: string; 'default-rib'?: boolean; routes?: { route?: Route[] } }[];
}

export const ROUTING = '/restconf/data/ietf-routing:routing';
export const PROTOCOLS = `${ROUTING}/control-plane-protocols/control-plane-protocol`;

/** A reply is an object of one member, which is the resource that was asked for. */
export async function resource<Value>(get: Get, path: string): Promise<Value | undefined> {
  return Object.values((await get(path)) ?? {})[0];
}

/** Every RIFT instance, with its keys and one of its parts, so that a large database is read only on demand. */
export async function fetchInstances(get: Get, part: Exclude<keyof Instance, 'name'>): Promise<Protocol[]> {
  type Configured = Omit<Protocol, 'ietf-rift:rift'> & Partial<Protocol>;
  const configured = await resource<Configured[]>(get, `${PROTOCOLS}?content=config`);
  const protocols: Protocol[] = [];
  for (const { type, name, 'ietf-rift:rift': known = [] } of configured ?? []) {
    const list = `${PROTOCOLS}=${encodeURIComponent(type)},${encodeURIComponent(name)}/ietf-rift:rift`;
    const instances: Instance[] = [];
    for (const instance of known) {
      const path = `${list}=${encodeURIComponent(instance.name)}/${part}`;
      instances.push({ name: instance.name, [part]: await resource(get, path) });
    }
    if (instances.length > 0) protocols.push({ type, name, 'ietf-rift:rift': instances });
  }
  return protocols;
}

/** The protocols of the module that has this container, each with that alone, or with some `fields` of it. */
export async function fetchProtocols<Member extends string, Data>(
  get: Get,
  member: Member,
  fields?: string,
): Promise<({ type: string; name: string } & Record<Member, Data>)[]> {
  const configured = await resource<{ type: string; name: string }[]>(
    get,
    `${PROTOCOLS}?content=config&fields=type;name`,
  );
  const wanted = (configured ?? []).filter(({ type }) => type.split(':')[0] === member.split(':')[0]);
  return Promise.all(
    wanted.map(async ({ type, name }) => {
      const path = `${PROTOCOLS}=${encodeURIComponent(type)},${encodeURIComponent(name)}/${member}`;
      const data = await resource(get, fields === undefined ? path : `${path}?fields=${fields}`);
      return { type, name, ...({ [member]: data ?? {} } as Record<Member, Data>) };
    }),
  );
}

export function protocolsDocument(protocols: readonly object[]): object {
  const list = protocols.length > 0 ? { 'control-plane-protocol': protocols } : {};
  return { 'ietf-routing:routing': { 'control-plane-protocols': list } };
}

export async function fetchRibs(get: Get): Promise<Ribs> {
  return (await resource<Ribs>(get, `${ROUTING}/ribs`)) ?? {};
}
