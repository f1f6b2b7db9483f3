/** ietf-rift, with puppets that fill the optional fields which riftd itself never sends. */
import { address } from '../../src/net/address.ts';
import { prefixList, Puppet } from '../support/puppet.ts';
import { everyInterface, fabricOf } from '../support/sim.ts';
import { listen, riftAction } from '../support/state.ts';
import type { Witness } from './witness.ts';

const CHILD = '0000.0000.0000.0384';

function sendTie(puppet: Puppet, tieid, element) {
  const header = { tieid, seq_nr: 1n, origination_time: { AS_sec: 1n }, origination_lifetime: 604_800 };
  puppet.tieBody(puppet.body({ tie: { header, element } }));
}

function describe(puppet: Puppet, direction: 'North' | 'South') {
  const pair = { local_id: 5, remote_id: 1, platform_interface_index: 5, platform_interface_name: 'swp5' };
  const link = { level: 1, cost: 1, bandwidth: 100, link_ids: [{ ...pair, address_families: [3] }] };
  const node = {
    ...{ level: puppet.level, name: 'x'.repeat(600), neighbors: [[1000n, link]], flags: { overload: false } },
    ...{ pod: 1, fabric_id: 1, startup_time: 1n, miscabled_links: [6], same_plane_tofs: [7n] },
    capabilities: { protocol_minor_version: 0, flood_reduction: true, hierarchy_indications: 0 },
  };
  sendTie(puppet, puppet.id(direction, 'Node'), { node });
}

export function run(witness: Witness) {
  const keyValues = [{ direction: 'south', key: 0x0101_0001, value: Uint8Array.of(1), targets: 'leaves' }];
  const settings = { level: 1, systemId: 1000n, keyValues, ...everyInterface({ label: 16 }) };
  const fabric = fabricOf({ node: settings }).start();
  const events = listen(fabric, 'node');
  const look = () => witness.simulatedState(fabric, 'node');

  const [child, parent, stray] = [0, 2, 9].map(
    (level, i) => new Puppet(fabric, 'node', level, BigInt(900 + i)),
  );
  const { port } = child.cable.ends[0];
  port.change({ addresses: [...port.link.addresses, { address: address('192.0.2.1'), prefixLength: 24 }] });
  for (const puppet of [child, parent]) puppet.connect({ name: 'puppet', pod: 1, fabric_id: 1, label: 17 });
  child.lie({ holdtime: 60 }, { source: address('192.0.2.2'), destination: address('224.0.0.121') });
  stray.lie();
  stray.sendBytes(Uint8Array.of(0), 914);

  const attributes = { tags: [1n], loopback: true, directly_attached: true, from_link: 5, label: 18 };
  const monotonic_clock = { timestamp: { AS_sec: 1n }, transactionid: 1 };
  const prefixes = prefixList(['10.0.0.0/8'], { ...attributes, monotonic_clock });
  sendTie(child, child.id('North', 'Prefix'), { prefixes });
  sendTie(child, child.id('North', 'KeyValue'), {
    keyvalues: { keyvalues: [[0x0101_0002, { value: Uint8Array.of(2) }]] },
  });
  sendTie(child, child.id('North', 'Node'), { prefixes });
  describe(parent, 'South');
  describe(child, 'North');
  look();
  fabric.clock.advance(6000);
  stray.lie();
  fabric.clock.advance(1000);
  look();

  for (const action of [
    'statistics/spf-statistics=n-spf/clear-spf-statistics',
    'statistics/interfaces=eth1/clear-intf-statistics',
    `statistics/neighbors=${CHILD}/clear-nbr-statistics`,
    `interfaces=eth1/neighbors=${CHILD}/clear-neighbor`,
    'interfaces=eth2/clear-all-neighbors',
  ]) {
    witness.simulatedOperation(fabric, 'node', riftAction(action));
  }
  stray.cable.segment.setUp(false);
  fabric.clock.advance(1);
  look();
  for (const event of events) witness.notification(event);
}
