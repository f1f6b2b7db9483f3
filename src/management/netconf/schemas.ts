/** `<get-schema>` (RFC 6022 section 3.1). */
import { readFile } from 'node:fs/promises';
import { escapeXml } from '../../text/markup.ts';
import { normalizeText } from '../../text/decode.ts';
import type { XmlElement } from '../../text/xml.ts';
import { MONITORING } from './namespaces.ts';
import { Parameters } from './parameters.ts';
import { ElementError } from './rpc-error.ts';
import { schemaFiles } from './schema-files.ts';

const NOT_HERE =
  'riftd has no such module; it serves a published one only if YANG_PATH leads to NAME@REVISION.yang';

export async function getSchema(operation: XmlElement): Promise<string> {
  const given = new Parameters(operation, ['identifier', 'version', 'format']);
  const identifier = given.required('identifier');
  const schema = schemaFiles().find(({ name }) => name === identifier.text.trim());
  if (!schema) throw new ElementError('invalid-value', identifier, NOT_HERE);
  given.choice('version', [schema.revision]);
  const format = given.optional('format');
  if (format && !/^\s*([\w.-]+:)?yang\s*$/.test(format.text)) {
    throw new ElementError('invalid-value', format, 'expected yang');
  }
  return `<data xmlns="${MONITORING}">${escapeXml(normalizeText(await readFile(schema.file, 'utf8')))}</data>`;
}
