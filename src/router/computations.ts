import { ISIS_SPF } from '../isis/routing/spf.ts';
import type { Computation } from '../protocol/host.ts';
import { SPF } from '../rift/routing/spf.ts';

/** Everything that a protocol may ask its Host to compute. */
export const COMPUTATIONS: readonly Computation<never, unknown>[] = [SPF, ISIS_SPF];
