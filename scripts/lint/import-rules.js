// The import rules of docs/architecture.md, as ESLint rules.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';

const SOURCE = resolve(import.meta.dirname, '../../src');

/** A folder may import from the rows below its own, and never from one beside it. */
const LAYERS = [
  ['cli'],
  ['check'],
  ['daemon', 'sim', 'client'],
  ['router', 'linux'],
  ['rift', 'isis', 'rip', 'bfd', 'rib', 'management', 'lab', 'picture'],
  ['protocol', 'topology', 'capture'],
  ['yang'],
  ['net'],
  ['text'],
];
const ROUTING = ['router', 'rift', 'isis', 'rip', 'bfd', 'rib', 'protocol'];
const NOT_FOR_ROUTING = ['management', 'lab', 'picture', 'topology', 'capture'];

const folderOf = (file) => relative(SOURCE, file).split(sep)[0];
const layerOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

function visitImports(context, visit) {
  const check = (node) => {
    const specifier = node.source?.value;
    if (typeof specifier === 'string' && specifier.startsWith('.')) {
      visit(node, resolve(dirname(context.filename), specifier));
    }
  };
  return {
    ImportDeclaration: check,
    ImportExpression: check,
    ExportNamedDeclaration: check,
    ExportAllDeclaration: check,
  };
}

const knownImports = new Map();

/** Imports of types alone vanish at run time, so they close no circle. */
function valueImportsOf(file) {
  if (!knownImports.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    const found = [...text.matchAll(/^(?:import|export) (?!type )[^;']*?from '(\.[^']+)'/gm)];
    knownImports.set(
      file,
      found.map((match) => resolve(dirname(file), match[1])),
    );
  }
  return knownImports.get(file);
}

function leadsTo(from, goal, seen = new Set()) {
  if (from === goal) return true;
  if (seen.has(from)) return false;
  seen.add(from);
  return valueImportsOf(from).some((next) => leadsTo(next, goal, seen));
}

export const importRules = {
  layers: {
    create: (context) =>
      visitImports(context, (node, target) => {
        const from = folderOf(context.filename);
        const to = folderOf(target);
        const pointsDown = layerOf(from) >= 0 && layerOf(to) > layerOf(from);
        const leavesTheHost = ROUTING.includes(from) && NOT_FOR_ROUTING.includes(to);
        if (from !== to && (!pointsDown || leavesTheHost)) {
          context.report({ node, message: `${from}/ may not import from ${to}/.` });
        }
      }),
  },
  'no-circle': {
    create: (context) =>
      visitImports(context, (node, target) => {
        const typesOnly = node.importKind === 'type' || node.exportKind === 'type';
        if (!typesOnly && leadsTo(target, context.filename)) {
          context.report({ node, message: 'This import closes a circle.' });
        }
      }),
  },
};
