import { clos } from '../check/fabrics.ts';

export const HOSTILE = `</script><!--<img src=x onerror=alert(1)>"]; <b>'&amp;\\N$&\\`;

/** Two planes of one top node each, of which the first has that name. */
export function withHostileName() {
  const { nodes, links } = clos({ tops: 2, planes: 2 });
  const renamed = (name: string) => (name === 'tof1' ? HOSTILE : name);
  return {
    nodes: nodes.map((node) => ({ ...node, name: renamed(node.name) })),
    links: links.map((link) => link.map(renamed)),
    cut: [],
  };
}
