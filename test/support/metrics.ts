/** Metrics as lines of a name, a type and labels, in which the manual and the product can be compared. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './needs.ts';

/** A row of the manual is a promise: add rows, and never change one. */
export function promisedMetrics(names: RegExp) {
  const manual = readFileSync(join(REPOSITORY, 'docs/metrics.md'), 'utf8');
  return Array.from(manual.matchAll(/^\| `(\w+)` +\| (\w+) +\|([^|]*)\|/gm), ([, name, type, labels]) =>
    [
      name,
      type,
      ...(name.startsWith('rift_') ? ['protocol_instance'] : []),
      ...(labels.match(/\w+/g) ?? []),
    ].join(' '),
  )
    .filter((line) => names.test(line))
    .sort();
}

export function metricsOf(instance) {
  return instance
    .metrics()
    .map(({ name, type, samples }) =>
      [name, type, ...Object.keys(samples[0].labels).filter((label) => label !== 'le')].join(' '),
    )
    .sort();
}
