/** Configuration that is not in effect, because of what the links and routes are now. */
import { formatAddress, UNSPECIFIED } from '../net/address.ts';
import { formatPrefix, prefixFamily } from '../net/prefix.ts';
import { namedTwiceFindings, noSuchLink } from '../protocol/findings.ts';
import type { Host, Link } from '../protocol/host.ts';
import { linksByName } from '../protocol/links.ts';
import type { Finding } from '../protocol/monitoring.ts';
import type { I2rs } from '../rib/i2rs/i2rs.ts';
import { statusOf } from '../rib/i2rs/status.ts';
import { patternFindings } from '../rift/monitoring/pattern-findings.ts';
import { listed } from '../text/words.ts';
import type { StaticNextHop, StaticRoute } from './config.ts';
import { resolve } from './link-routes.ts';
import type { Router } from './router.ts';

/** The routes, by what keeps them from working. There is one finding for each cause. */
class Unresolved {
  private readonly routes = new Map<string, string[]>();

  add(cause: string, route: string): void {
    if (!this.routes.get(cause)?.push(route)) this.routes.set(cause, [route]);
  }

  findings(kind: string, cure: string): Finding[] {
    return Array.from(this.routes, ([cause, routes]) => ({
      check: 'route-unresolved',
      problem: `the ${kind}${routes.length > 1 ? 's' : ''} ${listed(routes, 4)} ${cause}`,
      cure,
    }));
  }
}

function whyUnreached({ interface: name, gateway }: StaticNextHop, links: ReadonlyMap<string, Link>): string {
  if (name === undefined) return `${formatAddress(gateway!)}, which is in no subnet of a link that is up`;
  const link = links.get(name);
  return `${name}, ${!link ? 'as there is no such link' : link.loopback ? 'which is a loopback' : 'which is down'}`;
}

function staticFindings(routes: readonly StaticRoute[], links: readonly Link[]): Finding[] {
  const [unresolved, byName] = [new Unresolved(), linksByName(links)];
  for (const { prefix, nextHops } of routes) {
    for (const hop of nextHops) {
      if (resolve(hop.interface, hop.gateway ?? UNSPECIFIED[prefixFamily(prefix)], links).length === 0)
        unresolved.add(`cannot use the next hop ${whyUnreached(hop, byName)}`, formatPrefix(prefix));
    }
  }
  return unresolved.findings(
    'static route',
    'Correct the next hop, or bring up its link with an address in its subnet. A route with no other next hop is left out.',
  );
}

function i2rsFindings(i2rs: I2rs): Finding[] {
  const unresolved = new Unresolved();
  for (const { name, routes } of i2rs.isBusy ? [] : i2rs.config.ribs) {
    for (const { index } of routes) {
      const route = i2rs.ribs.get(name)?.routes.get(index);
      const fault = route ? statusOf(route, i2rs).fault : 'it could not be added, as the log tells';
      if (fault !== undefined) unresolved.add(`of the RIB ${name} cannot be used: ${fault}`, String(index));
    }
  }
  return unresolved.findings('configured I2RS route', 'Remove that cause. riftctl show routes lists them.');
}

function* nameFindings({ config, bfd }: Router, links: readonly Link[]): Generator<Finding> {
  const present = linksByName(links);
  for (const [user, names = []] of [
    ["BFD's authentication", config.bfd?.authentication?.keys()],
    ["the I2RS RIB's interface-list", config.i2rs?.interfaces],
    ["a policy's match-interface", config.policyLinks],
  ] as const)
    for (const name of names) if (!present.has(name)) yield noSuchLink(name, user);

  for (const [{ interface: name, destination }, fault] of bfd.faults) {
    yield {
      check: 'bfd-down',
      interface: name,
      problem: `the BFD session with ${formatAddress(destination)} has not started: ${fault}`,
      cure: 'Correct the name, or give the link an address of that family, or the session a source-addr.',
    };
  }
  for (const { config: rift } of config.rift) yield* namedTwiceFindings('RIFT', rift.interfaces, links);
  for (const { circuits } of config.isis ?? []) yield* namedTwiceFindings('IS-IS', circuits, links);
  for (const { interfaces } of config.rip ?? []) yield* namedTwiceFindings('RIP', interfaces, links);
}

export function configFindings(router: Router, host: Host): Finding[] {
  const links = [...host.links.all()];
  return [
    ...router.config.rift.flatMap(({ config }) => [...patternFindings(config, links)]),
    ...nameFindings(router, links),
    ...staticFindings(router.config.staticRoutes, links),
    ...i2rsFindings(router.i2rs),
  ];
}
