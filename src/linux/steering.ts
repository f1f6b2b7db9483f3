import type { Steering } from '../protocol/steering.ts';
import { Failure } from '../text/failure.ts';
import type { FibWriter } from './fib/writer.ts';
import type { KernelLinks } from './links.ts';

export function linuxSteering(writer: FibWriter, links: KernelLinks): Steering {
  return {
    table: (id) => writer.table(id),
    labels: {
      update: () => writer.schedule(),
      stateOf: () => ({ installed: false, refusal: 'riftd writes no label routes' }),
    },
    setRules(rules) {
      writer.rules.set(rules);
      writer.schedule();
    },
    ruleState: (table) => writer.rules.stateOf(table),
    setReversePathChecks(checks) {
      if (checks.length > 0) throw new Failure('riftd makes no reverse path checks');
    },
    linkKind: (index) => links.kindOf(index),
    watchSettling: (listener) => writer.watchSettling(listener),
  };
}
