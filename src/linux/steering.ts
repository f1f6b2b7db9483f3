import type { ForwardingTable } from '../protocol/forwarding.ts';
import { MAIN_TABLE, type Steering } from '../protocol/steering.ts';
import { Failure } from '../text/failure.ts';
import type { FibWriter } from './fib/writer.ts';
import type { KernelLinks } from './links.ts';
import type { Ownership } from './ownership.ts';

export function linuxSteering(writer: FibWriter, links: KernelLinks, ownership: Ownership): Steering {
  const steering: Steering = {
    table: (id) => (id === MAIN_TABLE ? writer.main : writer.table(id)),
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
  const refusal = ownership.globalRefusal;
  if (refusal === undefined) return steering;

  const refused = { installed: false, refusal };
  const refusing: ForwardingTable = { update: () => writer.schedule(), stateOf: () => refused };
  return {
    ...steering,
    table: (id) => (id === MAIN_TABLE ? writer.main : refusing),
    labels: refusing,
    setRules: () => writer.schedule(),
    ruleState: () => refused,
    setReversePathChecks(checks) {
      if (checks.length > 0) throw new Failure('a riftd in a VRF makes no reverse path checks');
    },
  };
}
