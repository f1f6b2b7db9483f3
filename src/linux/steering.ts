import type { Steering } from '../protocol/steering.ts';
import type { FibWriter } from './fib/writer.ts';
import type { KernelLinks } from './links.ts';

export function linuxSteering(writer: FibWriter, links: KernelLinks): Steering {
  return {
    table: (id) => writer.table(id),
    labels: writer.labels,
    setRules(rules) {
      writer.rules.set(rules);
      writer.schedule();
    },
    ruleState: (table) => writer.rules.stateOf(table),
    setReversePathChecks: (checks) => writer.reversePath.set(checks),
    linkKind: (index) => links.describe(index)?.kind,
    watchSettling: (listener) => writer.watchSettling(listener),
  };
}
