/** riftd-monitoring, with a listener that fails and an interface that is missing. */
import { loneMachine, Watched } from './daemon.ts';
import type { Witness } from './witness.ts';

export { metricsSettingsOf as settings } from '../../src/management/metrics/listener.ts';

export async function run(witness: Witness, context) {
  const machine = await loneMachine(context);
  const metrics = { 'riftd-monitoring:metrics': { listener: { address: '192.0.2.1' } } };
  await machine.start(machine.configure({ interfaces: [{ name: 'eth0' }] }, {}, metrics));
  const daemon = new Watched(witness, machine.socket);
  await daemon.state('"failure"');
  await daemon.rpc('riftd-monitoring:diagnose');
}
