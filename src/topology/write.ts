/** Writes topology files with one node or link on each line, so that they are easy to edit and compare. */
import { formatPrefix } from '../net/prefix.ts';
import { formatSystemId } from '../net/system-id.ts';
import { FORMAT_VERSION, type Routes, type Topology, type TopologyNode } from './topology.ts';

export type FileFormat = 'yaml' | 'json';
type Value = string | number | boolean | readonly Value[] | { [key: string]: Value };

/** Text that no version of YAML takes for anything else. */
const PLAIN_YAML = /^(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z][\w-]*$|^[\d.]+\/\d+$/i;

export function inline(value: Value, format: FileFormat): string {
  if (typeof value === 'string' && format === 'yaml' && PLAIN_YAML.test(value)) return value;
  if (typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, format)).join(', ')}]`;
  const entries = Object.entries(value).map(
    ([key, item]) => `${inline(key, format)}: ${inline(item, format)}`,
  );
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
}

function nodeValue({
  name,
  systemId,
  level,
  prefixes,
  protocols,
  overload,
  incomplete,
}: TopologyNode): Value {
  return {
    name,
    // Most readers of JSON would round a larger number.
    systemId: systemId <= Number.MAX_SAFE_INTEGER ? Number(systemId) : formatSystemId(systemId),
    ...(level !== undefined && { level }),
    ...(prefixes.length > 0 && { prefixes: prefixes.map(formatPrefix) }),
    ...(protocols && { protocols }),
    ...(overload && { overload }),
    ...(incomplete && { incomplete }),
  };
}

export function formatTopology({ nodes, links, cut }: Topology, format: FileFormat): string {
  const sections = Object.entries({ nodes: nodes.map(nodeValue), links, cut })
    .filter(([, items]) => items.length > 0)
    .map(([key, items]) => ({ key, lines: items.map((item) => inline(item, format)) }));
  if (format === 'yaml') {
    const lists = sections.map(({ key, lines }) => `${key}:\n  - ${lines.join('\n  - ')}`);
    return [`version: ${FORMAT_VERSION}`, ...lists].join('\n');
  }
  const lists = sections.map(({ key, lines }) => `"${key}": [\n    ${lines.join(',\n    ')}\n  ]`);
  return `{\n  ${[`"version": ${FORMAT_VERSION}`, ...lists].join(',\n  ')}\n}`;
}

/** JSON in the form of a scenario's `routes`, a node to a line. */
export function formatRoutes(routes: Routes): string {
  const lines = Object.entries(routes).map(
    ([name, table]) => `${JSON.stringify(name)}: ${inline(table, 'json')}`,
  );
  return `{\n  "routes": {\n    ${lines.join(',\n    ')}\n  }\n}`;
}
