// Turns Thrift source into a plain model, with every typedef and constant resolved.
import * as thrift from '@creditkarma/thrift-parser';
import { readFileSync } from 'node:fs';

const { SyntaxType } = thrift;

export type Scalar = 'bool' | 'i8' | 'i16' | 'i32' | 'i64' | 'string' | 'binary';
export type Type =
  | { kind: Scalar }
  | { kind: 'struct'; name: string }
  | { kind: 'list' | 'set'; element: Type }
  | { kind: 'map'; key: Type; value: Type };

/** Integers are unsigned. The only collection is the empty one. */
export type Value = boolean | number | bigint | [];

export interface Named {
  name: string;
  comment: string | undefined;
}

export interface Field extends Named {
  id: number;
  type: Type;
  required: boolean;
  emptyIfAbsent: boolean;
  defaultValue: Value | undefined;
}

export interface Struct extends Named {
  fields: Field[];
  union: boolean;
  oneMemberOnly: boolean;
}

export interface Enum extends Named {
  members: [string, number][];
}

export interface Constant extends Named {
  type: Type;
  value: Value;
}

export interface Schema {
  structs: Struct[];
  enums: Enum[];
  constants: Constant[];
}

const SCALARS: Partial<Record<thrift.SyntaxType, Scalar>> = {
  [SyntaxType.BoolKeyword]: 'bool',
  [SyntaxType.I8Keyword]: 'i8',
  [SyntaxType.I16Keyword]: 'i16',
  [SyntaxType.I32Keyword]: 'i32',
  [SyntaxType.I64Keyword]: 'i64',
  [SyntaxType.StringKeyword]: 'string',
  [SyntaxType.BinaryKeyword]: 'binary',
};

/** Block comments describe a definition; line comments only arrange the file. */
function named(node: { name: thrift.Identifier; comments: thrift.Comment[] }): Named {
  const block = node.comments.findLast((comment) => comment.type === SyntaxType.CommentBlock);
  return { name: node.name.value, comment: block?.value.join(' ').trim() };
}

function hasAnnotation(node: { annotations?: thrift.Annotations }, name: string, value: string): boolean {
  return (
    node.annotations?.annotations.some((a) => a.name.value === name && a.value?.value === value) ?? false
  );
}

class Resolver {
  constructor(private readonly statements: thrift.ThriftStatement[]) {}

  struct(node: thrift.StructDefinition | thrift.UnionDefinition): Struct {
    const union = node.type === SyntaxType.UnionDefinition;
    return {
      ...named(node),
      fields: node.fields.map((field) => this.field(field)),
      union,
      oneMemberOnly: union && !hasAnnotation(node, 'members', 'several'),
    };
  }

  constant(node: thrift.ConstDefinition): Constant {
    const type = this.type(node.fieldType);
    return { ...named(node), type, value: this.value(node.initializer, type) };
  }

  private field(node: thrift.FieldDefinition): Field {
    if (!node.fieldID) throw new Error(`field ${node.name.value} has no number`);
    const type = this.type(node.fieldType);
    return {
      ...named(node),
      id: node.fieldID.value,
      type,
      required: node.requiredness === 'required',
      emptyIfAbsent: hasAnnotation(node, 'absent', 'empty'),
      defaultValue: node.defaultValue ? this.value(node.defaultValue, type) : undefined,
    };
  }

  private type(node: thrift.FunctionType): Type {
    switch (node.type) {
      case SyntaxType.ListType:
        return { kind: 'list', element: this.type(node.valueType) };
      case SyntaxType.SetType:
        return { kind: 'set', element: this.type(node.valueType) };
      case SyntaxType.MapType:
        return { kind: 'map', key: this.type(node.keyType), value: this.type(node.valueType) };
      case SyntaxType.Identifier: {
        const definition = this.definitionOf(node);
        if (definition.type === SyntaxType.TypedefDefinition) return this.type(definition.definitionType);
        if (definition.type === SyntaxType.EnumDefinition) return { kind: 'i32' };
        return { kind: 'struct', name: definition.name.value };
      }
    }
    const kind = SCALARS[node.type];
    if (!kind) throw new Error(`line ${node.loc.start.line}: the type ${node.type} is not supported`);
    return { kind };
  }

  private value(node: thrift.ConstValue, type: Type): Value {
    if (node.type === SyntaxType.BooleanLiteral) return node.value;
    if (node.type === SyntaxType.ConstMap && node.properties.length === 0) return [];
    if (node.type === SyntaxType.IntConstant) {
      const unsigned = BigInt.asUintN(Number(type.kind.slice(1)), BigInt(node.value.value));
      return type.kind === 'i64' ? unsigned : Number(unsigned);
    }
    if (node.type === SyntaxType.Identifier) {
      const definition = this.definitionOf(node);
      if (definition.type === SyntaxType.ConstDefinition) return this.value(definition.initializer, type);
    }
    throw new Error(`line ${node.loc.start.line}: this kind of constant is not supported`);
  }

  /** Names are unique across the files, so the `common.` in front of one is dropped. */
  private definitionOf(reference: thrift.Identifier): Extract<thrift.ThriftStatement, { name: unknown }> {
    const name = reference.value.split('.').at(-1);
    const found = this.statements.filter((node) => 'name' in node).find((node) => node.name.value === name);
    if (!found) throw new Error(`line ${reference.loc.start.line}: ${reference.value} is not defined`);
    return found;
  }
}

function enumOf(node: thrift.EnumDefinition): Enum {
  const members = node.members.map(({ name, initializer }): [string, number] => {
    if (!initializer) throw new Error(`${node.name.value}.${name.value} has no value`);
    return [name.value, Number(initializer.value.value)];
  });
  return { ...named(node), members };
}

function statementsOf(source: string): thrift.ThriftStatement[] {
  const document = thrift.parse(source, { organize: false });
  if (document.type === SyntaxType.ThriftDocument) return document.body;
  throw new Error(document.errors.map(({ loc, message }) => `line ${loc.start.line}: ${message}`).join('; '));
}

export function parseSchema(sources: string[]): Schema {
  const statements = sources.flatMap(statementsOf);
  const resolver = new Resolver(statements);
  return {
    structs: statements
      .filter((node) => node.type === SyntaxType.StructDefinition || node.type === SyntaxType.UnionDefinition)
      .map((node) => resolver.struct(node)),
    enums: statements.filter((node) => node.type === SyntaxType.EnumDefinition).map(enumOf),
    constants: statements
      .filter((node) => node.type === SyntaxType.ConstDefinition)
      .map((node) => resolver.constant(node)),
  };
}

export function loadRiftSchema(): Schema {
  const read = (name: string): string =>
    readFileSync(new URL(`../../thrift/${name}`, import.meta.url), 'utf8');
  return parseSchema([read('common.thrift'), read('encoding.thrift')]);
}
