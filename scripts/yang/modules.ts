/** Finds modules, has yanglint compile them, and reads from their sources what its output leaves out. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../../src/text/failure.ts';
import { splitName } from '../../src/yang/schema-node.ts';
import type { ModuleRow } from '../../src/yang/table.ts';
import { argumentOf, argumentsOf, childrenOf, parseStatements, type Statement } from './statements.ts';

/** libyang implements these for its own use. */
const INTERNAL = ['yang', 'ietf-yang-schema-mount'];

export const some = <T>(items: readonly T[]): readonly T[] | undefined =>
  items.length > 0 ? items : undefined;

function findModule(name: string, folders: readonly string[]): string {
  for (const folder of folders.filter((path) => existsSync(path))) {
    const files = readdirSync(folder).filter((file) => file.replace(/(@[\d-]+)?\.yang$/, '') === name);
    if (files.length > 0) return join(folder, files.sort().at(-1)!);
  }
  throw new Failure(`no module ${name} in ${folders.join(' or ')}; set YANG_PATH`);
}

export function yanglintArguments(names: readonly string[], folders: readonly string[]): string[] {
  return [
    '-D',
    ...folders.flatMap((folder) => ['-p', folder]),
    ...names.map((name) => findModule(name, folders)),
  ];
}

export class ModuleSet {
  readonly rows: readonly ModuleRow[];
  private readonly sources = new Map<string, Statement>();
  private readonly implemented: readonly string[];

  constructor(
    names: readonly string[],
    private readonly folders: readonly string[],
  ) {
    const listed = [...this.yanglint(['-l'], names).matchAll(/^ +([iI]) ([\w.-]+)@?([\d-]*)/gm)];
    const isImplemented = new Map(
      listed.map(([, flag, name]) => [name!, flag === 'I' && !INTERNAL.includes(name!)]),
    );
    this.implemented = [...isImplemented.keys()].filter((name) => isImplemented.get(name));
    for (const name of this.implemented) this.readSource(name);
    this.rows = listed.flatMap(([, , name = '', revision = '']) => {
      const source = this.sources.get(name);
      if (!source) return [];
      return {
        name,
        revision,
        namespace: argumentOf(source, 'namespace')!,
        implemented: isImplemented.get(name)!,
      };
    });
  }

  private readSource(name: string): void {
    if (this.sources.has(name)) return;
    const source = this.parse(name);
    this.sources.set(name, source);
    for (const imported of argumentsOf(source, 'import')) this.readSource(imported);
  }

  /** The rows, with what the YANG library tells. `absent` names features as `module:feature`. */
  libraryRows(absent: readonly string[]): ModuleRow[] {
    return this.rows.map((row) => {
      const source = this.sources.get(row.name)!;
      const features = argumentsOf(source, 'feature').filter(
        (name) => !absent.includes(`${row.name}:${name}`),
      );
      const submodules = argumentsOf(source, 'include').map((name) => ({
        name,
        revision: argumentOf(this.parse(name), 'revision')!,
      }));
      return {
        ...row,
        features: row.implemented ? some(features) : undefined,
        deviations: some(this.implemented.filter((other) => this.deviatedBy(other).includes(row.name))),
        submodules: some(submodules),
      };
    });
  }

  /** The modules whose nodes it deviates. */
  private deviatedBy(module: string): string[] {
    return argumentsOf(this.sources.get(module)!, 'deviation').map(
      (target) => splitName(this.qualify(target.split('/').at(-1)!.trim(), module))[0]!,
    );
  }

  private parse(name: string): Statement {
    return parseStatements(readFileSync(findModule(name, this.folders), 'utf8'))[0]!;
  }

  print(format: 'info' | 'tree'): string {
    return this.yanglint(['-f', format], this.implemented);
  }

  private yanglint(options: readonly string[], names: readonly string[]): string {
    const run = spawnSync('yanglint', [...options, ...yanglintArguments(names, this.folders)], {
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    if (run.error) throw new Failure(`cannot run yanglint: ${run.error.message}`);
    if (run.status !== 0) throw new Failure(`yanglint refuses the modules: ${run.stderr}`);
    return run.stdout;
  }

  /** The module that calls itself by this prefix. */
  withPrefix(prefix: string): string {
    const found = this.implemented.filter((name) => argumentOf(this.sources.get(name)!, 'prefix') === prefix);
    if (found.length !== 1) throw new Failure(`${found.length} modules have the prefix ${prefix}`);
    return found[0]!;
  }

  /** Turns `prefix:name`, as written in a module, into `module:name`. */
  private qualify(reference: string, module: string): string {
    const [prefix, name] = splitName(reference);
    const imports = childrenOf(this.sources.get(module)!, 'import');
    return `${imports.find((entry) => argumentOf(entry, 'prefix') === prefix)?.argument ?? module}:${name}`;
  }

  identities(): Record<string, string[]> {
    const derived: Record<string, string[]> = {};
    for (const module of this.implemented) {
      for (const identity of childrenOf(this.sources.get(module)!, 'identity')) {
        for (const base of argumentsOf(identity, 'base')) {
          (derived[this.qualify(base, module)] ??= []).push(`${module}:${identity.argument}`);
        }
      }
    }
    return derived;
  }

  /** yanglint prints an identityref's base without its module. */
  findIdentity(name: string, usedIn: string): string {
    const defines = (module: string): boolean =>
      argumentsOf(this.sources.get(module)!, 'identity').includes(name);
    const circles = [[usedIn], argumentsOf(this.sources.get(usedIn)!, 'import'), [...this.sources.keys()]];
    const found = circles.map((modules) =>
      modules.filter((module) => this.sources.has(module) && defines(module)),
    );
    const nearest = found.find((modules) => modules.length > 0);
    if (nearest?.length !== 1) throw new Failure(`cannot tell which identity ${name} is meant in ${usedIn}`);
    return `${nearest[0]}:${name}`;
  }

  /** yanglint prints no typedefs, but a pattern gives away the one that it came from. */
  typedefsByPattern(): Map<string, string> {
    const names = new Map<string, string>();
    for (const typedef of [...this.sources.values()].flatMap((source) => childrenOf(source, 'typedef'))) {
      const pattern = argumentOf(childrenOf(typedef, 'type')[0]!, 'pattern');
      if (pattern !== undefined && !names.has(pattern)) names.set(pattern, typedef.argument);
    }
    return names;
  }
}
