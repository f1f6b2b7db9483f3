/** The fabric from which a check starts: a topology, and what the operator says has happened to it. */
import { ipv4Prefix } from '../net/prefix.ts';
import { BadInput } from '../text/failure.ts';
import { Structure } from '../topology/structure.ts';
import { cutLinkIndexes, type Topology, type TopologyLink, unknownNode } from '../topology/topology.ts';

/** Also the form in which a combination of failures is reported. */
export interface Failures {
  /** Each entry is one link, of parallel ones too. */
  readonly links: readonly TopologyLink[];
  readonly switches: readonly string[];
}

export interface Changes extends Failures {
  readonly drained: readonly string[];
}

export interface Situation {
  readonly topology: Topology;
  /** The switches that have failed. */
  readonly down: readonly string[];
}

/** 100.64.0.0/10, of RFC 6598. */
const STAND_IN_NET = (100 << 24) | (64 << 16);

export function situationOf(topology: Topology, { links, switches, drained }: Changes): Situation {
  const known = new Set(topology.nodes.map(({ name }) => name));
  const unknown = [...links.flat(), ...switches, ...drained].find((name) => !known.has(name));
  if (unknown !== undefined) throw new BadInput(unknownNode(unknown, known));
  const cut = [...topology.cut, ...links];
  const lacking = cut[cutLinkIndexes({ ...topology, cut }).indexOf(-1)];
  if (lacking)
    throw new BadInput(`there is no working link between "${lacking[0]}" and "${lacking[1]}" to cut`);
  const nodes = topology.nodes.map((node) =>
    drained.includes(node.name) ? { ...node, overload: true } : node,
  );
  return { topology: { ...topology, nodes, cut }, down: switches };
}

/** Gives each leaf without a prefix one, so that there is traffic to follow. */
export function withStandIns({ topology, down }: Situation): Situation {
  const { leaves } = new Structure(topology);
  const taken = new Set(topology.nodes.flatMap(({ prefixes }) => prefixes));
  let last = STAND_IN_NET;
  const nodes = topology.nodes.map((node) => {
    if (!leaves.has(node.name) || node.prefixes.length > 0) return node;
    do last++;
    while (taken.has(ipv4Prefix(last, 32)));
    return { ...node, prefixes: [ipv4Prefix(last, 32)] };
  });
  return { topology: { ...topology, nodes }, down };
}
