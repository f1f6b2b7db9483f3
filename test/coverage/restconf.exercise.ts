/** riftd-restconf, with a listener that fails. Any daemon shows the library and the monitoring state. */
import { loneMachine, startWith } from './daemon.ts';
import type { Witness } from './witness.ts';

export { listenerSettingsOf as settings } from '../../src/management/restconf/tcp-listener.ts';

export async function run(witness: Witness, context) {
  const machine = await loneMachine(context);
  const absent = `${machine.directory}/absent.pem`;
  const files = `certificate: ${absent}, private-key: ${absent}, client-ca: ${absent}`;
  const daemon = await startWith(
    witness,
    machine,
    `riftd-restconf:restconf: { listener: { address: 127.0.0.1, ${files} } }`,
  );
  await daemon.state('"failure"');
}
