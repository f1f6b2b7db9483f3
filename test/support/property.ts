import fc from 'fast-check';

/** Checks a property with a fixed seed, so that a failure repeats. RIFTD_SEED tries another. */
export function holds<Values>(property: fc.IRawProperty<Values>, numRuns = 300) {
  return fc.assert(property, { seed: Number(process.env.RIFTD_SEED ?? 9692), numRuns });
}
