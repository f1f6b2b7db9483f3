/** A scene for Graphviz, with nothing folded. */
import type { Scene } from './scene.ts';

const LINK_STYLES = {
  up: '',
  failed: ', color=red, style=dashed, xlabel="failed"',
  miscabled: ', color=orange, style=dotted, penwidth=2, xlabel="miscabled"',
};
const NODE_STYLES = { up: '', failed: ', color=red, style=dashed', drained: ', color=orange, style=dashed' };

/** In a label, Graphviz gives a meaning to backslashes and to entities. */
const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;')}"`;

export function formatDot({ title, nodes, links, groups }: Scene): string {
  const levelOf = (node: number): number => nodes[node]!.level ?? -1;
  const nodeLine = (node: number): string => {
    const { name, state, isMiscabled } = nodes[node]!;
    return `    n${node} [label=${quoted(name)}${NODE_STYLES[state]}${isMiscabled ? ', xlabel="miscabled"' : ''}];`;
  };
  const clusters = groups.flatMap(({ name, nodes: members }, group) => [
    `  subgraph cluster_${group} {`,
    `    label=${quoted(name)}; color=gray;`,
    ...members.map(nodeLine),
    '  }',
  ]);
  const edges = links.map(({ ends, state }) => {
    const [upper, lower] = ends.toSorted((a, b) => levelOf(b) - levelOf(a)) as [number, number];
    return `  n${upper} -- n${lower} [constraint=${levelOf(upper) > levelOf(lower)}${LINK_STYLES[state]}];`;
  });
  return [
    'graph fabric {',
    `  label=${quoted(title)}; labelloc=t;`,
    '  node [shape=box];',
    ...clusters,
    ...edges,
    '}',
    '',
  ].join('\n');
}
