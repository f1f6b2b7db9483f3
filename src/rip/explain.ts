/** An instance's reasons. */
import { formatAddress } from '../net/address.ts';
import { coversLongerThan, formatPrefix, type Prefix, prefixFamily } from '../net/prefix.ts';
import type { Account, Explainer, Explanation, HopAccount } from '../protocol/explanation.ts';
import { counted, listed } from '../text/words.ts';
import type { RipInstance } from './instance.ts';
import type { RipInterface } from './interface.ts';
import { linkFinding } from './monitoring.ts';
import type { RipRoute } from './table.ts';
import { passes } from './view.ts';

const NAMES = { ripv2: 'RIPv2', ripng: 'RIPng' };
const secondsIn = (milliseconds: number): string => `${Math.round(milliseconds / 1000)} s`;

function whyUnused(port: RipInterface, { prefix, paths }: RipRoute): string {
  if (port.fault !== undefined) return port.fault;
  if (!port.settings.listens) return 'RIP does not listen here';
  if (!passes(port.settings.filters.in, prefix)) return 'a distribute-list filters the prefix';
  if (port.neighbors.size === 0) return 'no neighbor is heard';
  if ([...port.neighbors.values()].every(({ isCutOff }) => isCutOff)) return 'BFD is down';
  const isFull = paths.length >= port.instance.config.maximumPaths;
  return `no neighbor here offers ${isFull ? 'a lower metric, and maximum-paths is reached' : 'as low a metric'}`;
}

function routeAccount({ table, interfaces, host, config }: RipInstance, prefix: Prefix): Account {
  const route = table.routes.get(prefix)!;
  const { paths, metric, tag } = route;
  const used = paths.map(({ neighbor, gateway }): HopAccount => ({
    interface: neighbor.port.name,
    neighbor: formatAddress(gateway),
    weight: 1,
    reason:
      gateway === neighbor.address
        ? 'it offers the lowest metric'
        : `${formatAddress(neighbor.address)} names it as the next hop`,
  }));
  const others = [...interfaces.values()].filter(
    (port) => !port.link?.loopback && !paths.some(({ neighbor }) => neighbor.port === port),
  );
  return {
    offer: paths.map(({ neighbor: { address, port }, heardAt }) => ({
      originator: formatAddress(address),
      carrier: `${NAMES[config.version]} response on ${port.name}, ${secondsIn(host.clock.now() - heardAt)} ago`,
      chosen: true,
      reason: `its metric is ${metric}, with the link's cost of ${port.settings.cost}`,
    })),
    'next-hop': [
      ...used,
      ...others.map((port) => ({ interface: port.name, reason: whyUnused(port, route) })),
    ],
    note: [
      `RIP tells only the next router, not who originated a route.${tag > 0 ? ` Its tag is ${tag}.` : ''}`,
    ],
  };
}

function* absenceNotes(
  instance: RipInstance,
  prefix: Prefix,
  matchLength: number,
  isAsked: boolean,
): Generator<string> {
  const { table, host, config, interfaces } = instance;
  const name = NAMES[config.version];
  for (const cover of coversLongerThan(prefix, matchLength)) {
    const route = table.routes.get(cover);
    if (!route) continue;
    const { holdDown } = route;
    const wait =
      holdDown &&
      ` It timed out, and for ${secondsIn(holdDown.until - host.clock.now())} more no metric above ${holdDown.metric} is taken.`;
    return yield `${name} has lost ${formatPrefix(route.prefix)}.${wait ?? ''}`;
  }
  if (!isAsked) return;
  const filtering = [...interfaces.values()]
    .filter(({ settings }) => !passes(settings.filters.in, prefix))
    .map((port) => port.name);
  if (filtering.length > 0) yield `A distribute-list of ${name} filters it on ${listed(filtering)}.`;
  const isFull = table.routes.size >= config.routeLimit;
  yield isFull ? `The table of ${name} is full.` : `No ${name} neighbor advertises it within 15 hops.`;
}

function explainLink(port: RipInterface): Explanation {
  const { instance, fault, neighbors, settings } = port;
  const name = NAMES[instance.config.version];
  const finding = linkFinding(port);
  const note = [
    ...(settings.passive ? [`${name} is passive here.`] : []),
    ...(settings.listens ? [] : [`${name} does not listen here.`]),
    ...[...neighbors.values()]
      .filter(({ isCutOff }) => isCutOff)
      .map(({ address }) => `BFD with ${formatAddress(address)} is down.`),
    ...(finding ? [`The trouble: ${finding.problem}. ${finding.cure}`] : []),
  ];
  if (fault !== undefined) return { summary: `${name} is down on ${port.name}: ${fault}.`, note };
  const heard = neighbors.size > 0 ? `: ${listed(Array.from(neighbors.keys(), formatAddress))}` : '';
  return { summary: `On ${port.name}, ${name} hears ${counted(neighbors.size, 'neighbor')}${heard}.`, note };
}

export function ripExplainer(instance: RipInstance): Explainer {
  return {
    route: (prefix) => routeAccount(instance, prefix),
    absence: (prefix, matchLength, isAsked) =>
      prefixFamily(prefix) === instance.dialect.family
        ? { note: [...absenceNotes(instance, prefix, matchLength, isAsked)] }
        : {},
    link(name) {
      const port = instance.interfaces.get(name);
      return port && explainLink(port);
    },
  };
}
