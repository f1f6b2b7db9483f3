/** What the tests of BFD in real daemons share. */
import { expect } from 'vitest';

/** Fast packets, and a detection time that a loaded machine does not reach by accident. */
export const PATIENT = { 'min-interval': 50_000, 'local-multiplier': 20 };

export function bfdConfig(sessions, interfaces?) {
  const bfd = { 'ietf-bfd-ip-sh:ip-sh': { sessions: { session: sessions }, interfaces } };
  const protocol = { type: 'ietf-bfd-types:bfdv1', name: 'watch', 'ietf-bfd:bfd': bfd };
  return { 'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } } };
}

/** The sessions of a lab's node or of a machine, each with its running state and statistics spread out. */
export async function sessionsOf(node) {
  const text = await (node.show?.('bfd', '--json') ?? node.output(['riftctl', 'show', 'bfd', '--json']));
  const [protocol] =
    JSON.parse(text)['ietf-routing:routing']['control-plane-protocols']['control-plane-protocol'];
  return protocol['ietf-bfd:bfd']['ietf-bfd-ip-sh:ip-sh'].sessions.session.map((session) => ({
    ...session,
    ...session['session-running'],
    ...session['session-statistics'],
  }));
}

export const becomes = (read) => expect.poll(read, { timeout: 30_000, interval: 200 });

export function sessionsBecome(node, count, expected) {
  return becomes(() => sessionsOf(node)).toMatchObject(Array(count).fill(expected));
}
