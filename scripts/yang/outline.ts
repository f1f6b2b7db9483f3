/** yanglint's compiled output does not say which module a node belongs to. Its tree diagram does. */
import { splitName } from '../../src/yang/schema-node.ts';
import type { ModuleSet } from './modules.ts';

export interface Outline {
  readonly module: string;
  readonly name: string;
  readonly children: Outline[];
}

/** A line of RFC 8340 for a node. Those of choices and cases have brackets, and do not match. */
const NODE = /^([ |]*)[+xo]--[\w-]{2} ([\w.:-]+)/;
const BRANCH = /^[ |]*(?=[+xo]--)/;

export function readOutline(modules: ModuleSet): Outline {
  const root: Outline = { module: '', name: '', children: [] };
  let open: { column: number; node: Outline }[] = [];
  let module = '';
  let repeated = false;
  for (const line of modules.print('tree').split('\n')) {
    // What a module adds to another is printed there too.
    if (/^(module| {2}[a-z]+[ :])/.test(line))
      [open, repeated] = [[], !/^(module| +rpcs| +notifications):/.test(line)];
    module = /^module: (\S+)/.exec(line)?.[1] ?? module;
    const column = BRANCH.exec(line)?.[0].length;
    if (repeated || column === undefined) continue;
    open = open.filter((entry) => entry.column < column);
    const label = NODE.exec(line)?.[2];
    if (label === undefined) continue;
    const [prefix, name] = splitName(label);
    const node: Outline = { module: prefix ? modules.withPrefix(prefix) : module, name, children: [] };
    (open.at(-1)?.node ?? root).children.push(node);
    open.push({ column, node });
  }
  return root;
}

export function memberName(node: Outline, parent: Outline): string {
  return node.module === parent.module ? node.name : `${node.module}:${node.name}`;
}
