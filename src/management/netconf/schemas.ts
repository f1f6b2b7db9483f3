/** `<get-schema>` (RFC 6022 section 3.1). */
import { readFile } from 'node:fs/promises';
import { escapeXml } from '../../text/markup.ts';
import { normalizeText } from '../../text/decode.ts';
import type { XmlElement } from '../../text/xml.ts';
import { servedSchemas } from './monitoring.ts';
import { MONITORING } from './namespaces.ts';
import { Parameters } from './parameters.ts';
import { ElementError } from './rpc-error.ts';

export async function getSchema(operation: XmlElement): Promise<string> {
  const given = new Parameters(operation, ['identifier', 'version', 'format']);
  const identifier = given.required('identifier');
  const schema = servedSchemas().find(({ name }) => name === identifier.text.trim());
  if (!schema) throw new ElementError('invalid-value', identifier, "only riftd's own modules are served");
  given.choice('version', [schema.revision]);
  const format = given.optional('format');
  if (format && !/^\s*([\w.-]+:)?yang\s*$/.test(format.text)) {
    throw new ElementError('invalid-value', format, 'expected yang');
  }
  return `<data xmlns="${MONITORING}">${escapeXml(normalizeText(await readFile(schema.file, 'utf8')))}</data>`;
}
