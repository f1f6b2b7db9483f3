/** The RPC of ietf-rip. */
import type { Invocation } from '../../protocol/operations.ts';
import { BadInput } from '../../text/failure.ts';
import type { RipInstance } from '../instance.ts';

export function isRipOperation({ path }: Invocation): boolean {
  return path[0]!.member === 'ietf-rip:clear-rip-route';
}

export function invokeRip(instances: readonly RipInstance[], { input }: Invocation): undefined {
  const name = input['rip-instance'];
  const chosen = instances.filter(({ config }) => config.name === (name ?? config.name));
  if (name !== undefined && chosen.length === 0)
    throw new BadInput(`there is no RIP instance "${String(name)}"`);
  for (const instance of chosen) instance.clear();
}
