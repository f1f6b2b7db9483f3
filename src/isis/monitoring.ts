/** An instance's metrics, and what is wrong with it. */
import { expiredKeyFinding, linkFaultFinding } from '../protocol/findings.ts';
import { counter, type Finding, gauge, type Metric, split, type Values } from '../protocol/monitoring.ts';
import { counted } from '../text/words.ts';
import { carriageFinding } from './carriage.ts';
import type { Circuit } from './circuit.ts';
import type { DropReason } from './input.ts';
import type { IsisInstance } from './instance.ts';
import type { Update } from './update/update.ts';
import { formatId } from './wire/ids.ts';

/** So many contests for our LSP within so long are no longer the traces of a restart. */
const CONTESTS = { count: 10, withinMs: 60_000 };

export function isisMetrics(instance: IsisInstance): Metric[] {
  const { decision, config } = instance;
  const circuits = [...instance.circuits.values()];
  const each = (value: (circuit: Circuit) => number): Values =>
    circuits.map((circuit) => [{ interface: circuit.name }, value(circuit)]);
  const byLevel = (value: (update: Update) => number): Values =>
    instance.levels.map((level) => [{ level: String(level) }, value(instance.updates[level])]);
  const byKind = (direction: 'received' | 'sent'): Values =>
    circuits.flatMap(({ name, [direction]: { 1: one, 2: two } }) =>
      split(
        'kind',
        {
          hello: one.iih + two.iih,
          lsp: one.lsp + two.lsp,
          csnp: one.csnp + two.csnp,
          psnp: one.psnp + two.psnp,
        },
        { interface: name },
      ),
    );
  const dropped = circuits.flatMap(({ name, drops }) => drops.values({ interface: name }));
  return [
    gauge(
      'isis_interface_up',
      'Whether IS-IS is operational on the interface.',
      each(({ fault }) => Number(fault === undefined)),
    ),
    gauge(
      'isis_adjacencies_up',
      'Adjacencies that are up.',
      each(({ adjacencies }) => adjacencies.filter(({ isUp }) => isUp).length),
    ),
    gauge(
      'isis_flooding_blocked',
      'Whether LSPs do not get through the interface.',
      each(({ flooders }) =>
        Number(Object.values(flooders).some(({ isActive, watch }) => isActive && watch.isBlocked)),
      ),
    ),
    counter(
      'isis_adjacency_changes_total',
      "Changes of an adjacency's state.",
      each(({ counters }) => counters.adjacencyChanges),
    ),
    gauge(
      'isis_lsps',
      'LSPs in the database, purged ones too.',
      byLevel(({ database }) => database.lsps.size),
    ),
    gauge(
      'isis_database_bytes',
      'What counts against the limit.',
      byLevel(({ database }) => database.size),
    ),
    gauge('isis_database_limit_bytes', 'The limit for each level.', config.databaseLimit),
    gauge('isis_routes', 'Prefixes with a route.', decision.table.routes.size),
    counter(
      'isis_spf_runs_total',
      'Computations of shortest paths.',
      byLevel(({ counters }) => counters.spfRuns),
    ),
    decision.durations.metric(
      'isis_decision_duration_seconds',
      'From the start of a route computation until the RIB has its result.',
    ),
    counter('isis_packets_received_total', 'PDUs with a valid header.', byKind('received')),
    counter('isis_packets_sent_total', 'PDUs sent.', byKind('sent')),
    counter(
      'isis_lsps_retransmitted_total',
      'LSPs that were not acknowledged in time.',
      each(({ flooders }) => flooders[1].retransmissions + flooders[2].retransmissions),
    ),
    counter('isis_dropped_packets_total', 'PDUs that were discarded.', dropped),
  ];
}

const SAME_KEYS =
  'Give all routers the same algorithm, key ID and secret: for hellos on the link, and for LSPs in the level.';
const CURES: readonly (readonly [DropReason, check: string, cure: string])[] = [
  ['authentication', 'key-mismatch', SAME_KEYS],
  ['authentication-type', 'key-mismatch', SAME_KEYS],
  ['maximum-areas', 'isis-mismatch', 'Give all routers the same maximum-area-addresses.'],
  ['id-length', 'isis-mismatch', 'Have the neighbor use system IDs of six bytes.'],
  [
    'too-large',
    'mtu-mismatch',
    'Lower the LSP size of every router to what the smallest link carries, or raise the MTU.',
  ],
];

/** The first cause alone, as the others follow from it. */
export function circuitFinding(circuit: Circuit): Finding | undefined {
  const { instance, fault, link, settings, adjacencies, drops, rejection } = circuit;
  const now = instance.host.clock.now();
  if (fault !== undefined)
    return linkFaultFinding(
      link,
      fault,
      'IS-IS needs Ethernet, CAP_NET_RAW, and an MTU of at least lsp-mtu plus 3.',
    );
  if (circuit.isPassive) return undefined;
  const patienceMs = 3000 * Math.max(settings.at[1].helloSeconds, settings.at[2].helloSeconds);
  for (const [reason, check, cure] of CURES) {
    const detail = drops.recent(reason, patienceMs);
    if (detail) return { check, problem: `an IS-IS PDU was dropped, ${detail}`, cure };
  }
  const chains = [...Object.values(settings.at), ...Object.values(instance.config.at)].map(
    ({ keys }) => keys,
  );
  const expired = expiredKeyFinding(chains, instance.host.clock.wallTime());
  if (expired) return expired;
  if (adjacencies.some(({ isUp }) => isUp)) return carriageFinding(circuit);
  if (rejection && now - rejection.at < patienceMs)
    return {
      check: 'isis-mismatch',
      problem: rejection.reason,
      cure: 'Give both ends the same interface-type, a common level, area and address family, and different system IDs.',
    };
  if (now - circuit.upSince < patienceMs) return undefined;
  const mtuCure = `Give both ends, and every bridge between them, one MTU; here it is ${link!.mtu}. Turning hello-padding off only hides the fault.`;
  if (adjacencies.length > 0)
    return {
      check: 'one-way-link',
      problem: `${adjacencies[0]!.name} does not take our hellos`,
      cure: `See what the far end drops. ${mtuCure}`,
    };
  if (now - circuit.probedAt < patienceMs)
    return { check: 'mtu-mismatch', problem: 'small IS-IS PDUs arrive, but no padded hello', cure: mtuCure };
  return {
    check: 'silent-link',
    problem: 'no IS-IS neighbor is heard',
    cure: `Start IS-IS at the far end, or make the interface passive. ${mtuCure}`,
  };
}

function* levelFindings({
  instance: { config, host },
  level,
  waiting,
  originator,
}: Update): Generator<Finding> {
  const place = `level ${level} of IS-IS instance ${config.name}`;
  if (waiting.running)
    yield {
      check: 'database-full',
      problem: `${place} refuses LSPs at its limit of ${config.databaseLimit} bytes`,
      cure: 'Raise riftd-isis:database-limit, or split the area.',
    };
  const { size } = originator.own.leftOut;
  if (size > 0)
    yield {
      check: 'lsps-full',
      problem: `${place} has no room in its LSPs for ${counted(size, 'entry', 'entries')}`,
      cure: 'Redistribute fewer routes, or raise lsp-mtu.',
    };
  if (host.clock.now() - (originator.contestedAt.at(-CONTESTS.count) ?? -Infinity) < CONTESTS.withinMs)
    yield {
      check: 'duplicate-system-id',
      problem: `another router keeps replacing our LSP in ${place}`,
      cure: 'Give each router its own system-id.',
    };
}

/** Parallel links lead to different circuits of one router (RFC 5303 section 3.1). Some routers number none. */
function* twinFindings({ circuits }: IsisInstance): Generator<Finding> {
  const firsts = new Map<string, string>();
  for (const { name, settings, adjacencies } of circuits.values()) {
    const greeting = adjacencies.find(({ isUp }) => isUp)?.greeting;
    if (!settings.isPointToPoint || !greeting?.circuitId) continue;
    const key = `${greeting.source} ${greeting.circuitId}`;
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, name);
    else
      yield {
        check: 'duplicate-system-id',
        interface: name,
        problem: `the neighbors on ${first} and ${name} are two routers, and both have the system ID ${formatId(greeting.source)}`,
        cure: 'Give each router its own system-id.',
      };
  }
}

export function* isisFindings(instance: IsisInstance): Generator<Finding> {
  for (const circuit of instance.circuits.values()) {
    const finding = circuitFinding(circuit);
    if (finding) yield { ...finding, interface: circuit.name };
  }
  yield* twinFindings(instance);
  for (const level of instance.levels) yield* levelFindings(instance.updates[level]);
}
