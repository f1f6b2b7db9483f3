/** The typedef `date-and-time` of RFC 6991. */

/** In UTC. The pattern alone lets February have 31 days. */
export function canonicalTime(text: string): string | undefined {
  const [, local = '', fraction = '', zone = ''] = /^(.{19})(\.\d+)?(.*)$/.exec(text) ?? [];
  const inUtc = (offset: string): string | undefined =>
    (new Date(local + offset).toJSON() as string | null)?.match(/^\d{4}-.{14}/)?.[0];
  const time = inUtc('Z') === local ? inUtc(zone) : undefined;
  return time && `${time}${fraction}+00:00`;
}

/** Since 1970, for a canonical value. */
export function millisecondsOf(time: string): number {
  return Date.parse(time);
}
