import { SimFabric } from '../sim/fabric.ts';
import { isMixed } from '../topology/protocols.ts';
import { Design } from './design.ts';
import { labEnds, Simulation } from './simulation.ts';
import { type Situation, withStandIns } from './situation.ts';

/** A situation's fabric at rest. Only of RIFT alone can that be told early. */
export function settledFabric(situation: Situation): SimFabric {
  const { topology } = situation;
  if (!isMixed(topology.nodes)) return new Simulation(new Design(withStandIns(situation))).fabric;
  const fabric = new SimFabric(topology, { describeEnd: labEnds(topology) }).start().settle();
  const { links } = new Design(situation).damage([]);
  fabric.cables.forEach(({ segment }, link) => segment.setUp(!links[link]));
  return fabric.settle();
}
