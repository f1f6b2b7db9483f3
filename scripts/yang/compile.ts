/** Builds the schema table from yanglint's compiled output. */
import { Failure } from '../../src/text/failure.ts';
import type { Predicate } from '../../src/yang/predicate.ts';
import type { Cases, Choice, NodeKind, NodeRow, SchemaTable } from '../../src/yang/table.ts';
import { TypeTable } from './leaf-types.ts';
import { ModuleSet, some } from './modules.ts';
import { memberName, type Outline, readOutline } from './outline.ts';
import { argumentOf, argumentsOf, childrenOf, parseStatements, type Statement } from './statements.ts';

export interface SchemaSource {
  readonly folders: readonly string[];
  readonly modules: readonly string[];
  readonly deviations: readonly string[];
  /** Modules that state a protocol. The library lists them, but their nodes are not in the table. */
  readonly protocols?: readonly string[];
  /** Features that the library leaves out, as `module:feature`. Their nodes need deviations all the same. */
  readonly absentFeatures?: readonly string[];
  /** The leaves that hold secrets, as `parent/leaf` without modules. */
  readonly secrets?: readonly string[];
  readonly predicates: Readonly<Record<string, Pick<Predicate, 'expression'>>>;
}

const KINDS: Readonly<Record<string, NodeKind>> = {
  container: 'container',
  list: 'list',
  leaf: 'leaf',
  'leaf-list': 'leaf-list',
  anydata: 'anydata',
  anyxml: 'anydata',
  action: 'action',
  rpc: 'action',
  input: 'input',
  output: 'output',
  notification: 'notification',
};
const UNBOUNDED = 2 ** 32 - 1;

/** What a node inherits from the choices and cases between it and its parent. */
interface Enclosure {
  readonly cases: Cases;
  readonly when: readonly string[];
}

const flag = (value: boolean): true | undefined => value || undefined;

export function compileSchema(source: SchemaSource): SchemaTable {
  const modules = new ModuleSet([...source.modules, ...source.deviations], source.folders);
  const standard = readOutline(new ModuleSet(source.modules, source.folders));
  const compiler = new Compiler(new TypeTable(modules), source);
  const compiled = modules.print('info');
  // yanglint 2.1 prints it without its paths and its closing quote.
  if (/^ +unique "/m.test(compiled)) throw new Failure('unique is not supported; state it as a must');
  const children = parseStatements(compiled).flatMap((module) => module.children);
  const body = compiler.body(
    { keyword: 'root', argument: '', children },
    readOutline(modules),
    standard,
    false,
  );
  const listed = [...source.modules, ...source.deviations, ...(source.protocols ?? [])];
  return {
    modules: new ModuleSet(listed, source.folders).libraryRows(source.absentFeatures ?? []),
    identities: modules.identities(),
    types: compiler.types.types,
    root: { kind: 'root', member: '', ...body },
  };
}

class Compiler {
  constructor(
    readonly types: TypeTable,
    private readonly source: SchemaSource,
  ) {}

  /** `standard` is the same node before deviations. */
  body(
    parent: Statement,
    outline: Outline,
    standard: Outline | undefined,
    state: boolean,
  ): Pick<NodeRow, 'choices' | 'unsupported' | 'children'> {
    const choices: Choice[] = [];
    const children: NodeRow[] = [];
    const unclaimed = [...outline.children];
    const removed = new Map(standard?.children.map((child) => [memberName(child, standard), child]));

    const visit = (holder: Statement, enclosure: Enclosure): void => {
      for (const statement of holder.children) {
        const { keyword, argument: name } = statement;
        if (!['choice', 'case'].includes(keyword) && !KINDS[keyword]) continue;
        const when = [...enclosure.when, ...this.conditions(statement, 'when')];
        if (keyword === 'choice') {
          choices.push(choiceRow(statement, { ...enclosure, when }));
          visit(statement, { ...enclosure, when });
        } else if (keyword === 'case') {
          visit(statement, { cases: [...enclosure.cases, [holder.argument, name]], when });
        } else {
          const index = unclaimed.findIndex((child) => child.name === (name || keyword));
          if (index < 0) throw new Failure(`yanglint's tree lacks ${keyword} ${name} in ${outline.name}`);
          const own = unclaimed.splice(index, 1)[0]!;
          const member = memberName(own, outline);
          const ownState = state || !isConfiguration(statement);
          const body = this.body(statement, own, removed.get(member), ownState);
          removed.delete(member);
          children.push({
            kind: KINDS[keyword]!,
            member,
            state: flag(ownState && !state),
            secret: flag(this.source.secrets?.includes(`${outline.name}/${name}`) ?? false),
            keys: some(keysOf(statement, own)),
            ...this.constraints(statement, own.module),
            when: some(when),
            cases: some(enclosure.cases),
            ...body,
          });
        }
      }
    };
    visit(parent, { cases: [], when: [] });
    return { choices: some(choices), unsupported: some([...removed.keys()]), children: some(children) };
  }

  private constraints(node: Statement, module: string): Partial<NodeRow> {
    const [type] = childrenOf(node, 'type');
    const opaque = KINDS[node.keyword] === 'anydata' || type?.argument === 'instance-identifier';
    if (opaque && isConfiguration(node)) {
      throw new Failure(
        `${node.argument}: anydata and instance-identifier are not supported in configuration`,
      );
    }
    const max = Number(argumentOf(node, 'max-elements'));
    return {
      type: type && this.types.add(type, module),
      defaults: some(argumentsOf(node, 'default')),
      mandatory: flag(type !== undefined && argumentOf(node, 'mandatory') === 'true'),
      presence: flag(argumentOf(node, 'presence') !== undefined),
      userOrdered: flag(isConfiguration(node) && argumentOf(node, 'ordered-by') === 'user'),
      min: Number(argumentOf(node, 'min-elements')) || undefined,
      max: max < UNBOUNDED ? max : undefined,
      must: some(this.conditions(node, 'must')),
    };
  }

  private conditions(node: Statement, keyword: 'must' | 'when'): string[] {
    return argumentsOf(node, keyword).map((written) => {
      const text = written.replace(/\s+/g, ' ').trim();
      const found = Object.entries(this.source.predicates).find(([, { expression }]) =>
        typeof expression === 'string' ? expression === text : expression.test(text),
      );
      if (!found) throw new Failure(`${node.argument}: ${keyword} "${text}" has no predicate`);
      return found[0];
    });
  }
}

function isConfiguration(node: Statement): boolean {
  return argumentOf(node, 'config') === 'true';
}

function choiceRow(choice: Statement, { cases, when }: Enclosure): Choice {
  return {
    name: choice.argument,
    cases: some(cases),
    mandatory: flag(argumentOf(choice, 'mandatory') === 'true'),
    default: argumentOf(choice, 'default'),
    when: some(when),
  };
}

/** yanglint 2.1 prints keys with commas between them or nothing at all, but they are the first children. */
function keysOf(list: Statement, outline: Outline): string[] {
  const joined = argumentOf(list, 'key')?.replace(/[\s,]/g, '') ?? '';
  const keys: string[] = [];
  while (keys.join('') !== joined) keys.push(outline.children[keys.length]!.name);
  return keys;
}
