/** One request and its response: media types, bodies, and answers that stream (RFC 8040 section 5). */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { escapeXml } from '../../text/markup.ts';
import type { StateNode, StateValue } from '../../protocol/state.ts';
import { MEBIBYTE } from '../../text/decode.ts';
import { splitName } from '../../yang/schema-node.ts';
import type { Client } from '../config/transactions.ts';
import type { Service } from '../service.ts';
import { isList, isNode } from '../view.ts';
import { xmlOfPath } from '../xml-text.ts';
import { RestconfError } from './errors.ts';
import { type Parameters, readParameters } from './parameters.ts';

export type Format = 'json' | 'xml';

export const MAX_BODY_BYTES = 256 * MEBIBYTE;
/** Requests with larger bodies take turns, or every connection could hold one of the largest. */
const SMALL_BODY_BYTES = MEBIBYTE / 4;
let lastLargeTurn: Promise<unknown> = Promise.resolve();

export const dataType = (format: Format): string => `application/yang-data+${format}`;
export const ietfNamespace = (module: string): string => `urn:ietf:params:xml:ns:yang:${module}`;

export class Exchange {
  /** Still percent-encoded, and without a slash at its end. */
  readonly path: string;
  /** In lower case, and without parameters. */
  readonly contentType: string;
  private readonly query: string;
  private endTurn: (() => void) | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly service: Service,
    readonly client: Client,
  ) {
    // Not `URL`, which would take a key such as %2E%2E for a step up. RFC 7230 section 5.3.2 allows a host.
    const [, path = '', query = ''] = /^(?:https?:\/\/[^/?]*)?([^?]*)\??(.*)$/is.exec(request.url!)!;
    this.path = path.replace(/\/$/, '');
    this.query = query;
    this.contentType = (request.headers['content-type'] ?? '').split(';')[0]!.trim().toLowerCase();
  }

  /** Refuses any but these. */
  parameters(...allowed: string[]): Parameters {
    return readParameters(this.query, allowed);
  }

  /** How much the client likes these names of one type. The most specific range counts (RFC 7231 section 5.3.2). */
  quality(...names: string[]): number {
    const ranges = (this.request.headers.accept || '*/*').toLowerCase().split(',');
    for (const name of [...names, names[0]!.replace(/\/.*/, '/*'), '*/*']) {
      const range = ranges.find((each) => each.split(';')[0]!.trim() === name);
      if (range) return Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
    }
    return 0;
  }

  /** That of the response: as `Accept` prefers, or else as the request has it (section 5.2). */
  get format(): Format {
    const preference = this.qualityOf('xml') - this.qualityOf('json');
    return preference > 0 || (preference === 0 && this.contentType.endsWith('xml')) ? 'xml' : 'json';
  }

  requireAcceptable(): void {
    if (this.qualityOf(this.format) > 0) return;
    throw new RestconfError(
      406,
      'invalid-value',
      `only ${dataType('json')} and ${dataType('xml')} are served`,
    );
  }

  /** Plain JSON and XML are let pass, as general HTTP clients ask for them. */
  private qualityOf(format: Format): number {
    return this.quality(dataType(format), `application/${format}`);
  }

  async readBody(): Promise<Buffer[]> {
    const { request, response } = this;
    this.limit(Number(request.headers['content-length'] ?? 0));
    if (request.headers.expect) response.writeContinue();
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      this.limit((size += chunk.length));
      if (size > SMALL_BODY_BYTES && !this.endTurn) await this.takeTurn();
      chunks.push(chunk);
    }
    return chunks;
  }

  /** To be called once nothing holds the body any longer. */
  finish(): void {
    this.endTurn?.();
  }

  private takeTurn(): Promise<unknown> {
    const earlier = lastLargeTurn;
    lastLargeTurn = new Promise<void>((resolve) => (this.endTurn = resolve));
    return earlier;
  }

  private limit(bytes: number): void {
    if (bytes <= MAX_BODY_BYTES) return;
    // So that the rest need not be read.
    this.response.setHeader('Connection', 'close');
    throw new RestconfError(413, 'too-big', `a body may have at most ${MAX_BODY_BYTES / MEBIBYTE} MiB`);
  }

  send(status: number, text: string, type: string = dataType(this.format)): void {
    this.response
      .writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(text) })
      .end(text);
  }

  /** For the documents of the protocol itself, which the schema table lacks. `member` has its module. */
  sendDocument(status: number, member: string, content: StateNode | string): void {
    const [module, name] = splitName(member);
    const text =
      this.format === 'json'
        ? JSON.stringify({ [member]: content })
        : plainXml(name, content, ` xmlns="${ietfNamespace(module!)}"`);
    this.send(status, `${text}\n`);
  }

  /** Resolves when the client can take more, or has left. */
  async write(text: string): Promise<void> {
    const { response } = this;
    if (response.write(text) || response.destroyed) return;
    await new Promise<void>((resolve) => {
      const settle = (): void => {
        response.off('drain', settle).off('close', settle);
        resolve();
      };
      response.on('drain', settle).on('close', settle);
    });
  }
}

function plainXml(name: string, value: StateValue, attributes = ''): string {
  if (value === undefined) return '';
  if (isList(value)) return Array.from(value, (entry) => plainXml(name, entry)).join('');
  if (name === 'error-path') return xmlOfPath(name, String(value));
  const content = isNode(value)
    ? Object.entries(value).map(([member, inner]) => plainXml(member, inner))
    : [escapeXml(String(value ?? ''))];
  return `<${name}${attributes}>${content.join('')}</${name}>`;
}
