/** ietf-interfaces, ietf-ip and ietf-key-chain: stacked links, their neighbors, and a refused setting. */
import { loneMachine, startWith } from './daemon.ts';
import type { Witness } from './witness.ts';

const CONFIGURATION = `
ietf-interfaces:interfaces:
  interface:
    - { name: vlan, type: iana-if-type:ethernetCsmacd, ietf-ip:ipv4: { mtu: 9001 } }
ietf-key-chain:key-chains:
  key-chain: [{ name: links, key: [{ key-id: 1, crypto-algorithm: hmac-sha-256, key-string: { keystring: hush } }] }]
`;

export async function run(witness: Witness, context) {
  const machine = await loneMachine(context);
  await machine.ip(
    'link add eth0 up type veth peer name eth1',
    'link add vlan link eth0 type macvlan',
    'address add 192.0.2.1/24 dev eth0',
    'neighbor add 192.0.2.2 lladdr 02:00:00:00:00:02 dev eth0',
    'neighbor add fe80::2 lladdr 02:00:00:00:00:02 dev eth0 router nud stale',
  );
  const daemon = await startWith(witness, machine, CONFIGURATION);
  await machine.ip('link set eth1 up');
  await daemon.state('"last-change"', '"speed"');
}
