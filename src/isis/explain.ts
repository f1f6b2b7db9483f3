/** An instance's reasons. */
import { coversLongerThan, formatPrefix, type Prefix, prefixFamily } from '../net/prefix.ts';
import type { Account, Explainer, Explanation, HopAccount, OfferAccount } from '../protocol/explanation.ts';
import { listed } from '../text/words.ts';
import type { Circuit } from './circuit.ts';
import type { IsisInstance } from './instance.ts';
import { circuitFinding } from './monitoring.ts';
import { exclusionOf, metricOf, rankOf } from './routing/selection.ts';
import { BY_ATTACHED_BIT, type Offer } from './routing/system.ts';
import type { IsisRoute } from './routing/table.ts';
import { formatId, type Level, lspIdOf, systemOf } from './wire/ids.ts';

/** By rank (RFC 5302 section 3.2). */
const KINDS = ['a route of level 1', 'a route of level 2', 'a route leaked into level 1'];
const RANKS = [...KINDS, ...KINDS.map((kind) => `${kind} with an external metric`), 'the attached bit'];

function offerAccounts(instance: IsisInstance, prefix: Prefix): OfferAccount[] {
  const { decision } = instance;
  const all = decision.table.offers.get(prefix) ?? [];
  const { best } = decision.table.choose(prefix);
  const reasonFor = (offer: Offer): string => {
    const excluded = exclusionOf(offer, all, instance);
    if (excluded) return excluded;
    if (rankOf(offer) !== rankOf(best[0]!))
      return `${RANKS[rankOf(best[0]!)]} comes before ${RANKS[rankOf(offer)]}`;
    const sum = `${metricOf(offer)}, of which ${metricOf(offer) - offer.entry.metric} to its router`;
    return best.includes(offer) ? `its metric is ${sum}` : `its metric is higher: ${sum}`;
  };
  return all.map((offer) => {
    const { id, level, fragments } = offer.system;
    const [number] = [...fragments].find(([, { offers }]) => offers.includes(offer))!;
    return {
      originator: decision.hostnameOf(systemOf(id)) ?? formatId(systemOf(id)),
      carrier: `${offer.entry.tlv === BY_ATTACHED_BIT ? 'the attached bit of ' : ''}level-${level} LSP ${formatId(lspIdOf(id, number))}`,
      chosen: best.includes(offer),
      reason: reasonFor(offer),
    };
  });
}

function hopAccounts(circuit: Circuit, prefix: Prefix, { level, paths, standby }: IsisRoute): HopAccount[] {
  const { name, fault, instance } = circuit;
  const neighbors = circuit.neighborsAt(level);
  if (neighbors.length === 0)
    return [{ interface: name, reason: fault ?? `it has no adjacency at level ${level}` }];
  return neighbors.map((adjacency) => {
    const hop = { interface: name, neighbor: adjacency.name };
    if (paths.some((exit) => exit.adjacency === adjacency))
      return { ...hop, weight: 1, reason: 'it is on a shortest path' };
    if (standby?.adjacency === adjacency)
      return { ...hop, reason: 'it stands by as the loop-free alternate' };
    if (circuit.flooders[level].watch.isBlocked)
      return { ...hop, reason: 'LSPs do not get through the link' };
    if (!adjacency.gateway(prefixFamily(prefix)))
      return { ...hop, reason: `it has no address for IPv${prefixFamily(prefix)}` };
    return {
      ...hop,
      reason: `it is on no shortest path${paths.length >= instance.config.maximumPaths ? ', or the limit on paths is reached' : ''}`,
    };
  });
}

function absence(instance: IsisInstance, prefix: Prefix, matchLength: number, isAsked: boolean): Account {
  const { table } = instance.decision;
  for (const cover of coversLongerThan(prefix, matchLength)) {
    if (!table.offers.has(cover) || table.routes.has(cover)) continue;
    const offer = offerAccounts(instance, cover);
    const cause = offer.some(({ chosen }) => chosen)
      ? 'no first hop has an address of its family'
      : 'none of its offers can be used';
    return { offer, note: [`IS-IS knows ${formatPrefix(cover)}, but ${cause}.`] };
  }
  return isAsked ? { note: ['No IS-IS router advertises it.'] } : {};
}

function explainCircuit(circuit: Circuit): Explanation {
  const { name, fault, isPassive, adjacencies, hellos } = circuit;
  const finding = circuitFinding(circuit);
  const disOf = (level: Level, lanId: string): string =>
    `The DIS of level ${level} is ${circuit.instance.decision.hostnameOf(systemOf(lanId)) ?? formatId(lanId)}.`;
  const note = [
    ...hellos.flatMap(({ level, lanId }) => (lanId ? [disOf(level, lanId)] : [])),
    ...(finding ? [`The trouble: ${finding.problem}. ${finding.cure}`] : []),
  ];
  if (fault !== undefined) return { summary: `IS-IS is down on ${name}: ${fault}.`, note };
  if (isPassive) return { summary: `IS-IS is passive on ${name}, and advertises its subnets.` };
  const up = adjacencies
    .filter(({ isUp }) => isUp)
    .map((each) => `${each.name} at level ${each.levels === 3 ? '1 and 2' : each.levels}`);
  return { summary: `On ${name}, IS-IS is adjacent to ${listed(up) || 'nobody'}.`, note };
}

export function isisExplainer(instance: IsisInstance): Explainer {
  return {
    route(prefix) {
      const route = instance.decision.table.routes.get(prefix)!;
      const circuits = [...instance.circuits.values()].filter(({ isPassive }) => !isPassive);
      return {
        offer: offerAccounts(instance, prefix),
        'next-hop': circuits.flatMap((circuit) => hopAccounts(circuit, prefix, route)),
      };
    },
    absence: (...question) => absence(instance, ...question),
    link(name) {
      const circuit = instance.circuits.get(name);
      return circuit && explainCircuit(circuit);
    },
  };
}
