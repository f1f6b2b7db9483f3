/** Refusals as `<rpc-error>` (RFC 6241 section 4.3 and appendix A). */
import { escapeXml } from '../../text/markup.ts';
import type { Path } from '../../protocol/operations.ts';
import { printable } from '../../text/printable.ts';
import type { XmlElement } from '../../text/xml.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { type ErrorTag, ManagementError } from '../error.ts';
import { keyLeavesOf } from '../path.ts';
import { xmlOfPath } from '../xml-text.ts';

type ErrorInfo = Partial<Record<'bad-attribute' | 'bad-element' | 'bad-namespace' | 'session-id', string>>;

/** The fault of one element of a request, or of one of its attributes. */
export class ElementError extends ManagementError {
  readonly info: ErrorInfo;

  /** With a `path`, the element is data, which the path names or holds. */
  constructor(
    tag: ErrorTag,
    element: Pick<XmlElement, 'name'> & Partial<XmlElement>,
    reason: string,
    { path, attribute, appTag }: { path?: Path; attribute?: string; appTag?: string } = {},
  ) {
    const line = element.line === undefined ? '' : `line ${element.line}: `;
    super(tag, `${line}<${element.name}>: ${reason}`, { path: path && instanceIdentifier(path), appTag });
    this.info = {
      'bad-attribute': attribute,
      'bad-element': /-(element|attribute|namespace)$/.test(tag) ? element.name : undefined,
      'bad-namespace': tag === 'unknown-namespace' ? element.namespace : undefined,
    };
  }
}

/** RFC 7951 section 6.11. */
function instanceIdentifier(path: Path): string {
  let node = schemaRoot;
  const steps = path.map(({ member, keys = [] }) => {
    node = node.child(member)!;
    const predicates = keys.map((key, index) => {
      const name = node.kind === 'leaf-list' ? '.' : keyLeavesOf(node)[index]!.member;
      return key.includes("'") ? `[${name}="${key}"]` : `[${name}='${key}']`;
    });
    return `/${member}${predicates.join('')}`;
  });
  return steps.join('') || '/';
}

function infoOf(error: ManagementError): ErrorInfo {
  if (error instanceof ElementError) return error.info;
  const { tag, details } = error;
  if (tag === 'lock-denied') return { 'session-id': String(details.session) };
  if (!tag.endsWith('-element')) return {};
  return { 'bad-element': /([\w.-]+)(?:\[[^\]]*\])*$/.exec(details.path ?? '')?.[1] };
}

function element(name: string, text: string | undefined): string {
  return text === undefined ? '' : `<${name}>${escapeXml(printable(text))}</${name}>`;
}

/** `inEnvelope` if the message was not a correct `<rpc>` in the first place. */
export function rpcError(error: ManagementError, inEnvelope: boolean): string {
  const { tag, message, details } = error;
  const concernsData = details.path !== undefined || tag.startsWith('data-');
  const info = Object.entries(infoOf(error))
    .map(([name, text]) => element(name, text))
    .join('');
  return [
    '<rpc-error>',
    element('error-type', inEnvelope ? 'rpc' : concernsData ? 'application' : 'protocol'),
    element('error-tag', tag),
    element('error-severity', 'error'),
    element('error-app-tag', details.appTag),
    details.path === undefined ? '' : xmlOfPath('error-path', details.path),
    `<error-message xml:lang="en">${escapeXml(printable(message))}</error-message>`,
    info && `<error-info>${info}</error-info>`,
    '</rpc-error>',
  ].join('');
}
