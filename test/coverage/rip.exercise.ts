/** ietf-rip: both versions, with a tagged route, a waiting update, a bad packet and an interface that is down. */
import { Network, VERSIONS } from '../rip/network.ts';
import type { Witness } from './witness.ts';

export function run(witness: Witness) {
  for (const { version, P, Q } of VERSIONS) {
    const net = new Network({ p: { puppet: true }, a: {}, b: {} }, 'p-a a-b a-b', version).run(1);
    net.link(3).setUp(false);
    net
      .run(0.1)
      .inject('p', [{ prefix: P, tag: 7 }])
      .inject('p', [{ prefix: Q }])
      .inject('p', Uint8Array.of(2));
    witness.simulatedState(net.fabric, 'a');
    witness.simulatedOperation(net.fabric, 'a', [{ member: 'ietf-rip:clear-rip-route' }], {
      'rip-instance': 'rip',
    });
  }
}
