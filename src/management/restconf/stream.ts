/** Notifications as server-sent events (RFC 8040 section 6). */
import { MEBIBYTE } from '../../text/decode.ts';
import { formatTime } from '../../text/time.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { jsonText } from '../json-text.ts';
import type { Notification } from '../service.ts';
import { xmlOfMembers } from '../xml-text.ts';
import { RestconfError } from './errors.ts';
import type { Exchange, Format } from './exchange.ts';

const EVENT_STREAM = 'text/event-stream';
const KEEP_ALIVE_MS = 60_000;
export const MAX_BACKLOG_BYTES = 4 * MEBIBYTE;

export function streamNotifications(exchange: Exchange, format: Format): void {
  const { request, response, service, client } = exchange;
  exchange.parameters();
  if (exchange.quality(EVENT_STREAM) === 0) {
    throw new RestconfError(406, 'invalid-value', `a stream is served only as ${EVENT_STREAM}`);
  }
  response.writeHead(200, { 'Content-Type': EVENT_STREAM });
  if (request.method === 'HEAD' || request.socket.destroyed) return void response.end();
  // A stream may be quiet for long, so only TCP can tell that its client is gone.
  request.socket.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MS);
  const unsubscribe = service.subscribe((notification) => {
    if (response.writableLength <= MAX_BACKLOG_BYTES)
      return void response.write(eventOf(notification, format));
    // To skip events would hide the gap from the client.
    service.log.warn({ client: client.author }, 'a subscriber that does not keep up is cut off');
    unsubscribe();
    response.destroy();
  });
  response.on('close', unsubscribe).flushHeaders();
}

/** Section 6.4. Each is one line. */
function eventOf({ time, event }: Notification, format: Format): Buffer {
  const eventTime = formatTime(time);
  const text =
    format === 'json'
      ? [...jsonText('ietf-restconf:notification', { eventTime, ...event })].join('').trimEnd()
      : '<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">' +
        `<eventTime>${eventTime}</eventTime>${xmlOfMembers(schemaRoot, event)}</notification>`;
  return Buffer.from(`data: ${text.replaceAll('\n', '&#10;')}\n\n`);
}
