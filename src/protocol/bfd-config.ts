/** The grouping `client-cfg-parms` of ietf-bfd-types, as a protocol's interface has it. */
import type { BfdTimers } from './bfd.ts';
import type { Finding } from './monitoring.ts';

interface TimerData {
  readonly 'local-multiplier'?: number;
  readonly 'min-interval'?: number;
  readonly 'desired-min-tx-interval'?: number;
  readonly 'required-min-rx-interval'?: number;
}

const DEFAULT_MICROSECONDS = 1_000_000;
const DEFAULT_MULTIPLIER = 3;

export function bfdTimersOf(data: TimerData): BfdTimers {
  const milliseconds = (own: number | undefined): number =>
    (data['min-interval'] ?? own ?? DEFAULT_MICROSECONDS) / 1000;
  return {
    transmitMs: milliseconds(data['desired-min-tx-interval']),
    receiveMs: milliseconds(data['required-min-rx-interval']),
    multiplier: data['local-multiplier'] ?? DEFAULT_MULTIPLIER,
  };
}

/** Whether a container has settings, and nobody has said that they are on or off. */
export function lacksEnabled(data: { readonly enabled?: boolean } = {}): boolean {
  return data.enabled === undefined && Object.keys(data).length > 0;
}

export function bfdNotEnabled(owner: string): Finding {
  return {
    check: 'setting-ignored',
    problem: `${owner} has settings of BFD, which does not run without "enabled: true"`,
    cure: 'Add that beside them, or "enabled: false" to keep them for later.',
  };
}
