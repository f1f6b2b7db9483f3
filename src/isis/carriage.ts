/** What a circuit with an adjacency still fails to carry: LSPs, or an address family. */
import type { Family } from '../net/address.ts';
import { noLinkLocalFinding } from '../protocol/findings.ts';
import type { Finding } from '../protocol/monitoring.ts';
import type { Circuit } from './circuit.ts';
import { topologiesOf } from './config.ts';
import { missingFamily } from './routing/families.ts';
import { type Level, levelsIn, nodeIdOf } from './wire/ids.ts';

/** Duplicate address detection has ended by then at both ends. */
const SETTLING_MS = 5000;
/** FRR by default waits up to 30 s before it issues an LSP. */
const CONFIRMATION_MS = 35_000;
const LET_THROUGH =
  'Let all IS-IS PDUs through the filters of both ends and of any bridge between, and give the routers of the level the same keys.';

function hasBeenUpFor(circuit: Circuit, level: Level, ms: number): boolean {
  const now = circuit.instance.host.clock.now();
  return circuit.neighborsAt(level).some(({ upSince }) => now - upSince! >= ms);
}

function blockedFinding(circuit: Circuit, level: Level): Finding | undefined {
  const { watch } = circuit.flooders[level];
  if (!watch.isBlocked || circuit.neighborsAt(level).length === 0) return undefined;
  const effect = watch.isAvoided
    ? 'so the link is not used'
    : 'and the link stays in use, as no other is known to pass them';
  const problem = `hellos arrive, but LSPs of level ${level} do not get through, ${effect}`;
  return { check: 'flooding-blocked', problem, cure: LET_THROUGH };
}

/** The neighbor may have found a fault that does not show from this end. */
function unconfirmedFinding(circuit: Circuit, level: Level): Finding | undefined {
  const { config, decision, resync, updates, host } = circuit.instance;
  if (resync.holdsBack || updates[level].waiting.running) return undefined;
  const named = circuit.hellosAt(level)?.lanId ?? nodeIdOf(config.systemId);
  const silent = circuit.neighborsAt(level).find(({ greeting, upSince, restartFlag, isSuppressed }) => {
    const fragments = decision.graphs[level].systems.get(nodeIdOf(greeting.source))?.fragments.values() ?? [];
    const isDue = host.clock.now() - upSince! >= CONFIRMATION_MS && restartFlag === 0 && !isSuppressed;
    return isDue && ![...fragments].some(({ neighbors }) => neighbors.some(({ node }) => node === named));
  });
  if (!silent || !decision.isIdle) return undefined;
  return {
    check: 'unconfirmed-link',
    problem: `no level-${level} LSP of ${silent.name} names this link, so it is not used`,
    cure: `Run riftctl doctor on the neighbor. ${LET_THROUGH}`,
  };
}

function causeOfAbsence(circuit: Circuit, family: Family): Omit<Finding, 'check'> {
  const cure = `Enable IPv${family} for IS-IS at both ends, or give IPv6 a topology of its own on all routers.`;
  if (!circuit.settings.families.includes(family)) return { problem: 'it is not enabled here', cure };
  if (family === 6 && circuit.addressesOf(6).length === 0) return noLinkLocalFinding(circuit.link!);
  return { problem: "the neighbor's hellos give no address for it", cure };
}

function familyFinding(circuit: Circuit, level: Level): Finding | undefined {
  if (!hasBeenUpFor(circuit, level, SETTLING_MS)) return undefined;
  const family = topologiesOf(circuit.instance.config, circuit.settings.families)
    .map((topology) => missingFamily(circuit, level, topology))
    .find(Boolean);
  if (!family) return undefined;
  const { problem, cure } = causeOfAbsence(circuit, family);
  return {
    check: 'family-missing',
    problem: `the link carries no IPv${family}: ${problem}`,
    cure,
  };
}

export function carriageFinding(circuit: Circuit): Finding | undefined {
  return [blockedFinding, unconfirmedFinding, familyFinding]
    .flatMap((find) => levelsIn(circuit.settings.levels).map((level) => find(circuit, level)))
    .find(Boolean);
}
