/** Why an instance has the route that it has, or has none. */
import { coversLongerThan, formatPrefix, type Prefix, prefixFamily } from '../../net/prefix.ts';
import { type Account, joinAccounts } from '../../protocol/explanation.ts';
import { listed } from '../../text/words.ts';
import type { RiftInstance } from '../instance.ts';
import type { Destination } from '../routing/destinations.ts';
import type { FabricNode } from '../routing/topology.ts';
import { type Gap, gapsAbove, gapsOfParents, gapsOfPeers } from './missing-links.ts';
import { nameOf } from './names.ts';
import { hopAccounts } from './next-hops.ts';
import { judgeOffers, offerAccounts } from './offers.ts';

function namesOf(instance: RiftInstance, nodes: readonly FabricNode[]): string {
  return listed([...new Set(nodes)].map(({ systemId }) => nameOf(instance, systemId)));
}

function parentsOf({ routing }: RiftInstance): FabricNode[] {
  return routing.survey.neighbors
    .filter(({ bundle }) => bundle.direction === 'north')
    .map(({ node }) => node);
}

function withGaps(instance: RiftInstance, note: string, gaps: readonly Gap[], unseen: string): Account {
  const links = gaps.map(([upper, lower]) => ({
    upper: nameOf(instance, upper.systemId),
    lower: nameOf(instance, lower.systemId),
  }));
  return { 'missing-link': links, note: [gaps.length > 0 ? note : `${note} ${unseen}`] };
}

/** RFC 9692 sections 6.5.1 and 6.5.2, as the receiver sees them. */
function receivedDisaggregation(instance: RiftInstance, destination: Destination, type: string): Account {
  const originators = judgeOffers(instance, destination).flatMap(({ offer, chosen }) =>
    chosen ? [offer.tie.node] : [],
  );
  const others = parentsOf(instance).filter((parent) => !originators.includes(parent));
  const names = namesOf(instance, originators);
  const family = prefixFamily(destination.prefix);
  const unseen = `The missing link lies beyond what this node sees; ask ${names}.`;
  if (type === 'fallen-leaf') {
    const gaps = originators.flatMap((each) => gapsAbove(instance, each));
    const note = `${names} has fallen: this node has no path south to it, while another plane has.`;
    return withGaps(instance, note, gaps, 'The TIEs at this node do not show which link is missing.');
  }
  if (type === 'negative-disaggregation') {
    const note = `Negative disaggregation: ${names} cannot reach the prefix, so it keeps the other next hops of the route that covers it.`;
    return withGaps(instance, note, gapsOfParents(others, originators, family), unseen);
  }
  const note = `Positive disaggregation: ${names} can reach the prefix, and a node of the same level cannot.`;
  return withGaps(instance, note, gapsOfParents(originators, others, family), unseen);
}

function sentDisaggregation(instance: RiftInstance, destination: Destination): Account {
  const kind = destination.advert?.kind;
  if (kind === 'negative') return { note: ['This node tells its children that it cannot reach the prefix.'] };
  if (kind === undefined) return {};
  if (kind === 'default') return { note: ['This node advertises it south.'] };
  const family = prefixFamily(destination.prefix);
  const winners = judgeOffers(instance, destination).filter(({ chosen }) => chosen);
  const gateways = new Set(
    winners.flatMap(({ offer }) => offer.tie.node.reach(family).path!.via.gateways.map(({ node }) => node)),
  );
  const gaps = gapsOfPeers(instance, [...gateways], family);
  const reason =
    gaps.length > 0
      ? `${namesOf(
          instance,
          gaps.map(([peer]) => peer),
        )} cannot reach it`
      : 'it withholds its default from them';
  return withGaps(
    instance,
    `This node disaggregates the prefix to its children, as ${reason}.`,
    gaps,
    '(RFC 9692 section 6.3.8)',
  );
}

export function routeAccount(instance: RiftInstance, prefix: Prefix): Account {
  const destination = instance.routing.destinations.table.get(prefix);
  const guided = instance.guidance?.routeOf(prefix);
  const route = guided ?? destination?.route;
  if (!route) return {};
  const { type = '' } = route;
  const accounts: Account[] = destination ? [{ offer: offerAccounts(instance, destination) }] : [];
  if (guided) accounts.push({ note: ['A guided prefix narrows the next hops that it would have had.'] });
  if (type !== 'discard' || !instance.localPrefixes.get(prefix))
    accounts.push({ 'next-hop': hopAccounts(instance, prefix, route) });
  if (type === 'discard') {
    const note = instance.localPrefixes.get(prefix)
      ? 'This node advertises the prefix itself, and discards what no other route of its own takes.'
      : 'This node has no way north, and no peer has one, so it is the last resort and discards what it has no route for.';
    accounts.push({ note: [note] });
  }
  if (destination && /disaggregation|fallen/.test(type))
    accounts.push(receivedDisaggregation(instance, destination, type));
  return joinAccounts([...accounts, destination ? sentDisaggregation(instance, destination) : {}]);
}

function turnedDown(instance: RiftInstance, destination: Destination): Account {
  const lost = judgeOffers(instance, destination).filter(({ role }) => role === 'unreached');
  const gaps = lost.flatMap(({ offer }) => gapsAbove(instance, offer.tie.node));
  const text = formatPrefix(destination.prefix);
  const offer = offerAccounts(instance, destination).map((each) => ({
    ...each,
    reason: `for ${text}, ${each.reason}`,
  }));
  const { 'missing-link': links } = withGaps(instance, '', gaps, '');
  return {
    offer,
    'missing-link': links,
    note: [`${text} is in the database, but no offer of it makes a route.`],
  };
}

/** Names the parents, and those of them that are drained. */
export function whyNoDefault(instance: RiftInstance): string {
  const parents = parentsOf(instance);
  const drained = parents.filter(({ south }) => south?.overloaded);
  const lead = `no usable default comes from ${namesOf(instance, parents)}`;
  if (drained.length === 0) return lead;
  return `${lead}, as ${namesOf(instance, drained)} ${drained.length > 1 ? 'are' : 'is'} overloaded`;
}

function whyUnknown(instance: RiftInstance, hasCover: boolean): string {
  const { node } = instance;
  if (node.level === undefined) return 'This node has no level, and so no adjacency; see "explain level".';
  if (node.adjacencies.size === 0) return 'RIFT has no adjacency; see "explain interface NAME".';
  const parents = parentsOf(instance);
  const lead = 'No TIE at this node names it more exactly: no node below advertises it';
  if (parents.length === 0) return `${lead}, and this node has no parent.`;
  return hasCover
    ? `${lead}, and the rest of the fabric is seen only as a default, unless a failure calls for disaggregation.`
    : `${lead}, and ${whyNoDefault(instance)}.`;
}

export function absenceAccount(
  instance: RiftInstance,
  prefix: Prefix,
  matchLength: number,
  isAsked: boolean,
): Account {
  const accounts: Account[] = [];
  for (const cover of coversLongerThan(prefix, matchLength)) {
    const destination = instance.routing.destinations.table.get(cover);
    if (instance.localPrefixes.get(cover))
      accounts.push({ note: [`This node advertises ${formatPrefix(cover)} itself.`] });
    else if (destination?.offers) accounts.push(turnedDown(instance, destination));
  }
  if (accounts.length > 0 && matchLength < 0 && parentsOf(instance).length > 0)
    accounts.push({ note: [`Besides, ${whyNoDefault(instance)}.`] });
  return accounts.length > 0 || !isAsked
    ? joinAccounts(accounts)
    : { note: [whyUnknown(instance, matchLength >= 0)] };
}
