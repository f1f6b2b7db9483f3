/** riftd-management and ietf-netconf-monitoring. */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { connectNetconf, IETF, texts } from '../management/netconf/fixture.ts';
import { loneMachine, Watched } from './daemon.ts';
import type { Witness } from './witness.ts';

const RIFT =
  '/ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-rift%3Arift,rift/ietf-rift:rift=rift';
const COST = `${RIFT}/interfaces=eth0/cost`;

export async function run(witness: Witness, context) {
  const machine = await loneMachine(context);
  // BFD that is not enabled gives each commit a warning.
  const global = { 'riftd:bfd': { multiplier: 5 }, overload: { overload: true, 'immediate-timeout': 9 } };
  const withCost = (cost) => machine.configure({ global, interfaces: [{ name: 'eth0', cost }] });
  await machine.start(withCost(2));
  const daemon = new Watched(witness, machine.socket);
  const call = (name, input?) => daemon.rpc(`riftd-management:${name}`, input);
  const tentative = { comment: 'a trial', 'dry-run': false, 'confirm-timeout': 600 };

  const [, file] = withCost(3);
  await call('reload');
  await call('edit', { path: COST, operation: 'merge', value: '4', ...tentative });
  await daemon.state('"unconfirmed"');
  await call('confirm');
  await call('edit', { path: `${RIFT}/global/overload/immediate-timeout`, value: '9' });
  await call('diff', { from: 1, to: 2 });
  await call('rollback', { revision: 1, ...tentative });
  await call('cancel');
  const document = readFileSync(file, 'base64');
  await call('apply', { document, 'file-name': 'riftd.json', operation: 'replace', ...tentative });
  await call('confirm');

  const client = await connectNetconf(machine.socket);
  await client.try('<lock><target><running/></target></lock>');
  await daemon.state('"locked-by-session"');
  const input = { identifier: 'riftd', version: '2026-12-24', format: 'yang' };
  const leaves = Object.entries(input).map(([name, value]) => `<${name}>${value}</${name}>`);
  const reply = await client.ask(
    `<get-schema xmlns="${IETF}netconf-monitoring">${leaves.join('')}</get-schema>`,
  );
  const [data] = texts(reply, 'data');
  expect(data).toMatch(/^module riftd /);
  witness.operation(['ietf-netconf-monitoring:get-schema'], input, { data });
  client.socket.destroy();
}
