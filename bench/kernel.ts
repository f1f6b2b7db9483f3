/** Large IPv4 tables in the kernel of a lab's node. */
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Lab } from '../src/lab/lab.ts';
import type { LabNode } from '../src/lab/node.ts';
import { Failure } from '../src/text/failure.ts';
import { compiled, Program } from './program.ts';

/** What route-loop adds, and route-counter counts. */
export const BULK_RANGE = '32.0.0.0/3';

export const bulkPrefixes = (count: number): string[] =>
  Array.from({ length: count }, (_, n) => `${32 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}.0/24`);

/** Far cheaper than a listing. It includes the node's own addresses. */
export function prefixCount(node: LabNode): number {
  const statistics = readFileSync(`${dirname(dirname(node.namespace))}/net/fib_triestat`, 'utf8');
  return Number(/Prefixes:\s*(\d+)/.exec(statistics)![1]);
}

/** The prefixes within a range whose routes lead over a link. */
export async function ipv4RoutesOver(node: LabNode, link: string, range: string): Promise<Set<string>> {
  const lines = (await node.output(['ip', '-4', '-oneline', 'route', 'show', 'root', range])).split('\n');
  const prefixes = lines
    .filter((line) => line.includes(` dev ${link} `))
    .map((line) => line.slice(0, line.indexOf(' ')));
  return new Set(prefixes.map((prefix) => (prefix.includes('/') ? prefix : `${prefix}/32`)));
}

export async function checkBulkRoutes(node: LabNode, link: string, count: number): Promise<void> {
  const found = await ipv4RoutesOver(node, link, BULK_RANGE);
  const right = bulkPrefixes(count).filter((prefix) => found.has(prefix)).length;
  if (right !== count || found.size !== count)
    throw new Failure(`${right} of ${count} routes lead over ${link}, of ${found.size} in all`);
}

/** As route-counter gives them. */
export type Arrivals = Record<'any' | 'first' | 'last', number>;

/** Times the bulk routes that `cause` brings into a node's kernel, and checks that they all lead over a link. */
export async function timeArrivals(
  lab: Lab,
  node: LabNode,
  link: string,
  count: number,
  cause: () => unknown,
): Promise<Arrivals> {
  const counter = await Program.start(node, [compiled(lab, 'route-counter'), String(count)]);
  await cause();
  const arrivals = await counter.next<Arrivals>();
  await checkBulkRoutes(node, link, count);
  return arrivals;
}
