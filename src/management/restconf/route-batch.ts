/**
 * A shortcut for long `route-add` calls in JSON. Their routes mostly differ only in index and prefix, so those
 * are read here, and one route of each kind goes on to be validated. Whatever does not fit takes the long way.
 */
import { ipv4Prefix, parsePrefix } from '../../net/prefix.ts';
import type { Path, RouteBatch } from '../../protocol/operations.ts';
import { schemaAt } from '../path.ts';
import { alternativesOf, parseValue } from '../../yang/values.ts';

const OPERATION = 'ietf-i2rs-rib:route-add';
/** In bytes. A shorter body is not worth the shortcut either. */
const LONGEST_ROUTE = 16 * 1024;
/** JSON's white space, where a space stands. */
const spaced = (source: string, flags: string): RegExp =>
  new RegExp(source.replaceAll(' ', String.raw`[ \t\r\n]*`), flags);
const LIST = spaced(String.raw`"route-list" : \[`, '');
const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IPV4 = String.raw`"ipv4" : \{ "dest-ipv4-prefix" : "((?:${OCTET}\.){3}${OCTET}/(?:3[0-2]|[12]?\d))"`;
const IPV6 = String.raw`"ipv6" : \{ "dest-ipv6-prefix" : "([\da-fA-F:./]+)"`;
const HEAD = spaced(
  String.raw` \{ "route-index" : "(0|[1-9]\d{0,14})" , "match" : \{ (?:${IPV4}|${IPV6}) \} \}`,
  'y',
);
const TOKEN = /"(?:[^"\\]|\\.)*"|[{}]/g;
const SEPARATOR = spaced(' ([,\\]])', 'y');

/** Where the route that is open at `from` has ended, or -1. */
function endOfRoute(text: string, from: number): number {
  TOKEN.lastIndex = from;
  for (let depth = 1, token; (token = TOKEN.exec(text));) {
    if (token[0] === '{') depth++;
    else if (token[0] === '}' && --depth === 0) return TOKEN.lastIndex;
  }
  return -1;
}

function readIpv4(text: string): string {
  let [bits, number] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit >= 0) number = 10 * number + digit;
    else [bits, number] = [(bits << 8) | number, 0];
  }
  return ipv4Prefix(bits, number);
}

function ipv6Reader(path: Path): (text: string) => string | undefined {
  const members = ['input', 'routes', 'route-list', 'match', 'ipv6', 'dest-ipv6-prefix'];
  const leaf = schemaAt([...path, ...members.map((member) => ({ member }))]);
  const [type] = alternativesOf(leaf.type!);
  return (text) => (parseValue(text, type!, leaf) === undefined ? undefined : parsePrefix(text));
}

/** A body as text, a piece at a time: a copy of the whole would cost as much as reading it. */
class Window {
  text = '';
  at = 0;
  private next = 0;

  constructor(private readonly chunks: readonly Buffer[]) {}

  /** Drops what has been read, if little is left. */
  refill(): void {
    if (this.text.length - this.at >= LONGEST_ROUTE || this.next === this.chunks.length) return;
    const parts: Buffer[] = [Buffer.from(this.text.slice(this.at), 'latin1')];
    for (let size = 0; size < 2 * LONGEST_ROUTE && this.next < this.chunks.length;) {
      size += parts[parts.push(this.chunks[this.next++]!) - 1]!.length;
    }
    [this.text, this.at] = [Buffer.concat(parts).toString('latin1'), 0];
  }

  rest(): Buffer[] {
    return [Buffer.from(this.text.slice(this.at), 'latin1'), ...this.chunks.slice(this.next)];
  }
}

/** Gives the body with one route of each kind, and the batch that refers to those. */
export function splitRouteBatch(
  path: Path,
  chunks: readonly Buffer[],
): { body: Buffer; batch: RouteBatch } | undefined {
  if (path[0]?.member !== OPERATION) return undefined;
  const window = new Window(chunks);
  window.refill();
  const list = window.text.length >= LONGEST_ROUTE && LIST.exec(window.text);
  if (!list) return undefined;
  const opening = window.text.slice(0, (window.at = list.index + list[0].length));
  const readIpv6 = ipv6Reader(path);
  const [indexes, templates, prefixes]: [number[], number[], string[]] = [[], [], []];
  const [kinds, samples] = [new Map<string, number>(), [] as string[]];
  let [tail, kind, isIpv4, isAscending] = ['', -1, false, true];

  for (let more = true; more;) {
    window.refill();
    const { text, at } = window;
    HEAD.lastIndex = at;
    const head = HEAD.exec(text);
    const prefix = head && (head[2] === undefined ? readIpv6(head[3]!) : readIpv4(head[2]));
    if (!head || !prefix) return undefined;
    const rest = HEAD.lastIndex;
    if (kind < 0 || isIpv4 !== (head[2] !== undefined) || text.slice(rest, rest + tail.length) !== tail) {
      const end = endOfRoute(text, rest);
      if (end < 0) return undefined;
      [tail, isIpv4] = [text.slice(rest, end), head[2] !== undefined];
      if (!kinds.has(isIpv4 + tail)) kinds.set(isIpv4 + tail, samples.push(text.slice(at, end)) - 1);
      kind = kinds.get(isIpv4 + tail)!;
    }
    const index = Number(head[1]);
    isAscending &&= indexes.length === 0 || index > indexes[indexes.length - 1]!;
    indexes.push(index);
    templates.push(kind);
    prefixes.push(prefix);
    SEPARATOR.lastIndex = rest + tail.length;
    if (!SEPARATOR.test(text)) return undefined;
    window.at = SEPARATOR.lastIndex;
    more = text[window.at - 1] === ',';
  }
  if (!isAscending && new Set(indexes).size < indexes.length) return undefined;
  return {
    body: Buffer.concat([Buffer.from(`${opening}${samples.join()}]`, 'latin1'), ...window.rest()]),
    batch: {
      indexes: Float64Array.from(indexes),
      templates: Uint32Array.from(templates),
      prefixes: prefixes.join(''),
    },
  };
}
