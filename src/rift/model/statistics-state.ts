/** The `statistics` of ietf-rift. */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import { lazily } from '../../protocol/lazy.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import type { Tie } from '../flooding/tie.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import type { NeighborStatistics, SizedPacket } from '../statistics/neighbors.ts';
import { SPF_DIRECTIONS, type SpfRecord } from '../statistics/routing.ts';
import { tieHeaderState } from './tie-header-state.ts';

/** A `zero-based-counter32` wraps. */
const counter = (count: number): number => count % 2 ** 32;
const time = (at: number | undefined): string | undefined => (at === undefined ? at : formatTime(at));
const milliseconds = (at: number | undefined): string | undefined =>
  at === undefined ? at : String(Math.floor(at));

function tieState(tie: Tie | undefined, now: number): StateNode | undefined {
  return tie && tieHeaderState(tie, tie.content?.length, now);
}

function packetState(packet: SizedPacket | undefined, now: number): StateNode | undefined {
  return packet && (packet.tie ? tieHeaderState(packet.tie, packet.size, now) : { size: packet.size });
}

function spfState({ runs, startedAt, endedAt, trigger }: SpfRecord, now: number): StateNode {
  return {
    'start-time': time(startedAt),
    'end-time': time(endedAt),
    'triggering-tie': tieState(trigger, now),
    'riftd-rift:runs': counter(runs),
  };
}

function linkState({ link, lie, statistics, floodRepeater }: RiftInterface): StateNode {
  return {
    name: printable(link.name),
    'intf-states-statistics': {
      'intf-states-startup-time': milliseconds(statistics.since),
      'num-of-nbrs-3way': lie.state === 'three-way' ? 1 : 0,
      'num-of-nbrs-down': counter(statistics.neighborsLost),
      'nbrs-down-reasons': Array.from(statistics.losses, ([systemId, reason]) => ({
        'system-id': formatSystemId(systemId),
        'last-down-reason': printable(reason),
      })),
      'num-local-level-change': counter(statistics.levelChanges),
      'number-of-flaps': counter(statistics.flaps),
      'last-state-change': time(statistics.stateChangedAt),
      'last-up': time(statistics.upAt),
      'last-down': time(statistics.downAt),
      'intf-lie-states': {
        'last-lie-sent-time': milliseconds(statistics.lieSentAt),
        'last-lie-received-time': milliseconds(statistics.lieReceivedAt),
        'num-lie-received': counter(statistics.liesReceived),
        'num-lie-transmitted': counter(statistics.liesSent),
        'num-lie-drop-invalid-envelope': counter(statistics.liesDropped['outer-fingerprint']),
        'num-lie-drop-invalid-nonce': counter(statistics.liesDropped.nonce),
        'num-lie-corrupted': counter(statistics.liesDropped.malformed),
      },
    },
    'flood-repeater-statistics': {
      'flood-repeater': floodRepeater === undefined ? undefined : formatSystemId(floodRepeater),
      'num-flood-repeater-changes': counter(statistics.repeaterChanges),
      'last-flood-repeater-change-reason': statistics.repeaterChangeReason,
    },
  };
}

function floodingState(statistics: NeighborStatistics, backlog: number, now: number): StateNode {
  const { received, sent, largestSent, tiesDropped, lastQueued, lastSent, lastReceived } = statistics;
  return {
    'transmit-queue': backlog,
    'last-queued-tie': lastQueued && {
      ...tieState(lastQueued, now),
      'reason-queued': statistics.queueReason,
    },
    'num-received-ties': counter(received.tie),
    'num-transmitted-ties': counter(sent.tie),
    'num-retransmitted-ties': counter(statistics.retransmitted),
    'num-flood-reduced-ties': counter(statistics.withheld),
    'num-received-tides': counter(received.tide),
    'num-transmitted-tides': counter(sent.tide),
    'num-received-tires': counter(received.tire),
    'num-transmitted-tires': counter(sent.tire),
    'num-request-locally': counter(statistics.requests.sent),
    'num-request-remotely': counter(statistics.requests.received),
    'num-same-older-ties-received': counter(statistics.duplicates),
    'num-seq-mismatch-pkts-received': counter(statistics.outOfSequence),
    'last-sent-tie': lastSent && {
      ...tieState(lastSent, now),
      'last-tie-sent-time': time(statistics.lastSentAt),
    },
    'last-recv-tie': lastReceived && {
      ...packetState(lastReceived, now),
      'last-tie-recv-time': time(lastReceived.at),
    },
    'largest-tie': {
      'largest-tie-sent': packetState(largestSent.tie, now),
      'largest-tide-sent': packetState(largestSent.tide, now),
      'largest-tire-sent': packetState(largestSent.tire, now),
    },
    'num-tie-dropped': {
      'num-tie-outer-envelope': counter(tiesDropped['outer-fingerprint']),
      'num-tie-inner-envelope': counter(tiesDropped['origin-fingerprint']),
      'num-tie-nonce': counter(tiesDropped.nonce),
    },
  };
}

function backlogFor({ flooder }: RiftInstance, systemId: SystemId): number {
  let backlog = 0;
  for (const { adjacency, queues } of flooder.exchanges.values())
    if (adjacency.neighbor.systemId === systemId) backlog += queues.backlog;
  return backlog;
}

/** The lists are copied as reading begins: an entry that left and came back meanwhile would be there twice. */
export function statisticsState(instance: RiftInstance): StateNode {
  const { host, neighborRecords } = instance.node;
  const { spf, routes } = instance.routing.statistics;
  return {
    global: { 'total-num-routes-north': routes.north, 'total-num-routes-south': routes.south },
    'spf-statistics': SPF_DIRECTIONS.map((direction) => ({
      'spf-direction-type': direction,
      ...spfState(spf[direction], host.clock.now()),
    })),
    interfaces: lazily(() => [...instance.interfaces.values()], linkState),
    neighbors: lazily(
      () => [...neighborRecords.bySystemId],
      ([systemId, statistics]) => ({
        'system-id': formatSystemId(systemId),
        'tie-state-statistics': floodingState(statistics, backlogFor(instance, systemId), host.clock.now()),
      }),
    ),
  };
}
