import type { Computation } from '../protocol/host.ts';
import { SPF } from '../rift/routing/spf.ts';

/** Everything that a protocol may ask its Host to compute. */
export const COMPUTATIONS: readonly Computation<never, unknown>[] = [SPF];
