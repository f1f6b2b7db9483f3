// Writes the constants, enums and interfaces of a schema.
import type { Constant, Enum, Field, Schema, Struct, Type, Value } from './schema.ts';

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function typeScriptType(type: Type): string {
  switch (type.kind) {
    case 'bool':
      return 'boolean';
    case 'i8':
    case 'i16':
    case 'i32':
      return 'number';
    case 'i64':
      return 'bigint';
    case 'string':
      return 'string';
    case 'binary':
      return 'Uint8Array';
    case 'struct':
      return type.name;
    case 'list':
    case 'set':
      return `${typeScriptType(type.element)}[]`;
    case 'map':
      return `[${typeScriptType(type.key)}, ${typeScriptType(type.value)}][]`;
  }
}

function literal(value: Value): string {
  return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
}

function docComment(...sentences: (string | undefined)[]): string[] {
  const text = sentences.filter((sentence) => sentence !== undefined).join(' ');
  return text === '' ? [] : [`/** ${text} */`];
}

function emitConstant({ name, comment, type, value }: Constant): string[] {
  const upperSnake = name.replace(/([a-z])([A-Z])/g, '$1_$2').toUpperCase();
  const annotation = Array.isArray(value) ? `: readonly ${typeScriptType(type)}` : '';
  return [...docComment(comment), `export const ${upperSnake}${annotation} = ${literal(value)};`];
}

function emitEnum({ name, comment, members }: Enum): string[] {
  const lines = members.map(([member, value]) => `${member}: ${value},`);
  return ['', ...docComment(comment), `export const ${name} = {`, ...indent(lines), '} as const;'];
}

function emitField({ name, comment, type, required, defaultValue }: Field): string[] {
  const absence =
    required || defaultValue === undefined ? undefined : `Absent means ${literal(defaultValue)}.`;
  return [...docComment(comment, absence), `${name}${required ? '' : '?'}: ${typeScriptType(type)};`];
}

function emitInterface({ name, comment, fields }: Struct): string[] {
  return [
    '',
    ...docComment(comment),
    `export interface ${name} {`,
    ...indent(fields.flatMap(emitField)),
    '}',
  ];
}

export function emitTypes({ constants, enums, structs }: Schema): string[] {
  return [...constants.flatMap(emitConstant), ...enums.flatMap(emitEnum), ...structs.flatMap(emitInterface)];
}
