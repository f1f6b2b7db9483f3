/** Turns a compiled `type` statement into a row of the table. */
import { Failure } from '../../src/text/failure.ts';
import { splitName } from '../../src/yang/schema-node.ts';
import type { Interval, LeafType, Pattern, Steps } from '../../src/yang/table.ts';
import type { ModuleSet } from './modules.ts';
import { argumentOf, argumentsOf, childrenOf, type Statement } from './statements.ts';

export class TypeTable {
  readonly types: LeafType[] = [];
  private readonly indexes = new Map<string, number>();
  private readonly typedefs: ReadonlyMap<string, string>;

  constructor(private readonly modules: ModuleSet) {
    this.typedefs = modules.typedefsByPattern();
  }

  /** Gives the type's index, which equal types share. */
  add(statement: Statement, module: string): number {
    const type = this.convert(statement, module);
    const key = JSON.stringify(type);
    if (!this.indexes.has(key)) this.indexes.set(key, this.types.push(type) - 1);
    return this.indexes.get(key)!;
  }

  private convert(type: Statement, module: string): LeafType {
    const base = type.argument;
    const inner = childrenOf(type, 'type').map((member) => this.convert(member, module));
    const ranges = intervals(argumentOf(type, 'range'));
    const lengths = intervals(argumentOf(type, 'length'));
    const [, unsigned, bits] = /^(u?)int(\d+)$/.exec(base) ?? [];
    if (bits) return { base: 'integer', bits: +bits, ranges: ranges ?? [fullRange(+bits, !unsigned)] };
    switch (base) {
      case 'decimal64':
        return {
          base,
          digits: +argumentOf(type, 'fraction-digits')!,
          ranges: ranges ?? [fullRange(64, true)],
        };
      case 'string': {
        const patterns = childrenOf(type, 'pattern');
        if (patterns.length === 0) return { base, lengths };
        const typedefs = patterns.flatMap(({ argument }) => this.typedefs.get(argument) ?? []);
        return { base, lengths, patterns: patterns.map(convertPattern), typedefs };
      }
      case 'binary':
        return { base, lengths };
      case 'enumeration':
        return { base, names: argumentsOf(type, 'enum') };
      case 'bits':
        return { base, names: argumentsOf(type, 'bit') };
      case 'identityref':
        return {
          base,
          bases: argumentsOf(type, 'base').map((name) => this.modules.findIdentity(name, module)),
        };
      case 'leafref': {
        const required = argumentOf(type, 'require-instance') !== 'false';
        return {
          base,
          path: required ? parseSteps(argumentOf(type, 'path')!) : undefined,
          target: inner[0]!,
        };
      }
      case 'union':
        return { base, members: inner };
      case 'instance-identifier':
        return { base: 'string' };
      case 'boolean':
      case 'empty':
        return { base };
      default:
        throw new Failure(`the type ${base} is not supported`);
    }
  }
}

function fullRange(bits: number, signed: boolean): Interval {
  const low = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  return [String(low), String(low + 2n ** BigInt(bits) - 1n)];
}

function intervals(text: string | undefined): Interval[] | undefined {
  return text?.split('|').map((part) => {
    const [low, high] = part.trim().split('..');
    return [low!, high ?? low!];
  });
}

/** Where XML Schema's expressions (RFC 7950 section 9.4.5) differ from JavaScript's. */
const OUTSIDE_CLASS: Readonly<Record<string, string>> = { '^': '\\^', $: '\\$', '\\-': '-' };

function convertPattern(pattern: Statement): Pattern {
  const tokens = /\[(?:\\.|[^\]\\])*\]|\\.|[$^]/g;
  const source = pattern.argument.replace(tokens, (token) => OUTSIDE_CLASS[token] ?? token);
  // Throws at the few constructs that JavaScript lacks.
  new RegExp(source, 'u');
  return { source, inverted: argumentOf(pattern, 'modifier') ? true : undefined };
}

/** Reads a leafref's path (RFC 7950 section 9.9.2). */
function parseSteps(path: string): Steps {
  const compact = path.replace(/\s+/g, '');
  const steps = [...compact.matchAll(/([^/[]+)((?:\[[^\]]*\])*)/g)].map(([, qualified, filters]) => {
    const name = splitName(qualified!)[1];
    const keys = [...filters!.matchAll(/\[([^=]+)=current\(\)\/([^\]]+)\]/g)];
    const where = Object.fromEntries(keys.map(([, key, value]) => [splitName(key!)[1], parseSteps(value!)]));
    return keys.length > 0 ? { name, where } : name;
  });
  return compact.startsWith('/') ? ['/', ...steps] : steps;
}
