/** Data from outside becomes canonical RFC 7951 JSON here, or is refused. */
import { badInputAt } from '../text/decode.ts';
import { type DocumentNode, parseDocument } from '../text/document.ts';
import { parseXml } from '../text/xml.ts';
import { checkConstraints } from './constraints.ts';
import { decodeInstance, type Syntax } from './decode.ts';
import { fromXml } from './from-xml.ts';
import { type DataTree, type DataValue, type Instance, InvalidData } from './instance.ts';
import type { SchemaNode } from './schema-node.ts';

function checked(data: Instance): DataTree {
  checkConstraints(data);
  return data.toTree();
}

/** For a whole configuration, or the `input` of an operation. Throws `InvalidData`. */
export function validateDocument(document: DocumentNode, schema: SchemaNode, syntax: Syntax): DataTree {
  return checked(decodeInstance(document, schema, syntax));
}

/** For a tree that the program made or changed. Throws `InvalidData`. */
export function validateTree(tree: DataTree, root: SchemaNode): DataTree {
  return validateDocument(parseDocument(JSON.stringify(tree), 'tree.json'), root, 'json');
}

/** The value of an edit. The rules between nodes wait until it is part of a whole configuration. */
export function decodeValue(document: DocumentNode, schema: SchemaNode, syntax: Syntax): DataValue {
  const data = decodeInstance(document, schema, syntax);
  return data.value ?? data.toTree();
}

/** Takes JSON, YAML or XML. Throws `BadInput` with the file, the line and the path. */
export function validateText(text: string, fileName: string, root: SchemaNode): DataTree {
  return fromText(text, fileName, root, checked);
}

/** The same for a part of a configuration, which is to be merged into a whole one. */
export function decodePartialText(text: string, fileName: string, root: SchemaNode): DataTree {
  return fromText(text, fileName, root, (data) => data.toTree());
}

function fromText(
  text: string,
  fileName: string,
  root: SchemaNode,
  finish: (data: Instance) => DataTree,
): DataTree {
  const xml = /^\s*<(?!<)/.test(text);
  const document = xml ? fromXml(parseXml(text, fileName), root, fileName) : parseDocument(text, fileName);
  // What a failed export leaves must not pass for the wish to configure nothing.
  if (document.kind === 'null') throw badInputAt(fileName, 1, 'the file is empty; write {} if that is meant');
  try {
    return finish(decodeInstance(document, root, !xml && /\.json$/i.test(fileName) ? 'json' : 'text'));
  } catch (error) {
    throw error instanceof InvalidData ? badInputAt(fileName, error.line, error.message) : error;
  }
}
