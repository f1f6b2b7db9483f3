/** ietf-isis: a ring with alternates and a LAN, an LSP with every TLV, both RPCs, and every notification. */
import { everyTlv, INCIDENTS, lsp, passwordTlv, scene } from './isis-incidents.ts';
import { Network, P2P } from '../isis/network.ts';
import type { Witness } from './witness.ts';

function showState(witness: Witness) {
  const each = { ...P2P, tag: [7], 'fast-reroute': { lfa: { enabled: true } } };
  const on = { eth1: { 'interface-type': 'broadcast' } };
  const net = new Network(
    { a: { each, on }, b: { each, on }, c: { each }, d: { each }, e: { each } },
    'a-b a-c b-c a-d d-b a-e a-e',
  ).run(30);
  net.link(7).setUp(false);
  net.port('e', 6).change({ addresses: net.port('e', 6).link.addresses.slice(1) });
  net
    .inject('b', 1, lsp('0000000000ff0000', [...passwordTlv('secret'), ...everyTlv()], { flags: 0xff }))
    .inject('b', 1, Uint8Array.of(0x83))
    .run(1);
  witness.simulatedState(net.fabric, 'a');
  const input = { 'routing-protocol-instance-name': 'isis', level: 'level-1' };
  const call = (member, more) =>
    witness.simulatedOperation(net.fabric, 'a', [{ member }], { ...input, ...more });
  call('ietf-isis:clear-adjacency', { interface: 'eth1' });
  call('ietf-isis:clear-database', {});
}

export function run(witness: Witness) {
  showState(witness);
  for (const [name, provoke] of Object.entries(INCIDENTS)) {
    const { net, events } = scene();
    provoke(net);
    for (const event of events) if (`ietf-isis:${name}` in event) witness.notification(event);
  }
}
