/** The RPCs of ietf-isis. */
import { type Invocation, MissingData } from '../../protocol/operations.ts';
import { printable } from '../../text/printable.ts';
import type { IsisInstance } from '../instance.ts';
import { LEVELS_BY_NAME } from './levels.ts';

export const isIsisOperation = ({ path }: Invocation): boolean => path[0]!.member.startsWith('ietf-isis:');

export function invokeIsis(instances: readonly IsisInstance[], { path, input }: Invocation): undefined {
  const {
    'routing-protocol-instance-name': name,
    level = 'level-all',
    interface: link,
  } = input as Partial<Record<string, string>>;
  const instance = instances.find(({ config }) => config.name === name);
  if (!instance)
    throw new MissingData(
      printable(`there is no IS-IS instance "${name}"`),
      'routing-protocol-instance-not-found',
    );
  const levels = LEVELS_BY_NAME[level as keyof typeof LEVELS_BY_NAME] & instance.config.levels;
  if (levels === 0) throw new MissingData(`the instance does not run ${level}`, 'bad-isis-level');
  if (link !== undefined && !instance.circuits.has(link))
    throw new MissingData(printable(`the instance does not run on "${link}"`), 'isis-interface-not-found');
  if (path[0]!.member === 'ietf-isis:clear-database') return void instance.clear(levels);
  for (const circuit of instance.circuits.values())
    if (circuit.name === (link ?? circuit.name)) circuit.dropAdjacencies(levels, 'it was cleared');
}
