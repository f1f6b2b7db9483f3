/** From validated data to the keys of the two envelopes (RFC 9692 section 6.9.3). */
import { explicitKey, type KeyChains } from '../../protocol/key-chains.ts';
import type { Entry, GlobalData, Member, RiftData } from '../../yang/config-tree.ts';
import { type Checking, NO_SECURITY, type Security } from '../config.ts';

type KeysData = Member<Entry<RiftData, 'interfaces'>, 'security'>;

const DEFAULT_KEY_ID = 1;

export function securityOf(
  data: KeysData | undefined,
  explicitId: number | undefined,
  checking: Checking | undefined,
  chains: KeyChains,
): Security {
  const { 'key-chain': chain, 'crypto-algorithm': algorithm, key } = data ?? {};
  if (chain === undefined && algorithm === undefined) return NO_SECURITY;
  const keys =
    chain === undefined ? [explicitKey(explicitId ?? DEFAULT_KEY_ID, algorithm!, key!)] : chains.get(chain)!;
  return { keys, checking: checking ?? NO_SECURITY.checking };
}

export function tieSecurityOf(global: GlobalData, chains: KeyChains): Security {
  // The list's key can only be `private`, so there is one entry at most.
  const data = global['tie-security']?.[0];
  return securityOf(data, global['inner-security-key-id'], data?.['riftd:security-checking'], chains);
}
