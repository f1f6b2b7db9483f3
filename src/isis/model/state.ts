/** An instance as the `isis` of ietf-isis (RFC 9130). */
import { SOURCE_PROTOCOL } from '../../protocol/routes.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import { carriageFinding } from '../carriage.ts';
import type { Circuit } from '../circuit.ts';
import type { Adjacency } from '../hello/adjacency.ts';
import type { DropReason } from '../input.ts';
import type { IsisInstance } from '../instance.ts';
import { type Journal, levelName, type Trigger } from '../journal.ts';
import type { Update } from '../update/update.ts';
import { formatArea, formatId, levelsIn, systemOf } from '../wire/ids.ts';
import { lspState } from './lsp-state.ts';
import { routesState } from './route-state.ts';

const wrapped = (counts: Readonly<Record<string, number>>): StateNode =>
  Object.fromEntries(Object.entries(counts).map(([name, count]) => [name, count >>> 0]));
const triggerState = ({ id, sequence }: Trigger): StateNode => ({ lsp: formatId(id), sequence });

function adjacencyState({ circuit, greeting, levels, state, expiresAt, upSince }: Adjacency): StateNode {
  const { host, journal } = circuit.instance;
  return {
    'neighbor-sys-type': levelName(greeting.circuitType),
    'neighbor-sysid': formatId(greeting.source),
    'neighbor-extended-circuit-id': greeting.circuitId,
    'neighbor-snpa': formatId(greeting.mac.replaceAll(':', '')),
    usage: levelName(levels),
    'hold-timer': Math.max(1, Math.ceil((expiresAt - host.clock.now()) / 1000)),
    'neighbor-priority': greeting.priority,
    lastuptime: upSince === undefined ? 0 : journal.timestamp(upSince),
    state,
  };
}

function circuitState(circuit: Circuit): StateNode {
  const { name, settings, adjacencies, counters, drops, fault, hellos } = circuit;
  const impairment = carriageFinding(circuit)?.problem;
  const dropped = (reason: DropReason): number => drops.byReason.get(reason)?.packets ?? 0;
  const packets = levelsIn(settings.levels).map((level) => {
    const [received, sent] = [wrapped({ ...circuit.received[level] }), wrapped({ ...circuit.sent[level] })];
    const both = ['iih', 'lsp', 'psnp', 'csnp'].map((kind) => [
      kind,
      { in: received[kind], out: sent[kind] },
    ]);
    return {
      level,
      ...Object.fromEntries([
        ...both,
        ...['ish', 'esh', 'unknown'].map((kind) => [kind, { in: received[kind] }]),
      ]),
    };
  });
  return {
    name,
    adjacencies: { adjacency: adjacencies.map(adjacencyState) },
    'event-counters': wrapped({
      'adjacency-changes': counters.adjacencyChanges,
      'adjacency-number': adjacencies.length,
      'init-fails': counters.initFails,
      'adjacency-rejects': counters.rejects,
      'id-len-mismatch': dropped('id-length'),
      'max-area-addresses-mismatch': dropped('maximum-areas'),
      'authentication-type-fails': dropped('authentication-type'),
      'authentication-fails': dropped('authentication'),
      'lan-dis-changes': counters.disChanges,
    }),
    'packet-counters': { level: packets },
    'discontinuity-time': formatTime(circuit.countingSince),
    'riftd-isis:fault': fault && printable(fault),
    'riftd-isis:impairment': impairment && printable(impairment),
    'riftd-isis:dis': hellos.flatMap(({ level, lanId }) =>
      lanId ? [{ level, 'lan-id': formatId(lanId) }] : [],
    ),
    'riftd-isis:dropped': Array.from(drops.byReason, ([reason, record]) => ({
      reason,
      packets: String(record.packets),
      latest: record.detail,
    })),
  };
}

function countersState({ level, counters }: Update): StateNode {
  return wrapped({
    level,
    'corrupted-lsps': counters.corruptedLsps,
    'authentication-type-fails': counters.authenticationTypeFails,
    'authentication-fails': counters.authenticationFails,
    'database-overload': counters.databaseOverloads,
    'own-lsp-purge': counters.ownLspPurges,
    'manual-address-drop-from-area': counters.areaDrops,
    'max-sequence': counters.maxSequences,
    'sequence-number-skipped': counters.sequenceSkips,
    'id-len-mismatch': counters.idLengthMismatches,
    'lsp-errors': counters.lspErrors,
    'spf-runs': counters.spfRuns,
  });
}

function logsState(journal: Journal): StateNode {
  const spfEvents = journal.spfLog.entries.map(({ serial, event }) => ({
    id: serial,
    'spf-type': event.isFull ? 'full' : 'route-only',
    level: event.level,
    'schedule-timestamp': journal.timestamp(event.scheduledAt),
    'start-timestamp': journal.timestamp(event.startedAt),
    'end-timestamp': journal.timestamp(event.endedAt),
    'trigger-lsp': event.triggers.map(triggerState),
  }));
  const lspEvents = journal.lspLog.entries.map(({ serial, event }) => ({
    id: serial,
    level: event.level,
    lsp: triggerState(event),
    'received-timestamp': journal.timestamp(event.at),
    reason: `ietf-isis:${event.isRefresh ? 'refresh' : 'content-change'}`,
  }));
  return { 'spf-log': { event: spfEvents }, 'lsp-log': { event: lspEvents } };
}

function backOffState({ decision: { backOff }, host, journal }: IsisInstance): StateNode {
  const left = (endsAt: number): number | string =>
    endsAt > host.clock.now() ? Math.ceil(endsAt - host.clock.now()) : 'not-set';
  const stamp = (at: number | undefined): number => (at === undefined ? 0 : journal.timestamp(at));
  return {
    'current-state': backOff.state,
    'remaining-time-to-learn': left(backOff.learnEndsAt),
    'remaining-hold-down': left(backOff.holdDownEndsAt),
    'last-event-received': stamp(backOff.lastEventAt),
    'next-spf-time': stamp(backOff.nextRunAt),
    'last-spf-time': stamp(backOff.lastRunAt),
  };
}

function* hostnames({ decision, config }: IsisInstance): Generator<StateNode> {
  const known = Object.values(decision.graphs).flatMap(({ systems }) => Array.from(systems.keys(), systemOf));
  for (const system of new Set([config.systemId, ...known])) {
    const hostname = decision.hostnameOf(system);
    if (hostname) yield { 'system-id': formatId(system), hostname };
  }
}

/** An LSP may be gone by the time that its page is read. */
function* lsps({ database }: Update): Generator<StateNode> {
  for (const id of database.ids) if (database.lsps.has(id)) yield lspState(database, database.lsps.get(id)!);
}

export function isisState(instance: IsisInstance): StateNode {
  const { config, journal, circuits } = instance;
  const updates = instance.levels.map((level) => instance.updates[level]);
  return {
    type: SOURCE_PROTOCOL.isis,
    name: config.name,
    'ietf-isis:isis': {
      'system-id': formatId(config.systemId),
      'area-address': config.areas.map(formatArea),
      'spf-control': { 'ietf-spf-delay': backOffState(instance) },
      ...logsState(journal),
      hostnames: { hostname: { [Symbol.iterator]: () => hostnames(instance) } },
      database: {
        levels: updates.map((update) => ({
          level: update.level,
          lsp: { [Symbol.iterator]: () => lsps(update) },
        })),
      },
      ...routesState(instance),
      'system-counters': { level: updates.map(countersState) },
      'discontinuity-time': formatTime(journal.countingSince),
      interfaces: { interface: Array.from(circuits.values(), circuitState) },
    },
  };
}
