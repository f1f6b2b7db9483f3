/** IS-IS routers on the virtual clock, configured through the model. */
import { address } from '../../src/net/address.ts';
import { routerConfigOf } from '../../src/router/model/config.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateTree } from '../../src/yang/validate.ts';
import { SimNetwork } from '../support/sim-network.ts';

export interface RouterSpec {
  /** Members of `isis`. */
  isis?: object;
  /** Members of each `interface` with a cable, and by its name, of any one. */
  each?: object;
  on?: Record<string, object>;
  /** Beside `routing`. */
  top?: object;
  protocols?: object[];
}

export const P2P = { 'interface-type': 'point-to-point' };

/**
 * Router N, from 1, has the system ID N, the area 49.0001, and 10.0.0.N/32 and fd00::N/128 on `lo`.
 * `links` is like 'a-b b-c-d'. Link N, from 1, is `ethN` at each end, with the subnet 192.0.N.0/24 and hosts from 1.
 */
export class Network extends SimNetwork {
  constructor(
    readonly specs: Record<string, RouterSpec>,
    links: string,
    { seed = 1, numbered = true } = {},
  ) {
    super(Object.keys(specs), seed);
    for (const [index, name] of Object.keys(specs).entries()) {
      const n = index + 1;
      const addresses = [
        { address: address(`10.0.0.${n}`), prefixLength: 32 },
        { address: address(`fd00::${n}`), prefixLength: 128 },
      ];
      this.node(name).host.addPort({ name: 'lo', loopback: true, addresses });
      this.node(name).keepsCheckpoints = true;
    }
    links.split(' ').forEach((link, index) =>
      this.fabric.connect(link.split('-'), ({ addresses }, end) => ({
        name: `eth${index + 1}`,
        addresses: [
          ...addresses,
          ...(numbered ? [{ address: address(`192.0.${index + 1}.${end + 1}`), prefixLength: 24 }] : []),
        ],
      })),
    );
    for (const name of Object.keys(specs)) this.configure(name, {});
    this.fabric.start();
  }

  configure(name: string, changes: RouterSpec) {
    const node = this.node(name);
    const { isis, each, on, top, protocols = [] } = (this.specs[name] = { ...this.specs[name], ...changes });
    const list = [...node.host.ports.values()].map(({ link }) => ({
      name: link.name,
      ...(!link.loopback && each),
      ...on?.[link.name],
    }));
    const own = {
      type: 'ietf-isis:isis',
      name: 'isis',
      'ietf-isis:isis': { 'area-address': ['49.0001'], interfaces: { interface: list }, ...isis },
    };
    const routing = { 'control-plane-protocols': { 'control-plane-protocol': [own, ...protocols] } };
    const tree = validateTree({ ...top, 'ietf-routing:routing': routing }, schemaRoot);
    node.others = routerConfigOf(tree, { systemId: () => node.config.systemId, hostName: name });
    node.reconfigure(node.config);
    return this;
  }

  port(name: string, link: number) {
    return this.fabric.cables[link - 1].ends.find(({ node }) => node.name === name).port;
  }

  instance(name: string) {
    return this.node(name).router.isis.instances[0];
  }

  state(name: string) {
    return this.protocolState(name, 'isis');
  }

  /** Puts a PDU on a link as if the router had sent it. */
  inject(name: string, link: number, payload: Uint8Array) {
    const port = this.port(name, link);
    port.segment.send({ payload, macs: { source: port.link.mac, destination: '09:00:2b:00:00:05' } }, port);
    return this.run(0.01);
  }
}
