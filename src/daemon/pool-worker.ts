/** What each thread of the pool runs. */
import { COMPUTATIONS } from '../router/computations.ts';
import type { PoolTask } from './pool.ts';

export default function runTask({ name, input }: PoolTask): unknown {
  const computation = COMPUTATIONS.find((known) => known.name === name);
  if (!computation) throw new Error(`the pool knows no computation named ${name}`);
  return computation.run(input as never);
}
