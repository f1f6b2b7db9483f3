/** Milliseconds since 1970, as a `date-and-time` of RFC 6991. */
export function formatTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString();
}

/** The same with a numeric offset, which is the canonical form of that type. */
export function formatCanonicalTime(milliseconds: number): string {
  return formatTime(milliseconds).replace('Z', '+00:00');
}
