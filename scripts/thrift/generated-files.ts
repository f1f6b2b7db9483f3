import { emitCodec } from './emit-codec.ts';
import { emitTypes } from './emit-types.ts';
import { loadRiftSchema } from './schema.ts';

const NOTICE =
  '// @generated from thrift/ by scripts/generate-thrift.ts. Do not edit: run `npm run generate`.';

/** What each generated file should hold. */
export function generatedFiles(): { location: URL; text: string }[] {
  const schema = loadRiftSchema();
  return Object.entries({ schema: emitTypes(schema), codec: emitCodec(schema) }).map(([name, lines]) => ({
    location: new URL(`../../src/rift/wire/${name}.generated.ts`, import.meta.url),
    text: [NOTICE, '', ...lines, ''].join('\n'),
  }));
}
