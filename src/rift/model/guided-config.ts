/** From validated `riftd-guided` data to settings. */
import { prefix } from '../../net/prefix.ts';
import { parseSystemId } from '../../net/system-id.ts';
import type { Entry, RiftData } from '../../yang/config-tree.ts';
import type { GuidanceSettings, PolicyRule } from '../guided/config.ts';

export function guidanceOf(data: RiftData['riftd-guided:guidance']): GuidanceSettings | undefined {
  if (!data?.enabled) return undefined;
  return {
    nodeCommunities: data['node-communities']?.map(BigInt) ?? [],
    prefixes: (data.prefix ?? []).map((entry) => ({
      prefix: prefix(entry.prefix),
      direction: entry.direction,
      communities: entry.communities?.map(BigInt) ?? [],
    })),
    communities: (data.community ?? []).map(({ value, toward, action, added }) => ({
      value: BigInt(value),
      direction: toward === 'top' ? 'north' : 'south',
      action,
      added: added === undefined ? undefined : BigInt(added),
    })),
  };
}

export function policyRuleOf(data: Entry<RiftData, 'riftd-guided:policy'>): PolicyRule {
  const { originator, neighbor } = data;
  return {
    tieType: data['tie-type'],
    direction: data.direction,
    originator: originator === undefined ? undefined : parseSystemId(originator),
    level: data.level,
    neighbor: neighbor === undefined ? undefined : parseSystemId(neighbor),
    linkType: data['link-type'],
    prefixes: data.prefixes?.map(prefix),
    action: data.action,
  };
}
