/** From validated data to the keys of the two envelopes (RFC 9692 section 6.9.3). */
import { type KeyChains, keysFrom } from '../../protocol/key-chains.ts';
import type { Entry, GlobalData, Member, RiftData } from '../../yang/config-tree.ts';
import { type Checking, NO_SECURITY, type Security } from '../config.ts';

type KeysData = Member<Entry<RiftData, 'interfaces'>, 'security'>;

export function securityOf(
  data: KeysData | undefined,
  explicitId: number | undefined,
  checking: Checking | undefined,
  chains: KeyChains,
): Security {
  const keys = keysFrom(data, explicitId, chains);
  return keys.length > 0 ? { keys, checking: checking ?? NO_SECURITY.checking } : NO_SECURITY;
}

export function tieSecurityOf(global: GlobalData, chains: KeyChains): Security {
  // The list's key can only be `private`, so there is one entry at most.
  const data = global['tie-security']?.[0];
  return securityOf(data, global['inner-security-key-id'], data?.['riftd:security-checking'], chains);
}
