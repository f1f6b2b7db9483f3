/** Every client's sessions, as a `control-plane-protocol` entry with ietf-bfd-ip-sh (RFC 9314). */
import { formatAddress } from '../../net/address.ts';
import type { BfdSessionReport, BfdState, BfdStatistics } from '../../protocol/bfd-report.ts';
import { lazily } from '../../protocol/lazy.ts';
import { namesOf } from '../../protocol/links.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import { BFD_PROTOCOL_TYPE, type BfdSessionConfig } from '../config.ts';
import type { ConfiguredSessions } from '../configured-sessions.ts';
import { AUTHENTICATION_NAMES } from '../wire/authentication.ts';
import { CONTROL_PORT, DIAGNOSTIC_NAMES } from '../wire/packet.ts';

const LARGEST_UINT32 = 2 ** 32 - 1;

export const stateName = (state: BfdState): string => (state === 'admin-down' ? 'adminDown' : state);
export const timeOf = (at: number | undefined): string | undefined =>
  at === undefined ? at : formatTime(at);

function runningState(session: BfdSessionReport): StateNode {
  const { state, diagnostic, transmitInterval, remote } = session;
  const authentication = remote && AUTHENTICATION_NAMES[session.remoteAuthenticationType ?? 0];
  return {
    'session-index': session.discriminator,
    'local-state': stateName(state),
    'remote-state': stateName(remote?.state ?? 'down'),
    'local-diagnostic': DIAGNOSTIC_NAMES[diagnostic],
    'remote-diagnostic': remote && DIAGNOSTIC_NAMES[remote.diagnostic],
    'remote-authenticated': authentication !== undefined,
    'remote-authentication-type': authentication,
    'detection-mode': 'async-without-echo',
    'negotiated-tx-interval': transmitInterval,
    'negotiated-rx-interval': remote?.transmitInterval,
    // The wire has room for times that the model has not.
    'detection-time': remote && Math.min(remote.multiplier * remote.transmitInterval, LARGEST_UINT32),
  };
}

function statisticsState(statistics: BfdStatistics): StateNode {
  return {
    'create-time': timeOf(statistics.createdAt),
    'last-down-time': timeOf(statistics.lastDownAt),
    'last-up-time': timeOf(statistics.lastUpAt),
    'down-count': statistics.downs,
    'admin-down-count': statistics.adminDowns,
    'receive-packet-count': String(statistics.received + statistics.invalid),
    'send-packet-count': String(statistics.sent),
    'receive-invalid-packet-count': String(statistics.invalid),
    'send-failed-packet-count': String(statistics.unsent),
  };
}

function sessionState(linkName: string, session: BfdSessionReport): StateNode {
  return {
    interface: printable(linkName),
    'dest-addr': formatAddress(session.destination),
    'source-addr': formatAddress(session.source),
    'path-type': 'ietf-bfd-types:path-ip-sh',
    'ip-encapsulation': true,
    'local-discriminator': session.discriminator,
    'remote-discriminator': session.remote?.discriminator ?? 0,
    'remote-multiplier': session.remote?.multiplier,
    'source-port': session.sourcePort,
    'dest-port': CONTROL_PORT,
    'session-running': runningState(session),
    'session-statistics': statisticsState(session.statistics),
    'riftd-bfd:fault': session.fault && printable(session.fault),
  };
}

function unopenedState(config: BfdSessionConfig, fault: string): StateNode {
  return {
    interface: config.interface,
    'dest-addr': formatAddress(config.destination),
    'session-running': { 'local-state': config.adminDown ? 'adminDown' : 'down' },
    'riftd-bfd:fault': fault,
  };
}

interface Entry {
  readonly state: BfdState;
  describe(): StateNode;
}

/** No entry while BFD is neither configured nor used. */
export function bfdProtocolState({ host, config, faults }: ConfiguredSessions): StateNode[] {
  const { sessions, drops } = host.bfd.report();
  const entries = new Map<string, Entry>();
  const configured = new Set(config?.sessions.map((each) => `${each.interface} ${each.destination}`));
  for (const session of sessions) {
    // A session outlives its link for a moment, and by then the name may be another link's.
    const link = host.links.byIndex(session.linkIndex);
    if (!link) continue;
    const name = namesOf(link).find((each) => configured.has(`${each} ${session.destination}`)) ?? link.name;
    entries.set(`${name} ${session.destination}`, {
      state: session.state,
      describe: () => sessionState(name, session),
    });
  }
  for (const [wanted, fault] of faults) {
    const state = wanted.adminDown ? 'admin-down' : 'down';
    entries.set(`${wanted.interface} ${wanted.destination}`, {
      state,
      describe: () => unopenedState(wanted, fault),
    });
  }
  if (!config && entries.size === 0) return [];

  const count = (...states: BfdState[]): number =>
    [...entries.values()].filter(({ state }) => states.includes(state)).length;
  const summary = {
    'number-of-sessions': entries.size,
    'number-of-sessions-up': count('up'),
    'number-of-sessions-down': count('down', 'init'),
    'number-of-sessions-admin-down': count('admin-down'),
  };
  const singleHop = {
    summary,
    sessions: {
      session: lazily(
        () => entries.values(),
        (entry) => entry.describe(),
      ),
    },
    'riftd-bfd:dropped': Object.entries(drops).map(([reason, packets]) => ({
      reason,
      packets: String(packets),
    })),
  };
  const name = config?.protocolName ?? 'bfd';
  return [{ type: BFD_PROTOCOL_TYPE, name, 'ietf-bfd:bfd': { summary, 'ietf-bfd-ip-sh:ip-sh': singleHop } }];
}
