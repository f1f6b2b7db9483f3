/** Entity tags, times and conditional requests (RFC 8040 section 3.4.1, RFC 7232). Every resource has the datastore's. */
import type { Revision } from '../config/store.ts';
import { RestconfError } from './errors.ts';
import type { Exchange, Format } from './exchange.ts';

/** The time tells apart the revisions of a store that was wiped and begun anew. */
function entityTag({ id, time }: Revision, format: Format): string {
  return `"${id}-${Date.parse(time).toString(36)}-${format}"`;
}

export function setValidators({ response, format }: Exchange, revision: Revision): void {
  response.setHeader('ETag', entityTag(revision, format));
  response.setHeader('Last-Modified', new Date(revision.time).toUTCString());
}

function names(header: string, tags: readonly string[]): boolean {
  return header.split(',').some((each) => each.trim() === '*' || tags.includes(each.trim()));
}

/** HTTP's dates have whole seconds. What is no date compares as false either way. */
function secondsAfter({ time }: Revision, date: string | undefined): number {
  return Math.floor(Date.parse(time) / 1000) - Date.parse(date ?? '') / 1000;
}

/** A client may read in one format and edit in the other. */
function tagsOf(revision: Revision): string[] {
  return [entityTag(revision, 'json'), entityTag(revision, 'xml')];
}

function failed(header: string, { id }: Revision): RestconfError {
  return new RestconfError(412, 'operation-failed', `${header} does not hold; revision ${id} is running`);
}

export function requireUnchanged(
  { request: { headers } }: Exchange,
  revision: Revision,
  exists: boolean,
): void {
  const wanted = headers['if-match'];
  if (wanted !== undefined) {
    if (!exists || !names(wanted, tagsOf(revision))) throw failed('If-Match', revision);
  } else if (secondsAfter(revision, headers['if-unmodified-since']) > 0) {
    throw failed('If-Unmodified-Since', revision);
  }
}

export function requireEditable(exchange: Exchange, revision: Revision, exists: boolean): void {
  requireUnchanged(exchange, revision, exists);
  const unwanted = exchange.request.headers['if-none-match']?.replaceAll('W/', '');
  if (exists && unwanted && names(unwanted, tagsOf(revision))) throw failed('If-None-Match', revision);
}

export function clientHas({ request: { headers }, format }: Exchange, revision: Revision): boolean {
  const held = headers['if-none-match']?.replaceAll('W/', '');
  if (held !== undefined) return names(held, [entityTag(revision, format)]);
  return secondsAfter(revision, headers['if-modified-since']) <= 0;
}
