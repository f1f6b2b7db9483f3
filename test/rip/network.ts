/** RIP routers on the virtual clock, configured through the model. */
import { address } from '../../src/net/address.ts';
import { formatPrefix, prefix } from '../../src/net/prefix.ts';
import { DIALECTS } from '../../src/rip/wire/dialects.ts';
import { readSeal } from '../../src/rip/wire/authentication.ts';
import { withHeader } from '../../src/rip/wire/message.ts';
import { routerConfigOf } from '../../src/router/model/config.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateTree } from '../../src/yang/validate.ts';
import { SimNetwork } from '../support/sim-network.ts';

export interface RouterSpec {
  /** Members of `rip`. */
  rip?: object;
  /** Members of each `interface`, and by its name, of one. */
  each?: object;
  on?: Record<string, object>;
  /** Static blackholes, which it redistributes. */
  has?: string[];
  /** Beside `routing`. */
  top?: object;
  protocols?: object[];
  /** It runs nothing, and a test speaks for it. */
  puppet?: boolean;
}

export class Network extends SimNetwork {
  readonly dialect;
  /** Every RIP packet on any link. */
  readonly seen = [];

  /** `links` is like 'a-b b-c-d'. Link N, from 1, is `ethN` at each end, with the subnet 192.0.N.0/24 and hosts from 1. */
  constructor(
    readonly specs: Record<string, RouterSpec>,
    links: string,
    readonly version = 'ripv2',
    seed = 1,
  ) {
    super(Object.keys(specs), seed);
    this.dialect = DIALECTS[version];
    links.split(' ').forEach((link, index) => {
      const cable = this.fabric.connect(link.split('-'), ({ addresses }, end) => ({
        name: `eth${index + 1}`,
        addresses: [
          ...addresses,
          { address: address(`192.0.${index + 1}.${end + 1}`), prefixLength: 24 },
          { address: address(`2001:db8:${index + 1}::${end + 1}`), prefixLength: 64 },
        ],
      }));
      const perfect = cable.segment.medium;
      cable.segment.medium = (frame, from) => {
        if (frame.sourcePort === this.dialect.port)
          this.record(frame, cable.ends.find(({ port }) => port === from).node.name, index + 1);
        return perfect(frame, from);
      };
    });
    this.fabric.clock.advance(0);
    for (const name of Object.keys(specs)) this.configure(name, {});
    for (const [name, { puppet }] of Object.entries(specs)) if (!puppet) this.fabric.node(name).start();
  }

  configure(name: string, changes: RouterSpec) {
    const node = this.fabric.node(name);
    const { rip, each, on, has = [], top, protocols = [] } = Object.assign(this.specs[name], changes);
    const list = [...node.host.ports.values()].map(({ link }) => ({
      interface: link.name,
      ...each,
      ...on?.[link.name],
    }));
    const route = has.map((text) => ({
      'destination-prefix': text,
      'next-hop': { 'special-next-hop': 'blackhole' },
    }));
    const family = `ietf-ipv${this.dialect.family}-unicast-routing:ipv${this.dialect.family}`;
    const all = [
      {
        type: `ietf-rip:${this.version}`,
        name: 'rip',
        'ietf-rip:rip': { redistribute: { static: {} }, interfaces: { interface: list }, ...rip },
      },
      ...(route.length > 0
        ? [{ type: 'static', name: 'static', 'static-routes': { [family]: { route } } }]
        : []),
      ...protocols,
    ];
    const tree = validateTree(
      { ...top, 'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': all } } },
      schemaRoot,
    );
    node.others = routerConfigOf(tree, { systemId: () => 1n, hostName: name });
    node.reconfigure(node.config);
    return this;
  }

  instance(name: string) {
    return this.fabric.node(name).router.rip.instances[0];
  }

  state(name: string) {
    return this.protocolState(name, 'rip');
  }

  /** The metrics that a router has sent for a prefix since the last call, with the seconds at which it did. */
  said(name: string, text: string, link?: number) {
    const packets = this.seen
      .splice(0)
      .filter((each) => each.sender === name && each.link === (link ?? each.link));
    return packets.flatMap(({ at, entries }) =>
      entries.filter((entry) => entry.prefix === text).map((entry) => ({ at, ...entry })),
    );
  }

  /** Sends entries, or a whole message, as a router on its first link. */
  inject(name: string, content: Uint8Array | object[], frame = {}) {
    const { dialect } = this;
    const [port] = this.fabric.node(name).host.ports.values();
    const entries = (list) =>
      list.map(({ prefix: text, nextHop, ...rest }) => ({
        metric: 1,
        tag: 0,
        ...rest,
        prefix: prefix(text),
        nextHop: nextHop && address(nextHop),
      }));
    const payload = Array.isArray(content)
      ? withHeader(2, dialect.version, dialect.write(entries(content)))
      : content;
    const source = port.link.addresses[dialect.family === 4 ? 1 : 0].address;
    port.segment.send(
      {
        payload,
        source,
        sourcePort: dialect.port,
        destination: dialect.group,
        port: dialect.port,
        hopLimit: 255,
        ...frame,
      },
      port,
    );
    return this.run(0.05);
  }

  private record(frame, sender: string, link: number) {
    let entries = [];
    try {
      const body = this.dialect.family === 4 ? readSeal(frame.payload).body : frame.payload.subarray(4);
      entries =
        frame.payload[0] === 2
          ? this.dialect
              .read(body, [])
              .map((entry) => ({ ...entry, prefix: entry.prefix && formatPrefix(entry.prefix) }))
          : [];
    } catch {
      // A test sent junk.
    }
    this.seen.push({
      at: this.fabric.clock.now() / 1000,
      sender,
      link,
      frame,
      entries,
      isResponse: frame.payload[0] === 2,
    });
  }
}

export const VERSIONS = [
  {
    version: 'ripv2',
    P: '10.1.0.0/16',
    Q: '10.2.0.0/16',
    cover: '10.0.0.0/8',
    ALL: '0.0.0.0/0',
    mode: 'ipv4',
  },
  { version: 'ripng', P: 'fd00:1::/32', Q: 'fd00:2::/32', cover: 'fd00::/16', ALL: '::/0', mode: 'ipv6' },
];

export function prefixSet(mode: string, text: string) {
  const length = Number(text.split('/')[1]);
  const list = [{ 'ip-prefix': text, 'mask-length-lower': length, 'mask-length-upper': length }];
  return {
    'defined-sets': {
      'prefix-sets': { 'prefix-set': [{ name: 'set', mode, prefixes: { 'prefix-list': list } }] },
    },
  };
}

export function policy(conditions: object, actions: object) {
  const statement = [{ name: 'only', conditions, actions: { 'policy-result': 'accept-route', ...actions } }];
  return { 'policy-definitions': { 'policy-definition': [{ name: 'policy', statements: { statement } }] } };
}
