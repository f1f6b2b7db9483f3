/** riftd-explain, on a leaf that gets a disaggregated route. */
import { subjectInput } from '../../src/cli/explain/subject.ts';
import { cut, FIGURE_2, running } from '../support/sim.ts';
import type { Witness } from './witness.ts';

const RPC = 'riftd-explain:explain';

export function run(witness: Witness) {
  const { router } = cut(running(FIGURE_2.nodes, FIGURE_2.links), 'spine111-leaf111').node('leaf112');
  for (const [subject, name] of [['10.1.11.1'], ['10.1.22.0/24'], ['interface', 'eth1'], ['level']]) {
    const input = subjectInput(subject, name);
    const output = JSON.parse(JSON.stringify(router.invoke({ path: [{ member: RPC }], input })));
    witness.operation([RPC], input, output);
    witness.reply(RPC, output);
  }
}
