/** The metrics and findings of every client's sessions. */
import { formatAddress } from '../net/address.ts';
import { BFD_DROPS, type BfdSessionReport } from '../protocol/bfd-report.ts';
import type { Host } from '../protocol/host.ts';
import { counter, gauge, type Monitored, type Values } from '../protocol/monitoring.ts';

const CURE =
  'Enable BFD on the peer with the same keys, and let UDP port 3784 through. riftctl show bfd counts the drops.';
const SOCKET_CURE =
  'Remove the cause, and riftd tries again. ss -ulpn sport = 3784 shows who has the port; FRR shares it from 8.4 on.';

export function monitorBfd({ bfd, links }: Pick<Host, 'bfd' | 'links'>): Monitored {
  const linkOf = ({ linkIndex }: BfdSessionReport): string =>
    links.byIndex(linkIndex)?.name ?? `#${linkIndex}`;
  return {
    metrics() {
      const { sessions, drops } = bfd.report();
      const each = (value: (session: BfdSessionReport) => number): Values =>
        sessions.map((session) => [
          { interface: linkOf(session), peer: formatAddress(session.destination) },
          value(session),
        ]);
      const dropped: Values = BFD_DROPS.map((reason) => [{ reason }, drops[reason] ?? 0]);
      return [
        gauge(
          'bfd_session_up',
          'Whether the session is Up.',
          each(({ state }) => (state === 'up' ? 1 : 0)),
        ),
        counter(
          'bfd_session_downs_total',
          'Times that the session fell.',
          each(({ statistics }) => statistics.downs),
        ),
        counter(
          'bfd_packets_received_total',
          'BFD packets received.',
          each(({ statistics }) => statistics.received),
        ),
        counter(
          'bfd_packets_sent_total',
          'BFD packets sent.',
          each(({ statistics }) => statistics.sent),
        ),
        counter('bfd_dropped_packets_total', 'Received BFD packets that were discarded.', dropped),
      ];
    },
    *findings() {
      for (const session of bfd.report().sessions) {
        const { state, remote, fault, destination } = session;
        if (state === 'up' || state === 'admin-down' || remote?.state === 'admin-down') continue;
        const cause = fault ?? (remote ? 'the peer does not hear us' : 'the peer is not heard');
        const problem = `the BFD session with ${formatAddress(destination)} is down: ${cause}`;
        yield { check: 'bfd-down', interface: linkOf(session), problem, cure: fault ? SOCKET_CURE : CURE };
      }
    },
  };
}
