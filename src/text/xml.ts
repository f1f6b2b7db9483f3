/** The one reader of users' XML. It takes several top-level elements, as YANG data has. */
import { badInputAt, normalizeText } from './decode.ts';
import { MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY } from './document-node.ts';
import { loadSaxes } from './on-demand.cjs';

export interface XmlElement {
  readonly line: number;
  readonly name: string;
  readonly namespace: string;
  /** The namespaces in scope, by prefix. The default one has the empty prefix. */
  readonly scope: ReadonlyMap<string, string>;
  /** Without the declarations of namespaces. */
  readonly attributes: readonly {
    readonly name: string;
    readonly namespace: string;
    readonly value: string;
  }[];
  readonly children: XmlElement[];
  text: string;
}

/** With the declarations of namespaces, of which a client may give one for every module. */
const MAX_ATTRIBUTES = 1000;
const XMLNS = 'http://www.w3.org/2000/xmlns/';

/** Gives a nameless element that holds the top-level ones. */
export function parseXml(text: string, fileName: string): XmlElement {
  const parser = new (loadSaxes().SaxesParser)({ xmlns: true, fragment: true, position: true });
  const root: XmlElement = {
    line: 1,
    name: '',
    namespace: '',
    scope: new Map(),
    attributes: [],
    children: [],
    text: '',
  };
  const open = [root];
  let [line, values, attributesOfTag] = [1, 0, 0];
  const fail = (cause: string): never => {
    throw badInputAt(fileName, parser.line, cause);
  };
  const addText = (content: string): void => void (open.at(-1)!.text += content);
  // In a fragment, saxes takes a DTD for an error and never reads it.
  parser.on('error', ({ message }) =>
    fail(
      /doctype/.test(message)
        ? 'a DTD is not allowed'
        : message.replace(/^\d+:\d+: |(?<=prefix): .*|\.$/g, ''),
    ),
  );
  parser.on('opentagstart', () => {
    line = parser.line - (parser.column === 0 ? 1 : 0);
    attributesOfTag = 0;
  });
  parser.on('attribute', () => {
    if (++attributesOfTag > MAX_ATTRIBUTES) fail(`an element has more than ${MAX_ATTRIBUTES} attributes`);
  });
  parser.on('opentag', (tag) => {
    if (open.length > MAX_DEPTH) fail(TOO_DEEP);
    const parent = open.at(-1)!;
    const declared = Object.entries(tag.ns);
    const scope = declared.length > 0 ? new Map([...parent.scope, ...declared]) : parent.scope;
    const attributes = Object.values(tag.attributes)
      .filter(({ uri }) => uri !== XMLNS)
      .map(({ local, uri, value }) => ({ name: local, namespace: uri, value }));
    // An element that declares a namespace holds a copy of all those in scope.
    values += 1 + attributes.length + (scope === parent.scope ? 0 : scope.size);
    if (values > MAX_VALUES) fail(TOO_MANY);
    open.push({ line, name: tag.local, namespace: tag.uri, scope, attributes, children: [], text: '' });
    parent.children.push(open.at(-1)!);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  // A fragment may have no declaration. Its lines must still count.
  const body = normalizeText(text).replace(/^\s*<\?xml\s[^>]*\?>/, (found) => found.replace(/[^\n]/g, ''));
  parser.write(body).close();
  return root;
}
