/** The one reader of users' JSON and YAML. The value of a map's entry carries the line of its key. */
import { normalizeText, readText } from './decode.ts';
import type { DocumentNode } from './document-node.ts';
import { BadInput } from './failure.ts';
import { parseJson } from './json-document.ts';
import { parseYaml } from './yaml-document.ts';

export type { DocumentNode };

export function readDocument(path: string): DocumentNode {
  return parseDocument(readText(path), path);
}

/** A name that ends in `.json` demands JSON. Otherwise the text decides. */
export function parseDocument(text: string, fileName: string): DocumentNode {
  const source = normalizeText(text);
  if (/\.json$/i.test(fileName)) return parseJson(source, fileName);
  if (/^\s*[{[]/.test(source)) {
    try {
      return parseJson(source, fileName);
    } catch (error) {
      // YAML's flow style begins the same way.
      if (!(error instanceof BadInput)) throw error;
    }
  }
  return parseYaml(source, fileName);
}
