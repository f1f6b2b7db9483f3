/** RFC 8259. `JSON.parse` would round 64-bit integers, hide duplicate keys and give no lines. */
import { badInputAt } from './decode.ts';
import { type DocumentNode, duplicateKey, MAX_DEPTH, TOO_DEEP, TOO_MANY } from './document-node.ts';

const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])|true|false|null/y;
const [TAB, LINE_FEED, SPACE, QUOTE, BACKSLASH] = [9, 10, 32, 34, 92];

export function parseJson(text: string, fileName: string, mostValues: number): DocumentNode {
  return new JsonReader(text, fileName, mostValues).document();
}

class JsonReader {
  private at = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    private readonly fileName: string,
    private valuesLeft: number,
  ) {}

  document(): DocumentNode {
    this.peek();
    const root = this.value(0, this.line);
    if (this.peek() !== undefined) this.expected('the end of the file');
    return root;
  }

  private value(depth: number, line: number): DocumentNode {
    if (depth > MAX_DEPTH) this.fail(TOO_DEEP);
    if (this.valuesLeft-- === 0) this.fail(TOO_MANY);
    if (this.peek() === '"') return { line, kind: 'scalar', text: this.string(), quoted: true };
    if (this.take('{')) return { line, kind: 'map', entries: this.entries(depth + 1) };
    if (this.take('[')) return { line, kind: 'list', items: this.items(depth + 1) };
    LITERAL.lastIndex = this.at;
    if (!LITERAL.test(this.text)) this.expected('a value');
    const text = this.text.slice(this.at, LITERAL.lastIndex);
    this.at = LITERAL.lastIndex;
    return text === 'null' ? { line, kind: 'null' } : { line, kind: 'scalar', text, quoted: false };
  }

  private entries(depth: number): Map<string, DocumentNode> {
    const entries = new Map<string, DocumentNode>();
    if (this.take('}')) return entries;
    do {
      if (this.peek() !== '"') this.expected('a key in double quotes');
      const line = this.line;
      const key = this.string();
      if (entries.has(key)) this.fail(duplicateKey(key, entries.get(key)!));
      if (!this.take(':')) this.expected('":"');
      entries.set(key, this.value(depth, line));
    } while (this.take(','));
    if (!this.take('}')) this.expected('"," or "}"');
    return entries;
  }

  private items(depth: number): DocumentNode[] {
    const items: DocumentNode[] = [];
    if (this.take(']')) return items;
    do {
      this.peek();
      items.push(this.value(depth, this.line));
    } while (this.take(','));
    if (!this.take(']')) this.expected('"," or "]"');
    return items;
  }

  private string(): string {
    const start = this.at;
    let escaped = false;
    for (let code; (code = this.text.charCodeAt(++this.at)) !== QUOTE;) {
      if (!(code >= SPACE)) this.expected('a closing quote');
      if (code === BACKSLASH) {
        escaped = true;
        this.at++;
      }
    }
    this.at++;
    if (!escaped) return this.text.slice(start + 1, this.at - 1);
    try {
      return JSON.parse(this.text.slice(start, this.at)) as string;
    } catch {
      return this.fail('a string has a backslash that begins no JSON escape');
    }
  }

  /** Moves past white space, and gives the character there. */
  private peek(): string | undefined {
    for (; ; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code === LINE_FEED) this.line++;
      else if (code !== SPACE && code !== TAB) return this.text[this.at];
    }
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  /** Quotes one character only: what follows may be a secret. */
  private expected(what: string): never {
    const found = this.text[this.at];
    this.fail(`expected ${what}, found ${found === undefined ? 'the end of the file' : describe(found)}`);
  }

  private fail(cause: string): never {
    throw badInputAt(this.fileName, this.line, cause);
  }
}

function describe(character: string): string {
  if (character === '\n') return 'the end of the line';
  if (/[!-~]/.test(character)) return `'${character}'`;
  return `the character U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}
