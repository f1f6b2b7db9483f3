/** From `--config` and the flags to one validated tree, and from that tree to the daemon's settings. */
import { type InterfaceConfig, interfaceConfigsOf } from '../linux/interfaces/config.ts';
import { DEFAULT_KERNEL, type KernelSettings } from '../linux/kernel-settings.ts';
import { address } from '../net/address.ts';
import { type NamedChain, namedChainsOf } from '../protocol/key-chain-state.ts';
import type { Derived } from '../rift/model/config.ts';
import type { RouterConfig } from '../router/config.ts';
import { routerConfigOf } from '../router/model/config.ts';
import { readText } from '../text/decode.ts';
import { BadInput } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import { type ConfigTree, riftInstancesOf } from '../yang/config-tree.ts';
import { schemaRoot } from '../yang/schema.ts';
import { withoutSecrets } from '../yang/secrets.ts';
import { validateText } from '../yang/validate.ts';
import { applyShorthand, type Shorthand } from './shorthand.ts';

export type { ConfigTree, Shorthand };

export async function loadConfiguration(options: {
  file?: string;
  shorthand: Shorthand;
}): Promise<ConfigTree> {
  const { file, shorthand } = options;
  const tree = applyShorthand(
    file === undefined ? {} : validateText(readText(file), file, schemaRoot),
    shorthand,
  );
  if (riftInstancesOf(tree).some((rift) => rift.interfaces ?? rift['riftd:interface-pattern'])) return tree;
  // A file may do without RIFT, but a RIFT instance without interfaces is a mistake.
  if (riftInstancesOf(tree).length === 0 && file !== undefined) return tree;
  const flag = "--interfaces (such as --interfaces 'eth1,swp*')";
  throw new BadInput(
    file === undefined
      ? `no interface to run RIFT on: name some with ${flag}, or give --config FILE`
      : printable(
          `${file}: no interface to run RIFT on: name some in the RIFT instance's "interfaces" ` +
            `or "riftd:interface-pattern", or with ${flag}`,
        ),
  );
}

/** The only form in which configuration may be printed or served. */
export function shownConfiguration(tree: ConfigTree): ConfigTree {
  return withoutSecrets(tree, schemaRoot);
}

export function settingsOf(
  tree: ConfigTree,
  derived: Derived,
): {
  router: RouterConfig;
  kernel: KernelSettings;
  interfaces: InterfaceConfig[];
  keyChains: NamedChain[];
} {
  const kernel = tree['ietf-routing:routing']?.['riftd:kernel'];
  return {
    router: routerConfigOf(tree, derived),
    interfaces: interfaceConfigsOf(tree),
    keyChains: namedChainsOf(tree),
    kernel: {
      protocol: kernel?.protocol ?? DEFAULT_KERNEL.protocol,
      metric: kernel?.metric ?? DEFAULT_KERNEL.metric,
      defaultMetric: kernel?.['default-metric'] ?? DEFAULT_KERNEL.defaultMetric,
      nexthopObjects: kernel?.['nexthop-objects'] ?? DEFAULT_KERNEL.nexthopObjects,
      preferredSources: (kernel?.['preferred-source'] ?? []).map(address),
    },
  };
}
