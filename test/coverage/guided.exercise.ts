/** riftd-guided: a prefix with a community, from a parent that has one too. */
import { prefix } from '../../src/net/prefix.ts';
import { running } from '../support/sim.ts';
import type { Witness } from './witness.ts';

export function run(witness: Witness) {
  const guidance = { nodeCommunities: [1n], prefixes: [], communities: [] };
  const prefixes = [{ prefix: prefix('192.0.2.0/24'), direction: 'south', communities: [2n] }];
  const nodes = { spine: { level: 1, guidance: { ...guidance, prefixes } }, leaf: { level: 0, guidance } };
  witness.simulatedState(running(nodes, 'spine-leaf'), 'leaf');
}
