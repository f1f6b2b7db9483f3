/** The clocks of mobile prefixes (RFC 9692 section 6.8.4.1). */
import type { PrefixSequenceType } from '../wire/schema.generated.ts';

function nanosecondsOf({ timestamp }: PrefixSequenceType): bigint {
  return timestamp.AS_sec * 1_000_000_000n + BigInt(timestamp.AS_nsec ?? 0);
}

/** The order is not transitive, because clocks that are close are compared by their counters alone. */
export function isNewer(
  a: PrefixSequenceType | undefined,
  b: PrefixSequenceType | undefined,
  deltaMs: number,
): boolean {
  if (!a || !b) return a !== undefined;
  const aheadMs = Number(nanosecondsOf(a) - nanosecondsOf(b)) / 1e6;
  if (Math.abs(aheadMs) > deltaMs) return aheadMs > 0;
  if (a.transactionid === undefined || b.transactionid === undefined) return a.transactionid !== undefined;
  // One octet that wraps around (section 6.8.4.2).
  const steps = (a.transactionid - b.transactionid) & 0xff;
  return steps > 0 && steps < 0x80;
}
