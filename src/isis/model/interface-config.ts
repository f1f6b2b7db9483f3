import type { Family } from '../../net/address.ts';
import { bfdTimersOf } from '../../protocol/bfd-config.ts';
import type { KeyChains } from '../../protocol/key-chains.ts';
import type { Entry, IsisData, Member } from '../../yang/config-tree.ts';
import type { CircuitLevelSettings, CircuitSettings } from '../config.ts';
import type { Level, Levels } from '../wire/ids.ts';
import { TOPOLOGY } from '../wire/tlvs.ts';
import { atLevels, keysAt, LEVELS_BY_NAME, topologyIn, valueAt } from './levels.ts';

export type InterfaceData = Entry<Member<IsisData, 'interfaces'>, 'interface'>;

function levelSettingsOf(data: InterfaceData, level: Level, chains: KeyChains): CircuitLevelSettings {
  const lfa = data['fast-reroute']?.lfa;
  const { enabled = false, 'candidate-enabled': mayBeAlternate = true } = {
    ...lfa,
    ...lfa?.[`level-${level}`],
  };
  const metricIn = (topology: number): number | undefined =>
    valueAt(topologyIn(data.topologies, topology)?.metric, level) ?? valueAt(data.metric, level);
  return {
    helloSeconds: valueAt(data['hello-interval'], level) ?? 10,
    multiplier: valueAt(data['hello-multiplier'], level) ?? 3,
    keys: keysAt(data['hello-authentication'], level, chains),
    priority: valueAt(data.priority, level) ?? 64,
    metrics: Object.fromEntries(Object.values(TOPOLOGY).map((topology) => [topology, metricIn(topology)])),
    isProtected: enabled,
    mayBeAlternate,
  };
}

export function circuitSettingsOf(
  data: InterfaceData,
  levels: Levels,
  families: readonly Family[],
  chains: KeyChains,
): CircuitSettings {
  const listed = data['address-families']?.['address-family-list'];
  return {
    levels: levels & LEVELS_BY_NAME[data['level-type'] ?? 'level-all'],
    families: families.filter(
      (family) => listed?.some((each) => each['address-family'] === `ipv${family}`) ?? true,
    ),
    isPointToPoint: data['interface-type'] === 'point-to-point',
    isPassive: data.passive ?? false,
    padsHellos: data['hello-padding']?.enabled ?? true,
    pacingMs: data['lsp-pacing-interval'] ?? 33,
    retransmitMs: 1000 * (data['lsp-retransmit-interval'] ?? 5),
    csnpMs: 1000 * (data['csnp-interval'] ?? 10),
    meshGroup: data['mesh-group-enabled'] === 'mesh-blocked' ? 'blocked' : data['mesh-group'],
    tags: data.tag ?? [],
    tags64: (data.tag64 ?? []).map(BigInt),
    hasNodeFlag: data['node-flag'] ?? false,
    bfd: data.bfd?.enabled ? bfdTimersOf(data.bfd) : undefined,
    at: atLevels((level) => levelSettingsOf(data, level, chains)),
  };
}
