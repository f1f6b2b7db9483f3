import type { CST, ParsedNode, YAMLMap } from 'yaml';
import { badInputAt, MEBIBYTE } from './decode.ts';
import { type DocumentNode, duplicateKey, MAX_DEPTH, TOO_DEEP } from './document-node.ts';
import { loadYaml } from './on-demand.cjs';

/** The parser needs about a hundred times the text's size in memory. */
const MAX_YAML_LENGTH = 16 * MEBIBYTE;
const MAX_ALIASED_NODES = 1_000_000;
/** Where the library's messages repeat the file's text, which may be a secret. */
const QUOTED_SOURCE = /(?<=escape sequence|extra characters|resolve tag|YAML token|YAML stream):? .*/s;
const NULL = /^(|~|null|Null|NULL)$/;

/** Dense text needs far more memory than its size suggests, so tokens are counted, with spaces and line ends. */
export function parseYaml(text: string, fileName: string, mostTokens: number): DocumentNode {
  if (text.length > MAX_YAML_LENGTH) {
    throw badInputAt(fileName, 1, `YAML is limited to ${MAX_YAML_LENGTH / MEBIBYTE} MiB; use JSON`);
  }
  return new YamlReader(fileName, mostTokens).document(text);
}

class YamlReader {
  private readonly yaml = loadYaml();
  private readonly lines = new this.yaml.LineCounter();
  /** With the size and the height that each has once its own aliases are expanded. */
  private readonly anchors = new Map<string, { node: DocumentNode; size: number; height: number }>();
  private nodes = 0;
  private aliasedNodes = 0;
  private deepest = 0;

  constructor(
    private readonly fileName: string,
    private readonly mostTokens: number,
  ) {}

  document(text: string): DocumentNode {
    // The library's own search for duplicate keys is quadratic.
    const composer = new this.yaml.Composer({ schema: 'failsafe', uniqueKeys: false });
    const [first, ...others] = composer.compose(this.tokens(text), true, text.length);
    const error = first!.errors[0];
    if (error) {
      const { line } = this.lines.linePos(error.pos[0]);
      const cause = error.message
        .replace(QUOTED_SOURCE, '')
        .replace(/^[A-Z](?=[a-z])/, (initial) => initial.toLowerCase());
      // Text pasted from a page has these, and they look like spaces.
      const pasted = text.split('\n', line).at(-1)!.includes('\u00a0');
      this.fail(error.pos[0], pasted ? `${cause}; replace the no-break space (U+00A0) on this line` : cause);
    }
    const second = others.find(({ contents }) => contents && contents.range[1] > contents.range[0]);
    if (second) this.fail(second.range[0], 'a second YAML document begins here; a file holds one');
    return this.convert(first!.contents, first!.contents?.range[0] ?? 0, 0);
  }

  /** Watches the size and the depth while parsing, before anything recurses. */
  private *tokens(text: string): Generator<CST.Token> {
    const parser = new this.yaml.Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    let count = 0;
    for (const lexeme of new this.yaml.Lexer().lex(text)) {
      if (++count > this.mostTokens)
        this.fail(parser.offset, `YAML is limited to ${this.mostTokens} tokens; use JSON`);
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_DEPTH + 2) this.fail(parser.offset, TOO_DEEP);
    }
    yield* parser.end();
  }

  private convert(source: ParsedNode | null, offset: number, depth: number): DocumentNode {
    const { line } = this.lines.linePos(offset);
    if (source === null) return { line, kind: 'null' };
    if (this.yaml.isAlias(source)) return { ...this.expand(source.source, offset, depth), line };
    const [nodesBefore, deepestBefore] = [this.nodes++, this.deepest];
    this.deepest = depth;
    let node: DocumentNode;
    if (this.yaml.isMap(source)) {
      node = { line, kind: 'map', entries: this.entries(source, depth + 1) };
    } else if (this.yaml.isSeq(source)) {
      const items = source.items.map((item) => this.convert(item, item.range[0], depth + 1));
      node = { line, kind: 'list', items };
    } else {
      const quoted = source.type !== 'PLAIN' || source.tag === 'tag:yaml.org,2002:str';
      const text = source.source;
      node = !quoted && NULL.test(text) ? { line, kind: 'null' } : { line, kind: 'scalar', text, quoted };
    }
    if (source.anchor) {
      this.anchors.set(source.anchor, { node, size: this.nodes - nodesBefore, height: this.deepest - depth });
    }
    this.deepest = Math.max(this.deepest, deepestBefore);
    return node;
  }

  private expand(name: string, offset: number, depth: number): DocumentNode {
    const anchor = this.anchors.get(name);
    if (!anchor) this.fail(offset, 'an alias has no anchor before it; quote a value that begins with "*"');
    this.nodes += anchor.size;
    this.aliasedNodes += anchor.size;
    this.deepest = Math.max(this.deepest, depth + anchor.height);
    if (this.deepest > MAX_DEPTH) this.fail(offset, TOO_DEEP);
    if (this.aliasedNodes > MAX_ALIASED_NODES) {
      this.fail(offset, `aliases expand to more than ${MAX_ALIASED_NODES} values`);
    }
    return anchor.node;
  }

  private entries(map: YAMLMap.Parsed, depth: number): Map<string, DocumentNode> {
    const entries = new Map<string, DocumentNode>();
    const inherited: [string, DocumentNode][] = [];
    for (const pair of map.items) {
      const offset = (pair.key ?? map).range[0];
      const key = this.convert(pair.key, offset, depth);
      if (key.kind !== 'scalar') this.fail(offset, 'a key must be text');
      if (entries.has(key.text)) this.fail(offset, duplicateKey(key.text, entries.get(key.text)!));
      const value = this.convert(pair.value, offset, depth);
      if (key.text !== '<<' || key.quoted) {
        entries.set(key.text, value);
        continue;
      }
      for (const merged of value.kind === 'list' ? value.items : [value]) {
        if (merged.kind !== 'map') this.fail(offset, '"<<" merges maps only');
        for (const entry of merged.entries) inherited.push(entry);
      }
    }
    for (const [key, value] of inherited) if (!entries.has(key)) entries.set(key, value);
    return entries;
  }

  private fail(offset: number, cause: string): never {
    throw badInputAt(this.fileName, this.lines.linePos(offset).line, cause);
  }
}
