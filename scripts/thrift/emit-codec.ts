// Writes a reader and a writer for each struct. A reader builds its result in one object literal,
// absent fields included, so that all values of a struct have one shape for the optimizer.
// It also reads tags and integers in place, at the offset `at`: with a call for each, V8 runs out of
// its budget for inlining.
import { STOP, WireType } from '../../src/rift/wire/wire-type.ts';
import { indent, typeScriptType } from './emit-types.ts';
import type { Field, Schema, Struct, Type } from './schema.ts';

/** The methods of ThriftWriter. ThriftReader has those that the schema's collections need. */
const METHODS = {
  bool: 'bool',
  i8: 'u8',
  i16: 'u16',
  i32: 'u32',
  i64: 'u64',
  string: 'string',
  binary: 'binary',
};

const IN_PLACE: Partial<Record<Type['kind'], { size: number; expression: string }>> = {
  bool: { size: 1, expression: 'view.getUint8(at) !== 0' },
  i8: { size: 1, expression: 'view.getUint8(at)' },
  i16: { size: 2, expression: 'view.getUint16(at)' },
  i32: { size: 4, expression: 'view.getUint32(at)' },
  i64: { size: 8, expression: 'view.getBigUint64(at)' },
};

function wireType(type: Type): number {
  return WireType[type.kind === 'binary' ? 'string' : type.kind];
}

/** The three bytes in front of a field, its type and its number, as one literal. */
function tag(field: Field): string {
  return `0x${((wireType(field.type) << 16) | field.id).toString(16).padStart(6, '0')}`;
}

function methodFor(type: Type): string {
  if (!(type.kind in METHODS)) throw new Error(`a ${type.kind} inside a collection is not supported`);
  return METHODS[type.kind as keyof typeof METHODS];
}

function read(type: Type): string {
  return type.kind === 'struct' ? `read${type.name}(reader)` : `reader.${methodFor(type)}()`;
}

function write(type: Type, value: string): string {
  return type.kind === 'struct'
    ? `write${type.name}(writer, ${value});`
    : `writer.${methodFor(type)}(${value});`;
}

/** Lends the offset to the reader for the length of some statements. */
function throughReader(lines: string[]): string[] {
  return ['reader.offset = at;', ...lines, 'at = reader.offset;'];
}

function readCollection({ name, type }: Field, begin: string, element: string): string[] {
  return throughReader([
    `count = reader.${begin};`,
    'if (count !== SKIPPED) {',
    `  ${name} = new Array<${typeScriptType(type).slice(0, -2)}>(count);`,
    `  for (let i = 0; i < count; i++) ${name}[i] = ${element};`,
    '}',
  ]);
}

function readValue(field: Field): string[] {
  const { name, type } = field;
  if (type.kind === 'map') {
    const begin = `map(${wireType(type.key)}, ${wireType(type.value)})`;
    return readCollection(field, begin, `[${read(type.key)}, ${read(type.value)}]`);
  }
  if ('element' in type) return readCollection(field, `list(${wireType(type.element)})`, read(type.element));
  const inPlace = IN_PLACE[type.kind];
  if (!inPlace) return throughReader([`${name} = ${read(type)};`]);
  const { size, expression } = inPlace;
  // The first byte was checked together with the tag.
  const check = size > 1 ? [`if (at + ${size} > end) reader.cutShort(at);`] : [];
  return [...check, `${name} = ${expression};`, `at += ${size};`];
}

function readFields(fields: Field[]): string[] {
  const cases = [
    ...fields.flatMap((field) => [`case ${tag(field)}:`, ...indent([...readValue(field), 'break;'])]),
    'default:',
    ...indent(throughReader(['reader.skipField(tag >> 16);'])),
  ];
  return [
    'const { view, end } = reader;',
    'let at = reader.offset;',
    ...(fields.some(({ type }) => type.kind === 'map' || 'element' in type) ? ['let count: number;'] : []),
    `while (at === end || view.getUint8(at) !== ${STOP}) {`,
    '  if (at + 4 > end) reader.cutShort(at);',
    '  const tag = view.getUint32(at) >>> 8;',
    '  at += 3;',
    ...indent(['switch (tag) {', ...indent(cases), '}']),
    '}',
    'reader.offset = at + 1;',
  ];
}

function checks({ name, fields, oneMemberOnly }: Struct): string[] {
  if (oneMemberOnly) {
    const members = fields.map((field) => `+(${field.name} !== undefined)`).join(' + ');
    return [`if (${members} > 1) reader.fail('${name} has several members');`];
  }
  return fields
    .filter((field) => field.required)
    .map((field) =>
      field.emptyIfAbsent
        ? `${field.name} ??= [];`
        : `if (${field.name} === undefined) reader.fail('${name} lacks ${field.name}');`,
    );
}

function emitReader(struct: Struct): string[] {
  const { name, fields } = struct;
  const body = [
    ...fields.map((field) => `let ${field.name}: ${typeScriptType(field.type)} | undefined;`),
    ...readFields(fields),
    ...checks(struct),
    `return { ${fields.map((field) => field.name).join(', ')} };`,
  ];
  return ['', `export function read${name}(reader: ThriftReader): ${name} {`, ...indent(body), '}'];
}

function writeValue(type: Type, value: string): string[] {
  if (type.kind === 'map') {
    return [
      `writer.map(${wireType(type.key)}, ${wireType(type.value)}, ${value}.length);`,
      `for (const entry of ${value}) {`,
      ...indent([write(type.key, 'entry[0]'), write(type.value, 'entry[1]')]),
      '}',
    ];
  }
  if (!('element' in type)) return [write(type, value)];
  return [
    `writer.list(${wireType(type.element)}, ${value}.length);`,
    `for (const element of ${value}) ${write(type.element, 'element')}`,
  ];
}

function writeField(field: Field): string[] {
  const value = `value.${field.name}`;
  const lines = [`writer.tag(${tag(field)});`, ...writeValue(field.type, value)];
  return field.required ? lines : [`if (${value} !== undefined) {`, ...indent(lines), '}'];
}

function emitWriter({ name, fields }: Struct): string[] {
  const body = [...fields.flatMap(writeField), 'writer.u8(STOP);'];
  return [
    '',
    `export function write${name}(writer: ThriftWriter, value: ${name}): void {`,
    ...indent(body),
    '}',
  ];
}

export function emitCodec({ structs }: Schema): string[] {
  return [
    'import type {',
    ...indent(structs.map(({ name }) => `${name},`)),
    "} from './schema.generated.ts';",
    "import { SKIPPED, type ThriftReader } from './thrift-reader.ts';",
    "import type { ThriftWriter } from './thrift-writer.ts';",
    "import { STOP } from './wire-type.ts';",
    ...structs.flatMap((struct) => [...emitReader(struct), ...emitWriter(struct)]),
  ];
}
