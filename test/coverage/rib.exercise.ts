/** ietf-routing: every kind of next hop, in a real daemon's RIBs and from `active-route`. */
import { withKernelState } from '../../src/linux/kernel-statistics.ts';
import { restconfInvoke } from '../../src/management/client.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { loneMachine, startWith } from './daemon.ts';
import type { Witness } from './witness.ts';

const CONFIGURATION = `
ietf-routing:routing:
  riftd:kernel: { nexthop-objects: false, preferred-source: [192.0.2.1] }
  control-plane-protocols:
    control-plane-protocol:
      - type: static
        name: static
        static-routes:
          ietf-ipv4-unicast-routing:ipv4:
            route:
              - { destination-prefix: 10.1.0.0/16, next-hop: { next-hop-address: 192.0.2.2 }, riftd:tags: [7] }
              - { destination-prefix: 10.2.0.0/16, next-hop: { special-next-hop: blackhole } }
              - { destination-prefix: 10.3.0.0/16, next-hop: { next-hop-address: 192.0.2.2 } }
          ietf-ipv6-unicast-routing:ipv6:
            route:
              - { destination-prefix: '2001:db8:1::/48', next-hop: { next-hop-address: '2001:db8::2' } }
`;

export async function run(witness: Witness, context) {
  const machine = await loneMachine(context);
  await machine.ip(
    'link add eth0 up type veth peer name eth1',
    'link set eth1 up',
    'address add 192.0.2.1/24 dev eth0',
    'address add 2001:db8::1/64 dev eth0',
    // It has riftd's metric, so the kernel refuses riftd's route.
    'route add blackhole 10.3.0.0/16 metric 2048',
  );
  const daemon = await startWith(witness, machine, CONFIGURATION);
  await daemon.state('"riftd:refusal"', ':address":"2001:db8::2"', '"fabric-source"');
  await machine.ip('route add 10.1.2.0/24 dev eth0');
  await daemon.rpc('riftd-explain:explain', { address: '10.1.2.3' });
  // Not every kernel has VRFs, so only `npm run qemu` has a real daemon in one.
  const counts = { routesWritten: 0, routesRefused: 0, repairs: 0, audits: 0, netlinkOverflows: 0 };
  const inVrf = withKernelState({}, { ...counts, vrf: 'red', table: 10, preferredSources: [] });
  witness.note(schemaRoot, JSON.parse(JSON.stringify(inVrf)));

  for (const destination of ['10.1.0.1', '10.2.0.1', '192.0.2.9', '2001:db8:1::1']) {
    const family = destination.includes(':') ? 'ipv6' : 'ipv4';
    const input = { [`ietf-${family}-unicast-routing:destination-address`]: destination };
    const path = `/restconf/data/ietf-routing:routing/ribs/rib=${family}-main/active-route`;
    const output = await restconfInvoke(machine.socket, path, 'ietf-routing', input);
    witness.operation(['ietf-routing:routing', 'ribs', 'rib', 'active-route'], input, output);
  }
}
