/** Milliseconds since 1970, as a `date-and-time` of RFC 6991. */
export function formatTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString();
}
