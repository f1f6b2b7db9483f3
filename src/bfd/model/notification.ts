/** The notification of ietf-bfd-ip-sh (RFC 9314). */
import { formatAddress } from '../../net/address.ts';
import type { BfdSessionReport } from '../../protocol/bfd-report.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { DIAGNOSTIC_NAMES } from '../wire/packet.ts';
import { stateName, timeOf } from './state.ts';

/** `previousAt` is the time of the session's change before this one. */
export function stateChange(
  linkName: string,
  session: BfdSessionReport,
  previousAt: number | undefined,
): StateNode {
  return {
    'ietf-bfd-ip-sh:singlehop-notification': {
      'local-discr': session.discriminator,
      'remote-discr': session.remote?.discriminator ?? 0,
      'new-state': stateName(session.state),
      'state-change-reason': DIAGNOSTIC_NAMES[session.diagnostic],
      'time-of-last-state-change': timeOf(previousAt),
      'dest-addr': formatAddress(session.destination),
      'source-addr': formatAddress(session.source),
      'session-index': session.discriminator,
      'path-type': 'ietf-bfd-types:path-ip-sh',
      interface: printable(linkName),
      'echo-enabled': false,
    },
  };
}
