/** Follows the active routes of other sources, and tells a protocol which of them to advertise, and how. */
import type { Prefix } from '../net/prefix.ts';
import type { Links } from './host.ts';
import { accepts, type PolicyChain } from './policy.ts';
import type { OwnedRoute, RouteSource, WatchRoutes } from './routes.ts';
import { sameValue } from './same-value.ts';

/**
 * A route that leaves a protocol instance gets that instance's tag, and no instance takes a route with its own.
 * So routes cannot circle between two protocols that meet at several routers.
 */
export interface Border {
  /** The instance that redistributes. */
  readonly owner: string;
  /** By owner. */
  readonly tags: ReadonlyMap<string, bigint>;
}

export interface Redistribution {
  readonly source: RouteSource;
  /** Only this owner's routes. */
  readonly owner?: string;
  /** Only routes of these types. */
  readonly types?: readonly string[];
  /** Where policy starts from. If absent, 1. */
  readonly metric?: number;
  /** Beside the route's own. */
  readonly tags?: readonly bigint[];
  /** If absent, every route passes. */
  readonly policy?: PolicyChain;
  readonly border?: Border;
}

/** Routes that are treated alike in a row share one. */
export interface Redistributed {
  readonly source: RouteSource;
  readonly metric: number;
  /** That of the domain which it came from is the first. */
  readonly tags: readonly bigint[];
}

const NO_TAGS: readonly bigint[] = [];

/** What a rule makes of a route that it covers, if it lets it pass. */
export function advertOf(
  rule: Redistribution,
  prefix: Prefix,
  active: OwnedRoute,
  links: Links,
): Redistributed | undefined {
  const { source, metric = 1, tags = NO_TAGS, policy, border } = rule;
  const { owner, route } = active;
  const own = route.tags;
  const hasComeBack = owner.name === border?.owner || own?.includes(border?.tags.get(border.owner) ?? -1n);
  if (route.localOnly || hasComeBack) return undefined;
  const mark = border?.tags.get(owner.name);
  const all = own || mark ? [...new Set([...(mark ? [mark] : []), ...tags, ...(own ?? [])])] : tags;
  const attributes = { source, metric, tags: all };
  return !policy || accepts(policy, { prefix, active, attributes, links }) ? attributes : undefined;
}

export class Redistributor {
  private readonly watches = new Map<RouteSource, { rules: readonly Redistribution[]; stop: () => void }>();
  private latest: Redistributed | undefined;

  /** `changed` may repeat itself, and may withdraw what it never gave. */
  constructor(
    private readonly watchRoutes: WatchRoutes,
    private readonly links: Links,
    private readonly changed: (
      prefix: Prefix,
      advert: Redistributed | undefined,
      active?: OwnedRoute,
    ) => void,
  ) {}

  /**
   * Of a source's rules, the first that covers a route decides. Changed rules go over their routes again, so that
   * those which still pass are never withdrawn.
   */
  configure(all: readonly Redistribution[]): void {
    const rulesFor = (source: RouteSource): Redistribution[] => all.filter((rule) => rule.source === source);
    for (const [source, { rules, stop }] of this.watches) {
      if (sameValue(rules, rulesFor(source))) continue;
      stop();
      this.watches.delete(source);
      if (rulesFor(source).length === 0)
        this.watchRoutes(source, (prefix) => this.changed(prefix, undefined))();
    }
    for (const { source } of all) {
      if (this.watches.has(source)) continue;
      const rules = rulesFor(source);
      const stop = this.watchRoutes(source, (prefix, active) =>
        this.changed(prefix, active && this.judge(rules, prefix, active), active),
      );
      this.watches.set(source, { rules, stop });
    }
  }

  stop(): void {
    for (const { stop } of this.watches.values()) stop();
    this.watches.clear();
  }

  private judge(
    rules: readonly Redistribution[],
    prefix: Prefix,
    active: OwnedRoute,
  ): Redistributed | undefined {
    const rule = rules.find(
      ({ owner = active.owner.name, types }) =>
        owner === active.owner.name && (types?.includes(active.route.type!) ?? true),
    );
    const advert = rule && advertOf(rule, prefix, active, this.links);
    if (!advert) return undefined;
    const { latest } = this;
    const isRepeat =
      latest?.source === advert.source &&
      latest.metric === advert.metric &&
      sameValue(latest.tags, advert.tags);
    return isRepeat ? latest : (this.latest = advert);
  }
}
