/** `/metrics`, for every listener that serves it. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import type { Metric } from '../../protocol/monitoring.ts';
import { messageOf } from '../../text/failure.ts';
import { exposition, EXPOSITION_TYPE } from './exposition.ts';

/** However many clients ask, the routing worker is asked no more often. */
const LEAST_INTERVAL_MS = 100;

export function asksForMetrics({ url = '' }: IncomingMessage): boolean {
  return url.split('?')[0] === '/metrics';
}

function refuse(response: ServerResponse, status: number, message: string): void {
  response
    .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', connection: 'close' })
    .end(`${message}\n`);
}

export class MetricsEndpoint {
  private next: Promise<Buffer> | undefined;
  private collectedAt = -Infinity;

  constructor(private readonly collect: () => Promise<readonly Metric[]>) {}

  readonly answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    if (!asksForMetrics(request)) return refuse(response, 404, 'only /metrics is served here');
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return refuse(response.setHeader('allow', 'GET, HEAD'), 405, '/metrics can only be read');
    try {
      const body = await (this.next ??= this.scrape().finally(() => (this.next = undefined)));
      response.writeHead(200, { 'content-type': EXPOSITION_TYPE, 'content-length': body.length }).end(body);
    } catch (error) {
      refuse(response, 503, messageOf(error));
    }
  };

  private async scrape(): Promise<Buffer> {
    const early = this.collectedAt + LEAST_INTERVAL_MS - performance.now();
    if (early > 0) await delay(early);
    this.collectedAt = performance.now();
    return Buffer.from(exposition(await this.collect()));
  }
}
