/** The one reader of users' JSON and YAML. The value of a map's entry carries the line of its key. */
import { normalizeText, readText } from './decode.ts';
import { type DocumentNode, MAX_VALUES } from './document-node.ts';
import { BadInput } from './failure.ts';
import { parseJson } from './json-document.ts';
import { parseYaml } from './yaml-document.ts';

export type { DocumentNode };

/** For a command's own input, where no daemon's memory is at stake. */
export function readDocument(path: string): DocumentNode {
  return parseDocument(readText(path), path, Infinity);
}

/** A name that ends in `.json` demands JSON. Otherwise the text decides. */
export function parseDocument(text: string, fileName: string, mostValues: number = MAX_VALUES): DocumentNode {
  const source = normalizeText(text);
  if (/\.json$/i.test(fileName)) return parseJson(source, fileName, mostValues);
  if (/^\s*[{[]/.test(source)) {
    try {
      return parseJson(source, fileName, mostValues);
    } catch (error) {
      // YAML's flow style begins the same way.
      if (!(error instanceof BadInput)) throw error;
    }
  }
  return parseYaml(source, fileName, mostValues);
}
