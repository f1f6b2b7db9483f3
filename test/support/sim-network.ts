/** Routers on the virtual clock, for the tests of a protocol beside RIFT. Router N, from 1, has the system ID N. */
import { formatAddress } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { SimFabric } from '../../src/sim/fabric.ts';
import { stateOf } from './state.ts';

export class SimNetwork {
  readonly fabric: SimFabric;

  constructor(names: string[], seed: number) {
    const nodes = names.map((name, index) => ({ name, systemId: BigInt(index + 1), prefixes: [] }));
    this.fabric = new SimFabric({ nodes, links: [] }, { seed });
  }

  node(name: string) {
    return this.fabric.node(name);
  }

  run(seconds: number) {
    this.fabric.clock.advance(1000 * seconds);
    return this;
  }

  link(number: number) {
    return this.fabric.cables[number - 1].segment;
  }

  /** Like '3 b c': the metric in the RIB, and the routers that the kernel's route leads to. */
  route(name: string, text: string) {
    const { host, router } = this.node(name);
    const hops = host.routes
      .get(prefix(text))
      ?.hops.map(({ gateway }) => this.fabric.ownerOf(gateway)?.name ?? formatAddress(gateway));
    return hops && [router?.rib.routes.get(prefix(text))?.route.metric ?? 'kept', ...hops.sort()].join(' ');
  }

  /** Of the instance that is named after its protocol. */
  protected protocolState(name: string, protocol: 'rip' | 'isis') {
    const routing = stateOf(this.fabric, name)['ietf-routing:routing'];
    const protocols = routing['control-plane-protocols']['control-plane-protocol'];
    return protocols.find((each) => each.name === protocol)[`ietf-${protocol}:${protocol}`];
  }
}
