/** How an entry of `interfaces` and one of `riftd:interface-pattern` together describe a port. */
import type { Entry, RiftData } from '../../yang/config-tree.ts';

export type NamedData = Entry<RiftData, 'interfaces'>;
/** A pattern has the same leaves as a named interface, but ours carry no module there. */
export type PortData = Omit<Entry<RiftData, 'riftd:interface-pattern'>, 'pattern'>;

export const hasKey = ({ security }: PortData): boolean =>
  (security?.['key-chain'] ?? security?.['crypto-algorithm']) !== undefined;

/** With `riftd:inherit`, the entry takes from the pattern each leaf that it lacks, and the key as a whole. */
export function portDataOf(named: NamedData, pattern: PortData = {}): PortData {
  const base = named['riftd:inherit'] ? pattern : {};
  const { security } = named;
  return {
    ...base,
    ...named,
    bandwidth: named['riftd:bandwidth'] ?? base.bandwidth,
    label: named['riftd:label'] ?? base.label,
    bfd: { ...base.bfd, ...named['riftd:bfd'] },
    'link-capabilities': { ...base['link-capabilities'], ...named['link-capabilities'] },
    'advertised-source-addr': { ...base['advertised-source-addr'], ...named['advertised-source-addr'] },
    security: hasKey(named) ? { ...security, 'key-id': security?.['riftd:key-id'] } : base.security,
  };
}
