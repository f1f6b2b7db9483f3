/** The envelopes: hello, rpc, rpc-reply and notification (RFC 6241 sections 4 and 8.1, RFC 5277). */
import { escapeXml } from '../../text/markup.ts';
import { decodeText } from '../../text/decode.ts';
import { BadInput } from '../../text/failure.ts';
import { formatTime } from '../../text/time.ts';
import { parseXml, type XmlElement } from '../../text/xml.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { ManagementError } from '../error.ts';
import type { Notification } from '../service.ts';
import { xmlOf } from '../xml-text.ts';
import { BASE_1_0, BASE_1_1, CAPABILITIES } from './capabilities.ts';
import { attributeOf } from './elements.ts';
import { BASE, NOTIFICATION } from './namespaces.ts';
import { ElementError } from './rpc-error.ts';

const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

const malformed = (cause: string): ManagementError => new ManagementError('malformed-message', cause);
const isNamed = (element: XmlElement, name: string): boolean =>
  element.name === name && element.namespace === BASE;

export function parseMessage(bytes: Buffer, expected: 'hello' | 'rpc'): XmlElement {
  let top: XmlElement;
  try {
    top = parseXml(decodeText(bytes, 'request'), 'request');
  } catch (error) {
    throw error instanceof BadInput ? malformed(error.message) : error;
  }
  const [element, another] = top.children;
  if (element && isNamed(element, expected) && !another && top.text.trim() === '') return element;
  throw malformed(`expected one <${expected}> in the namespace ${BASE}`);
}

export function serverHello(session: number): string {
  const capabilities = CAPABILITIES.map((uri) => `<capability>${escapeXml(uri)}</capability>`).join('');
  return `<hello xmlns="${BASE}"><capabilities>${capabilities}</capabilities><session-id>${session}</session-id></hello>`;
}

/** Whether the client speaks base:1.1. Throws if no session can follow. */
export function readHello({ children }: XmlElement): boolean {
  if (children.some((child) => isNamed(child, 'session-id')))
    throw malformed("a client's hello has no <session-id>");
  const offered = children
    .filter((child) => isNamed(child, 'capabilities'))
    .flatMap((list) => list.children.filter((child) => isNamed(child, 'capability')))
    .map(({ text }) => text.trim().split('?')[0]);
  if (offered.includes(BASE_1_1) || offered.includes(BASE_1_0)) return offered.includes(BASE_1_1);
  throw malformed('the hello offers neither base:1.0 nor base:1.1');
}

export function operationIn(rpc: XmlElement): XmlElement {
  if (attributeOf(rpc, '', 'message-id') === undefined) {
    throw new ElementError('missing-attribute', rpc, 'has no message-id', { attribute: 'message-id' });
  }
  const [operation, another] = rpc.children;
  if (!operation || another) throw malformed('an <rpc> must hold exactly one operation');
  return operation;
}

/** RFC 6241 section 4.2: it repeats the attributes of the request. */
export function replyOpening(rpc: XmlElement | undefined): string {
  const prefixes = [...(rpc?.scope ?? [])].filter(([prefix]) => prefix !== '');
  const prefixOf = new Map(prefixes.map(([prefix, namespace]) => [namespace, `${prefix}:`])).set(
    XML_NAMESPACE,
    'xml:',
  );
  const attributes = [
    ...prefixes.map(([prefix, namespace]) => [`xmlns:${prefix}`, namespace] as const),
    ...(rpc?.attributes ?? []).map(
      ({ namespace, name, value }) => [(prefixOf.get(namespace) ?? '') + name, value] as const,
    ),
  ];
  return `<rpc-reply xmlns="${BASE}"${attributes.map(([name, value]) => ` ${name}="${attributeText(value)}"`).join('')}>`;
}

/** A parser would turn a bare tab or line feed into a space. */
function attributeText(value: string): string {
  return escapeXml(value).replace(/[\t\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function notificationMessage({ time, event }: Notification): string {
  const content = xmlOf(schemaRoot, event);
  return `<notification xmlns="${NOTIFICATION}"><eventTime>${formatTime(time)}</eventTime>${content}</notification>`;
}
