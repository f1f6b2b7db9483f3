/** Configuration that is valid, and yet cannot be what was meant. It can be told without a running router. */
import { bfdNotEnabled, lacksEnabled } from '../../protocol/bfd-config.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { isPattern } from '../../protocol/name-pattern.ts';
import { type PolicyUse, policyWarnings } from '../../protocol/policy-warnings.ts';
import { riftWarnings } from '../../rift/model/warnings.ts';
import { type ConfigTree, type ProtocolData, protocolsOf, riftInstancesOf } from '../../yang/config-tree.ts';

function* policyUses(protocol: ProtocolData): Generator<PolicyUse> {
  const { name, 'ietf-isis:isis': isis, 'ietf-rip:rip': rip } = protocol;
  for (const rift of protocol['ietf-rift:rift'] ?? []) {
    for (const entry of rift['riftd:redistribute'] ?? []) {
      const title = `the redistribution of ${entry.source} into RIFT instance ${rift.name}`;
      yield { title, names: entry['riftd-policy:policy'], byDefault: entry['riftd-policy:default-policy'] };
    }
  }

  for (const { source, policy: names, 'default-policy': byDefault } of isis?.['riftd-isis:redistribute'] ??
    [])
    yield { title: `the redistribution of ${source} into IS-IS instance ${name}`, names, byDefault };
  const leak = isis?.['riftd-isis:leak-into-level-1'];
  yield {
    title: `the leak of IS-IS instance ${name}`,
    names: leak?.policy,
    byDefault: leak?.['default-policy'],
  };

  const ofRip = (what: string, { 'route-policy': policy }: { 'route-policy'?: string } = {}): PolicyUse => ({
    title: `${what} RIP instance ${name}`,
    names: policy === undefined ? [] : [policy],
  });
  for (const [source, entries] of Object.entries(rip?.redistribute ?? {}))
    for (const entry of [entries].flat()) yield ofRip(`the redistribution of ${source} into`, entry);
  yield ofRip('the default route of', rip?.['originate-default-route']);
  for (const port of rip?.interfaces?.interface ?? [])
    yield ofRip(`the default route on ${port.interface} of`, port['originate-default-route']);
}

function* switchWarnings({
  name,
  'ietf-isis:isis': isis,
  'ietf-rip:rip': rip,
}: ProtocolData): Generator<Finding> {
  for (const port of isis?.interfaces?.interface ?? [])
    if (lacksEnabled(port.bfd)) yield bfdNotEnabled(`IS-IS interface ${port.name}`);
  const ports = rip?.interfaces?.interface ?? [];
  for (const port of ports)
    if (lacksEnabled(port.bfd)) yield bfdNotEnabled(`RIP interface ${port.interface}`);

  const ignored = (problem: string): Finding => ({
    check: 'setting-ignored',
    problem: `${problem}, which has no effect without "enabled: true"`,
    cure: 'Add that beside it.',
  });
  const restart = isis?.['graceful-restart'];
  if (restart?.['restart-interval'] && restart.enabled === undefined && !isis?.nsr?.enabled)
    yield ignored(`IS-IS instance ${name} has a restart-interval`);
  const defaults = ports.map((port) => ({
    ...rip?.['originate-default-route'],
    ...port['originate-default-route'],
  }));
  if (defaults.some(lacksEnabled) && !defaults.some(({ enabled }) => enabled))
    yield ignored(`RIP instance ${name} has a route-policy for its default route`);
}

/** The interfaces that a protocol names one by one. */
function interfaceNames(protocol: ProtocolData): string[] {
  const bfd = protocol['ietf-bfd:bfd']?.['ietf-bfd-ip-sh:ip-sh'];
  const keyedByName = [
    ...(protocol['ietf-rift:rift'] ?? []).flatMap(({ interfaces = [] }) => interfaces),
    ...(protocol['ietf-isis:isis']?.interfaces?.interface ?? []),
  ];
  const others = [
    ...(protocol['ietf-rip:rip']?.interfaces?.interface ?? []),
    ...(bfd?.sessions?.session ?? []),
    ...(bfd?.interfaces ?? []),
  ];
  return [...keyedByName.map(({ name }) => name), ...others.map((each) => each.interface)];
}

function nameWarnings(tree: ConfigTree): Finding[] {
  const ofLinks = (tree['ietf-interfaces:interfaces']?.interface ?? []).map(({ name }) => name);
  return [...new Set([...ofLinks, ...protocolsOf(tree).flatMap(interfaceNames)])]
    .filter(isPattern)
    .map((name) => ({
      check: 'pattern-as-name',
      problem: `${name} stands where only a name is taken, so it means one link of exactly that name`,
      cure: "Name each link in an entry of its own. Only RIFT's riftd:interface-pattern takes patterns.",
    }));
}

export function configurationWarnings(tree: ConfigTree): Finding[] {
  const protocols = protocolsOf(tree);
  return [
    ...riftInstancesOf(tree).flatMap((rift) => [...riftWarnings(rift)]),
    ...protocols.flatMap((protocol) => [...switchWarnings(protocol)]),
    ...nameWarnings(tree),
    ...policyWarnings(
      tree,
      protocols.flatMap((protocol) => [...policyUses(protocol)]),
    ),
  ];
}
