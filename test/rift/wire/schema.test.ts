import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../../scripts/thrift/generated-files.ts';
import { loadRiftSchema, parseSchema } from '../../../scripts/thrift/schema.ts';
import { needs, shared, sharedPath } from '../../support/needs.ts';

test('the generated files are fresh (if not, run `npm run generate`)', () => {
  const files = generatedFiles();
  expect(files).toHaveLength(2);
  for (const { location, text } of files) expect(readFileSync(location, 'utf8')).toBe(text);
});

const isStandard = ({ name }) => !/^guided/i.test(name);

/** Leaves out order, comments, our annotations and our element for guided prefixes. */
function facts({ structs, enums, constants }) {
  const fieldFacts = ({ id, name, type, required, defaultValue }) => ({
    id,
    name,
    type,
    required,
    defaultValue,
  });
  return Object.fromEntries([
    ...structs
      .filter(isStandard)
      .map(({ name, union, fields }) => [name, { union, fields: fields.filter(isStandard).map(fieldFacts) }]),
    ...enums.map(({ name, members }) => [name, members]),
    ...constants.map(({ name, type, value }) => [name, { type, value }]),
  ]);
}

test('thrift/ states every struct, enum and constant as RFC 9692 does', (context) => {
  needs(context, shared('specs/rfc9692.txt'));
  const rfc = readFileSync(sharedPath('specs/rfc9692.txt'), 'utf8');
  const section = rfc.slice(rfc.search(/^7\.2\. {2}common/m), rfc.search(/^8\. {2}Further/m));
  const source = section
    .replace(/\/\*[^]*?\*\//g, '')
    .replace(/^7\.\d\..*|^ *This schema references.*/gm, '');
  const omitted = 'typedef i16 FabricIDType\nconst FabricIDType default_fabric_id = 1\n';
  expect(facts(loadRiftSchema())).toEqual(facts(parseSchema([source, omitted])));
});

test('the generator refuses what it cannot express', () => {
  expect(() => parseSchema(['struct A { 1: required B b }'])).toThrow('line 1: B is not defined');
  expect(() => parseSchema(['struct A { 1: required double b }'])).toThrow('not supported');
});
