/** What can be wrong with a link in the same way under several protocols. */
import type { Link } from './host.ts';
import { holds, type KeyChain } from './keys.ts';
import type { Finding } from './monitoring.ts';

/** `cure` is for a link that is up, and still of no use to the protocol. */
export function linkFaultFinding(link: Link | undefined, problem: string, cure: string): Finding {
  return link?.up
    ? { check: 'link-unusable', problem, cure }
    : { check: 'link-down', problem, cure: 'Check the name, the cable and the far end.' };
}

export function expiredKeyFinding(chains: readonly KeyChain[], wallTime: number): Finding | undefined {
  const hasExpired = (keys: KeyChain): boolean =>
    keys.length > 0 && !keys.some(({ send }) => holds(send, wallTime));
  if (!chains.some(hasExpired)) return undefined;
  return {
    check: 'key-expired',
    problem: 'no key is valid now, so the nearest stays in use',
    cure: 'Add a key, or extend a lifetime.',
  };
}
