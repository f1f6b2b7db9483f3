import type { PrefixAttributes, PrefixSequenceType } from './wire/schema.generated.ts';

function sameClock(a: PrefixSequenceType | undefined, b: PrefixSequenceType | undefined): boolean {
  return (
    a?.timestamp.AS_sec === b?.timestamp.AS_sec &&
    a?.timestamp.AS_nsec === b?.timestamp.AS_nsec &&
    a?.transactionid === b?.transactionid
  );
}

export function sameAttributes(a: PrefixAttributes, b: PrefixAttributes): boolean {
  return (
    a === b ||
    (a.metric === b.metric &&
      a.loopback === b.loopback &&
      a.directly_attached === b.directly_attached &&
      a.from_link === b.from_link &&
      a.label === b.label &&
      a.tags?.join() === b.tags?.join() &&
      sameClock(a.monotonic_clock, b.monotonic_clock))
  );
}
