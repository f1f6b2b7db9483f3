/**
 * A shortcut for long `route-add` calls in JSON. Their routes mostly differ only in index and prefix, so those
 * are read here, and one route of each kind goes on to be validated. Whatever does not fit takes the long way.
 */
import { ipv4Prefix, parsePrefix } from '../../net/prefix.ts';
import type { Path, RouteBatch } from '../../protocol/operations.ts';
import { schemaAt } from '../path.ts';
import { alternativesOf, parseValue } from '../../yang/values.ts';

const OPERATION = 'ietf-i2rs-rib:route-add';
const WORTHWHILE_BYTES = 16 * 1024;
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

/** Gives the body with one route of each kind, and the batch that refers to those. */
export function splitRouteBatch(path: Path, body: Buffer): { body: Buffer; batch: RouteBatch } | undefined {
  if (path[0]?.member !== OPERATION || body.length < WORTHWHILE_BYTES) return undefined;
  const text = body.toString('latin1');
  const list = LIST.exec(text);
  if (!list) return undefined;
  const start = list.index + list[0].length;
  const readIpv6 = ipv6Reader(path);
  const [indexes, templates, prefixes]: [number[], number[], string[]] = [[], [], []];
  const [kinds, samples] = [new Map<string, number>(), [] as string[]];
  let [at, tail, kind, isIpv4, isAscending] = [start, '', -1, false, true];

  for (let more = true; more;) {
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
    at = SEPARATOR.lastIndex;
    more = text[at - 1] === ',';
  }
  if (!isAscending && new Set(indexes).size < indexes.length) return undefined;
  return {
    body: Buffer.from(text.slice(0, start) + samples.join() + text.slice(at - 1), 'latin1'),
    batch: {
      indexes: Float64Array.from(indexes),
      templates: Uint32Array.from(templates),
      prefixes: prefixes.join(''),
    },
  };
}
