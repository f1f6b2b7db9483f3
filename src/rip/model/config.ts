/** From validated `ietf-rip` data to an instance's settings. What the schema cannot rule out is a `BadInput` here. */
import { address, addressFamily } from '../../net/address.ts';
import { prefix, prefixFamily } from '../../net/prefix.ts';
import { bfdTimersOf } from '../../protocol/bfd-config.ts';
import { type KeyChains, keysFrom } from '../../protocol/key-chains.ts';
import type { KeyChain } from '../../protocol/keys.ts';
import type { Policies } from '../../protocol/policy-config.ts';
import type { Border, Redistribution } from '../../protocol/redistributor.ts';
import type { RouteSource } from '../../protocol/routes.ts';
import { BadInput } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import type { Entry, Member, ProtocolData, RipData } from '../../yang/config-tree.ts';
import type { PrefixFilter, RipConfig, RipInterfaceSettings, RipTimers, RipVersion } from '../config.ts';
import { SHORT_KEY_SIZE } from '../wire/authentication.ts';
import { DIALECTS } from '../wire/dialects.ts';

type InterfaceData = Entry<Member<RipData, 'interfaces'>, 'interface'>;
type SourceData = { readonly metric?: number; readonly 'route-policy'?: string };

const DEFAULTS = { metric: 1, distance: 120, threshold: 5, paths: 8, routeLimit: 100_000 };
const DEFAULT_TIMERS = {
  'update-interval': 30,
  'invalid-interval': 180,
  'holddown-interval': 180,
  'flush-interval': 240,
};

const ISIS_ROUTE_TYPES = {
  '1': ['l1-intra-area', 'l1-external', 'l1-inter-area', 'l1-inter-area-external'],
  '2': ['l2-intra-area', 'l2-external'],
  '1-2': undefined,
};

const versionOf = ({ type }: ProtocolData): RipVersion => type.replace('ietf-rip:', '') as RipVersion;
export const isRip = ({ type }: ProtocolData): boolean => type.startsWith('ietf-rip:');
export const ripOwnerOf = (protocol: ProtocolData): string => `${versionOf(protocol)}:${protocol.name}`;

function timersOf(instance: RipData, own: InterfaceData): RipTimers {
  const seconds = { ...DEFAULT_TIMERS, ...instance.timers, ...own.timers };
  return {
    updateMs: 1000 * seconds['update-interval'],
    invalidMs: 1000 * seconds['invalid-interval'],
    holddownMs: 1000 * seconds['holddown-interval'],
    flushMs: 1000 * seconds['flush-interval'],
  };
}

function keyFault(keys: KeyChain): string | undefined {
  const isTooLong = keys.some(
    ({ hash, secret }) => ['cleartext', 'md5'].includes(hash) && secret.length > SHORT_KEY_SIZE,
  );
  return isTooLong ? `a cleartext or md5 key has at most ${SHORT_KEY_SIZE} bytes` : undefined;
}

function faultOf(
  { timers, neighbors, summary, keys }: RipInterfaceSettings,
  data: InterfaceData,
  version: RipVersion,
): string | undefined {
  const { family, isRoutable } = DIALECTS[version];
  if (timers.invalidMs < 3 * timers.updateMs)
    return 'invalid-interval must be at least three times update-interval';
  if (timers.flushMs <= timers.invalidMs) return 'flush-interval must be longer than invalid-interval';
  if (neighbors.some((each) => addressFamily(each) !== family))
    return `a neighbor must have an IPv${family} address`;
  if (summary && (prefixFamily(summary.prefix) !== family || !isRoutable(summary.prefix)))
    return `the summary must be an IPv${family} unicast prefix`;
  if (!summary && data['summary-address']) return 'summary-address has a metric, but no address';
  return keyFault(keys);
}

function interfaceSettingsOf(
  instance: RipData,
  data: InterfaceData,
  chains: KeyChains,
  policies: Policies,
): RipInterfaceSettings {
  const { enabled, 'route-policy': policy } = {
    ...instance['originate-default-route'],
    ...data['originate-default-route'],
  };
  const summary = data['summary-address'];
  const filter = (direction: 'in' | 'out'): PrefixFilter =>
    [undefined, data.interface]
      .map((scope) =>
        (instance['distribute-list'] ?? []).filter(
          (list) => list.direction === direction && list['if-name'] === scope,
        ),
      )
      .filter((lists) => lists.length > 0)
      .map((lists) => lists.map((list) => policies.prefixSet(list['prefix-set-name'])));
  return {
    cost: data.cost ?? 1,
    splitHorizon: data['split-horizon'] ?? 'simple',
    passive: data.passive !== undefined,
    listens: data['no-listen'] === undefined,
    neighbors: (data.neighbors?.neighbor ?? []).map((each) => address(each.address)),
    timers: timersOf(instance, data),
    keys: keysFrom(data.authentication, data.authentication?.['riftd-rip:key-id'], chains),
    bfd: data.bfd?.enabled ? bfdTimersOf(data.bfd) : undefined,
    summary:
      summary?.address === undefined
        ? undefined
        : {
            prefix: prefix(summary.address),
            metric: summary.metric ?? instance['default-metric'] ?? DEFAULTS.metric,
          },
    originatesDefault: enabled ? { policy: policies.chain(policy === undefined ? [] : [policy]) } : undefined,
    filters: { in: filter('in'), out: filter('out') },
  };
}

/** The narrower rules for the kernel's routes come first. */
function redistributionsOf(instance: RipData, policies: Policies, border: Border): Redistribution[] {
  const data = instance.redistribute ?? {};
  const rule = (
    source: RouteSource,
    entry: SourceData | undefined,
    only: Partial<Redistribution> = {},
  ): Redistribution[] => {
    if (!entry) return [];
    const { metric = instance['default-metric'] ?? DEFAULTS.metric, 'route-policy': policy } = entry;
    return [
      { source, metric, policy: policies.chain(policy === undefined ? [] : [policy]), border, ...only },
    ];
  };
  return [
    ...rule('kernel', data.bgp?.[0], { types: ['bgp'] }),
    ...rule('kernel', (data.ospfv2 ?? data.ospfv3)?.[0], { types: ['ospf'] }),
    ...(['kernel', 'rift', 'i2rs'] as const).flatMap((source) => rule(source, data[`riftd-rip:${source}`])),
    ...(['connected', 'static'] as const).flatMap((source) => rule(source, data[source])),
    ...(data.isis ?? []).flatMap((entry) =>
      rule('isis', entry, { owner: `isis:${entry.instance}`, types: ISIS_ROUTE_TYPES[entry.level ?? '1-2'] }),
    ),
    ...(['ripv2', 'ripng'] as const).flatMap((version) =>
      (data[version] ?? []).flatMap((entry) =>
        rule(version, entry, { owner: `${version}:${entry.instance}` }),
      ),
    ),
  ];
}

export function ripConfigOf(
  protocol: ProtocolData,
  chains: KeyChains,
  policies: Policies,
  border: Border,
): RipConfig {
  const data = protocol['ietf-rip:rip'] ?? {};
  const [version, owner] = [versionOf(protocol), ripOwnerOf(protocol)];
  const refuse = (place: string, fault: string): never => {
    throw new BadInput(printable(`${version} protocol ${protocol.name}, ${place}: ${fault}`));
  };
  const redistribute = redistributionsOf(data, policies, border);
  if (redistribute.some((rule) => rule.owner === owner))
    refuse('redistribute', 'an instance cannot redistribute itself');
  const interfaces = (data.interfaces?.interface ?? []).map((each) => {
    const settings = interfaceSettingsOf(data, each, chains, policies);
    const fault = faultOf(settings, each, version);
    return fault === undefined
      ? ([each.interface, settings] as const)
      : refuse(`interface ${each.interface}`, fault);
  });
  return {
    owner,
    version,
    name: protocol.name,
    defaultMetric: data['default-metric'] ?? DEFAULTS.metric,
    distance: data.distance ?? DEFAULTS.distance,
    triggeredThresholdMs: 1000 * (data['triggered-update-threshold'] ?? DEFAULTS.threshold),
    maximumPaths: data['maximum-paths'] ?? DEFAULTS.paths,
    outputDelayMs: data['output-delay'],
    routeLimit: data['riftd-rip:route-limit'] ?? DEFAULTS.routeLimit,
    redistribute,
    border,
    interfaces: new Map(interfaces),
  };
}
