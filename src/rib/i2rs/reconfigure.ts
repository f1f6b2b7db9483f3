/** Brings the configured RIBs, next hops and routes into line. They displace ephemeral ones of the same name. */
import { sameValue } from '../../protocol/same-value.ts';
import { BadInput, messageOf } from '../../text/failure.ts';
import { type ClientRib, matchOf } from './client-rib.ts';
import { EMPTY_I2RS, type I2rsConfig, MAIN_RIBS, MOST_RIBS, type RibConfig } from './config.ts';
import type { I2rs, Job } from './i2rs.ts';

/** If it throws, nothing has changed. */
export function reconfigureI2rs(i2rs: I2rs, config: I2rsConfig = EMPTY_I2RS): void {
  if (config === i2rs.latestConfig) return;
  const configured = config.ribs.map((rib) => ({
    ...rib,
    isMain: Object.values(MAIN_RIBS).includes(rib.name),
  }));
  const unlisted = [...i2rs.ribs.values()].filter((rib) => !configured.some(({ name }) => name === rib.name));
  const ephemeral = unlisted.filter((rib) => !rib.configured && !rib.isMain);
  if (configured.length + ephemeral.length + unlisted.filter(({ isMain }) => isMain).length > MOST_RIBS)
    throw new BadInput(`there can be at most ${MOST_RIBS} RIBs, with those that came by rib-add`);
  i2rs.checkReversePaths([...configured, ...ephemeral], config);
  i2rs.latestConfig = config;
  const complain = (error: unknown): void =>
    i2rs.host.log.error({ cause: messageOf(error) }, 'the configured I2RS routes could not all be added');
  i2rs.run(reconfigure(i2rs, config), true, () => {}, complain);
}

function* reconfigure(i2rs: I2rs, config: I2rsConfig): Job<void> {
  const before = i2rs.config;
  i2rs.config = config;
  i2rs.resolver.lookupLimit = config.lookupLimit;
  if (before.lookupLimit !== config.lookupLimit) i2rs.invalidateAll();
  if (!sameValue(before.interfaces, config.interfaces)) i2rs.watchAll();

  const hasLabels = config.ribs.some(({ family }) => family === 'mpls');
  for (const rib of i2rs.ribs.values()) {
    const wanted = config.ribs.find(({ name }) => name === rib.name);
    const mustGo = wanted
      ? wanted.family !== rib.family
      : rib.configured || (hasLabels && rib.family === 'mpls');
    if (mustGo && rib.isMain) yield* configureRib(rib, undefined);
    else if (mustGo) yield* i2rs.removeRib(rib);
  }
  for (const wanted of config.ribs)
    yield* configureRib(i2rs.ribs.get(wanted.name) ?? i2rs.addRib(wanted.name, wanted.family), wanted);
  // RPCs that were ahead of this commit may have set them by the configuration before it.
  i2rs.checkReversePaths([...i2rs.ribs.values()]);
}

function* configureRib(rib: ClientRib, wanted: RibConfig | undefined): Job<void> {
  const { nexthops = [], routes = [], checksReversePath = false } = wanted ?? {};
  Object.assign(rib, { configured: wanted !== undefined, checksReversePath });
  for (const config of nexthops) {
    const known = rib.nexthops.byId(config.id!);
    if (known?.origin !== 'configuration' || !sameValue(known.data, config.data))
      rib.nexthops.define(config.id!, config, 'configuration');
    yield;
  }
  const indexes = new Set(routes.map(({ index }) => index));
  for (const route of rib.routes.values())
    yield route.configured && !indexes.has(route.index) ? rib.remove(route) : undefined;
  for (const config of routes) {
    const known = rib.routes.get(config.index);
    if (known?.configured && sameValue(matchOf(known), config.match)) {
      const key = config.nexthop.id ?? JSON.stringify(config.nexthop.data);
      if (known.nexthop.key !== key || !sameValue(known.attributes, config.attributes))
        rib.update(known, config);
    } else {
      if (known) rib.remove(known);
      rib.add(config, true);
    }
    yield;
  }
  const ids = new Set<number | string | undefined>(nexthops.map(({ id }) => id));
  for (const nexthop of rib.nexthops.all.values())
    if (nexthop.origin === 'configuration' && !ids.has(nexthop.key)) rib.nexthops.undefine(nexthop);
}
