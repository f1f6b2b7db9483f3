/** ietf-bfd-ip-sh: a signed session that falls and comes back, one that cannot start, and a junk packet. */
import { explicitKey } from '../../src/protocol/key-chains.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { FAST } from '../bfd/fixture.ts';
import { fabricOf } from '../support/sim.ts';
import { listen } from '../support/state.ts';
import type { Witness } from './witness.ts';

export function run(witness: Witness) {
  const fabric = fabricOf({ a: {}, b: {} }, 'a-b').start();
  const events = listen(fabric, 'a');
  const authentication = { keys: [explicitKey(1, 'ietf-key-chain:sha-1', 'hush')], meticulous: true };
  const [{ segment, ends }] = fabric.cables;
  const addresses = ends.map(({ port }) => port.link.addresses[0].address);
  ends.forEach(({ node }, end) => {
    const session = { destination: addresses[1 - end], timers: FAST, adminDown: false, authentication };
    const sessions = ['eth1', 'absent0'].map((name) => ({ ...session, interface: name }));
    node.router.reconfigure({ rift: [], staticRoutes: [], bfd: { protocolName: 'bfd', sessions } });
  });
  for (const medium of [PERFECT_MEDIUM, () => [], PERFECT_MEDIUM]) {
    segment.medium = medium;
    fabric.clock.advance(5000);
  }
  const [destination, source] = addresses;
  segment.send({ payload: Buffer.alloc(1), source, destination, hopLimit: 255, port: 3784 }, ends[1].port);
  fabric.clock.advance(1);
  witness.simulatedState(fabric, 'a');
  for (const event of events) witness.notification(event);
}
