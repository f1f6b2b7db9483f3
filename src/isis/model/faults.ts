/** Settings that are valid one by one, but could not take effect together. */
import { type Address, addressFamily, isLinkLocal, UNSPECIFIED } from '../../net/address.ts';
import type { KeyChain } from '../../protocol/keys.ts';
import { sameValue } from '../../protocol/same-value.ts';
import type { IsisData } from '../../yang/config-tree.ts';
import type { CircuitLevelSettings, CircuitSettings, IsisConfig } from '../config.ts';
import { LEVELS, levelsIn } from '../wire/ids.ts';
import { LARGEST_NARROW_METRIC, LONGEST_VALUE, TOPOLOGY } from '../wire/tlvs.ts';
import type { InterfaceData } from './interface-config.ts';
import { LEVELS_BY_NAME, topologyIn } from './levels.ts';

type Rule = readonly [isBroken: unknown, fault: string];

const firstOf = (rules: readonly Rule[]): string | undefined => rules.find(([isBroken]) => isBroken)?.[1];

function passwordRule(chains: readonly { readonly keys: KeyChain }[]): Rule {
  const isTooLong = chains.some(({ keys }) =>
    keys.some(({ hash, secret }) => hash === 'cleartext' && secret.length >= LONGEST_VALUE),
  );
  return [isTooLong, `a cleartext key has at most ${LONGEST_VALUE - 1} bytes`];
}

/** Zero stands for no ID in RFC 7981 section 3, and a link-local address is not unique. */
const namesNoRouter = (id: Address | undefined): boolean =>
  id !== undefined && (id === UNSPECIFIED[addressFamily(id)] || isLinkLocal(id));

export function instanceFault(config: IsisConfig, data: IsisData): string | undefined {
  const { areas, maximumAreas, spfDelays, at } = config;
  const levels = LEVELS_BY_NAME[data['level-type'] ?? 'level-all'];
  return firstOf([
    [/^0+$/.test(config.systemId), 'the system-id cannot be zero'],
    [Object.values(config.routerIds).some(namesNoRouter), 'a router ID cannot be zero or link-local'],
    [
      areas.length > maximumAreas,
      `it has ${areas.length} area addresses, and maximum-area-addresses is ${maximumAreas}`,
    ],
    [config.families.length === 0, 'both address families are off; set "enabled" to false instead'],
    [
      config.refreshSeconds > 0.9 * config.lifetimeSeconds,
      'lsp-refresh can be at most nine tenths of lsp-lifetime',
    ],
    [data.nsr?.enabled && data['graceful-restart']?.enabled, 'nsr and graceful-restart exclude each other'],
    [spfDelays.holdDown <= spfDelays.timeToLearn, 'hold-down must be longer than time-to-learn'],
    [
      Math.min(...Object.values(config.preference)) < 2,
      "a preference below 2 would beat the kernel's own routes",
    ],
    [
      topologyIn(data.topologies, TOPOLOGY.standard)?.enabled === false,
      'the topology ipv4-main is turned off by its address family',
    ],
    [config.leaksDown && levels !== 3, 'leak-into-level-1 needs both levels'],
    [
      data['riftd-isis:redistribute']?.some(({ level = 'level-all' }) => !(LEVELS_BY_NAME[level] & levels)),
      'it redistributes into a level that it does not run',
    ],
    [
      levelsIn(levels).some(
        (level) =>
          at[level].style !== 'wide-only' &&
          at[level].defaultMetrics[TOPOLOGY.standard]! > LARGEST_NARROW_METRIC,
      ),
      `with old-only or both, default-metric is at most ${LARGEST_NARROW_METRIC}`,
    ],
    passwordRule(Object.values(at)),
  ]);
}

export function circuitFault(
  config: IsisConfig,
  settings: CircuitSettings,
  data: InterfaceData,
): string | undefined {
  const { levels, isPointToPoint, isPassive, at } = settings;
  const hello = ({ helloSeconds, multiplier, keys }: CircuitLevelSettings): unknown => [
    helloSeconds,
    multiplier,
    keys,
  ];
  const metrics = levelsIn(levels).flatMap((level) =>
    Object.values(TOPOLOGY).map((id) => at[level].metrics[id] ?? config.at[level].defaultMetrics[id]!),
  );
  const narrowLevels = levelsIn(levels).filter((level) => config.at[level].style !== 'wide-only');
  return firstOf([
    [levels === 0, 'its level is not one that the instance runs'],
    [settings.families.length === 0, 'it has no address family that the instance has'],
    [
      isPointToPoint && LEVELS.some((level) => at[level].priority !== 64),
      'priority applies only to broadcast interfaces',
    ],
    [
      isPointToPoint && levels === 3 && !sameValue(hello(at[1]), hello(at[2])),
      'one point-to-point hello serves both levels, so their intervals, multipliers and keys must be equal',
    ],
    [
      LEVELS.some((level) => at[level].helloSeconds * at[level].multiplier > 0xffff),
      'hello-interval times hello-multiplier is at most 65535',
    ],
    [
      !isPassive && metrics.includes(0),
      'a metric of 0 could cause loops, so only a passive interface can have it',
    ],
    [
      narrowLevels.some((level) => (at[level].metrics[TOPOLOGY.standard] ?? 0) > LARGEST_NARROW_METRIC),
      `with old-only or both, a metric is at most ${LARGEST_NARROW_METRIC}`,
    ],
    [
      data['mesh-group-enabled'] === 'mesh-set' && data['mesh-group'] === undefined,
      'mesh-set needs a mesh-group',
    ],
    [
      topologyIn(data.topologies, TOPOLOGY.ipv6) && !config.isMultiTopology,
      'the instance does not have the topology ipv6-main',
    ],
    passwordRule(Object.values(at)),
  ]);
}
