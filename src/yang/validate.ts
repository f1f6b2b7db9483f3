/** Configuration from outside becomes canonical RFC 7951 JSON here, or is refused. */
import { badInputAt } from '../text/decode.ts';
import { type DocumentNode, parseDocument } from '../text/document.ts';
import { parseXml } from '../text/xml.ts';
import { checkConstraints } from './constraints.ts';
import { decodeConfig, type Syntax } from './decode.ts';
import { fromXml } from './from-xml.ts';
import { type DataTree, InvalidData } from './instance.ts';
import type { SchemaNode } from './schema-node.ts';

function validate(document: DocumentNode, root: SchemaNode, syntax: Syntax): DataTree {
  const data = decodeConfig(document, root, syntax);
  checkConstraints(data);
  return data.toTree();
}

/** For a tree that the program made or changed. Throws `InvalidData`. */
export function validateTree(tree: DataTree, root: SchemaNode): DataTree {
  return validate(parseDocument(JSON.stringify(tree), 'tree.json'), root, 'json');
}

/** Takes JSON, YAML or XML. Throws `BadInput` with the file, the line and the path. */
export function validateText(text: string, fileName: string, root: SchemaNode): DataTree {
  const xml = /^\s*<(?!<)/.test(text);
  const document = xml ? fromXml(parseXml(text, fileName), root, fileName) : parseDocument(text, fileName);
  // What a failed export leaves must not pass for the wish to configure nothing.
  if (document.kind === 'null') throw badInputAt(fileName, 1, 'the file is empty; write {} if that is meant');
  try {
    return validate(document, root, !xml && /\.json$/i.test(fileName) ? 'json' : 'text');
  } catch (error) {
    throw error instanceof InvalidData ? badInputAt(fileName, error.line, error.message) : error;
  }
}
