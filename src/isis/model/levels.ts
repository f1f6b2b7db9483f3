/** The model's settings that a level or a topology may override. */
import { type KeyChains, keysFrom } from '../../protocol/key-chains.ts';
import type { KeyChain } from '../../protocol/keys.ts';
import type { Level } from '../wire/ids.ts';
import { TOPOLOGY } from '../wire/tlvs.ts';

type PerLevel<Data> = Data & { readonly 'level-1'?: Data; readonly 'level-2'?: Data };
type KeyData = NonNullable<Parameters<typeof keysFrom>[0]> & { readonly 'riftd-isis:key-id'?: number };

export const LEVELS_BY_NAME = { 'level-1': 1, 'level-2': 2, 'level-all': 3 } as const;

export const atLevels = <Value>(at: (level: Level) => Value): Record<Level, Value> => ({
  1: at(1),
  2: at(2),
});

export function valueAt<Value>(
  data: PerLevel<{ readonly value?: Value }> | undefined,
  level: Level,
): Value | undefined {
  return data?.[`level-${level}`]?.value ?? data?.value;
}

export function keysAt(data: PerLevel<KeyData> | undefined, level: Level, chains: KeyChains): KeyChain {
  const chosen = [data?.[`level-${level}`], data].find(
    (each) => (each?.['key-chain'] ?? each?.key) !== undefined,
  );
  return keysFrom(chosen, chosen?.['riftd-isis:key-id'], chains);
}

export function topologyIn<Entry extends { readonly name: string }>(
  data: { readonly topology?: readonly Entry[] } | undefined,
  id: number,
): Entry | undefined {
  return data?.topology?.find(({ name }) => name === (id === TOPOLOGY.ipv6 ? 'ipv6-main' : 'ipv4-main'));
}
