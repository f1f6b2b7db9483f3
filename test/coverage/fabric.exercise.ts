/** A leaf, a spine and a top node, as real daemons, while a spine disaggregates and a cable is wrong. */
import { restconfInvoke } from '../../src/management/client.ts';
import { converged, startLab, topologyOf } from '../system/labs.ts';
import { Watched } from './daemon.ts';
import type { Witness } from './witness.ts';

const FABRIC = topologyOf(`
nodes:
  - { name: top, level: 2 }
  - { name: spine1, level: 1 }
  - { name: spine2, level: 1 }
  - { name: leaf1, level: 0, prefixes: [10.1.0.0/24, 'fd00:1::/64'] }
  - { name: leaf2, level: 0, prefixes: [10.2.0.0/24] }
links: [[top, spine1], [top, spine2], [spine1, leaf1], [spine1, leaf2], [spine2, leaf1], [spine2, leaf2]]
`);
const INSTANCE =
  'ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-rift%3Arift,rift/ietf-rift:rift=default';

export async function run(witness: Witness, context) {
  const lab = await startLab(context, FABRIC);
  const [top, spine, leaf] = ['top', 'spine1', 'leaf2'].map(
    (name) => new Watched(witness, lab.node(name).files.socket),
  );
  await converged(lab, FABRIC);
  await lab.cut('spine2', 'leaf1');
  await leaf.state('"riftd:route-type":"positive-disaggregation"');
  await spine.state('"tie-type":"positive-disaggregation-prefix"');
  await top.state('"tie-type":"prefix"');

  const [link] = lab.node('leaf2').ports.keys();
  const action = `/restconf/data/${INSTANCE}/interfaces=${link}/clear-all-neighbors`;
  await restconfInvoke(leaf.socket, action, 'ietf-rift');
  await leaf.state('an operator cleared the neighbor');

  const notified = await top.subscribe();
  await top.rpc('riftd-management:edit', { path: `/${INSTANCE}/global/configured-level`, value: '5' });
  await notified(
    /riftd-management:commit[^]*ietf-rift:error-set|ietf-rift:error-set[^]*riftd-management:commit/,
  );
  await lab.down();
}
