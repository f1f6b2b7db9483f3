/** What can be wrong with a link in the same way under several protocols. */
import { formatAddress, isLinkLocal } from '../net/address.ts';
import { shellWord } from '../text/words.ts';
import type { Link } from './host.ts';
import { holds, type KeyChain } from './keys.ts';
import { namesOf } from './links.ts';
import type { Finding } from './monitoring.ts';

/** `cure` is for a link that is up, and still of no use to the protocol. */
export function linkFaultFinding(link: Link | undefined, problem: string, cure: string): Finding {
  return link?.up
    ? { check: 'link-unusable', problem, cure }
    : { check: 'link-down', problem, cure: 'Check the name, the cable and the far end.' };
}

type Cause = Pick<Finding, 'problem' | 'cure'>;

/** If that is why a link has no IPv6 link-local address. */
export function failedDetection({ addresses, duplicateAddresses }: Link): Cause | undefined {
  const duplicate = duplicateAddresses?.find(isLinkLocal);
  if (
    !duplicate ||
    addresses.some(({ address }) => address.length === duplicate.length && isLinkLocal(address))
  )
    return undefined;
  return {
    problem: `the link-local address ${formatAddress(duplicate)} failed duplicate address detection`,
    cure: 'Give the two ends different MAC or link-local addresses, or remove the loop. Then set the link down and up.',
  };
}

export function noLinkLocalFinding(link: Link): Cause {
  const setting = shellWord(`net/ipv6/conf/${link.name}/disable_ipv6=0`);
  return (
    failedDetection(link) ?? {
      problem: 'this end has no IPv6 link-local address',
      cure: `Run sysctl -w ${setting}, or give the link a link-local address.`,
    }
  );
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

/** `owner` has these entries, and uses each link under one name only. */
export function* namedTwiceFindings(
  owner: string,
  entries: { has(name: string): boolean },
  links: Iterable<Link>,
): Generator<Finding> {
  for (const link of links) {
    const [used, ...others] = namesOf(link).filter((name) => entries.has(name));
    for (const other of others) {
      const problem = `the entry ${other} of ${owner} is not in effect, as the entry ${used} names the same link`;
      yield { check: 'setting-ignored', interface: link.name, problem, cure: 'Join the two entries.' };
    }
  }
}

export function noSuchLink(name: string, user: string): Finding {
  return {
    check: 'link-down',
    interface: name,
    problem: `there is no such link, which ${user} names`,
    cure: 'Make the link, or correct its name in the configuration.',
  };
}
