/** Follows the active routes of other sources, and tells a protocol which of them to advertise, and how. */
import type { Prefix } from '../net/prefix.ts';
import type { Links } from './host.ts';
import { accepts, type PolicyChain } from './policy.ts';
import type { OwnedRoute, RouteSource, WatchRoutes } from './routes.ts';
import { sameValue } from './same-value.ts';

export interface Redistribution {
  readonly source: RouteSource;
  /** Where policy starts from. If absent, 1. */
  readonly metric?: number;
  /** Beside the route's own. */
  readonly tags?: readonly bigint[];
  /** If absent, every route passes. */
  readonly policy?: PolicyChain;
}

/** Routes that are treated alike in a row share one. */
export interface Redistributed {
  readonly source: RouteSource;
  readonly metric: number;
  readonly tags: readonly bigint[];
}

const NO_TAGS: readonly bigint[] = [];

export class Redistributor {
  private readonly watches = new Map<RouteSource, { rule: Redistribution; stop: () => void }>();
  private latest: Redistributed | undefined;

  /** `changed` may repeat itself, and may withdraw what it never gave. */
  constructor(
    private readonly watchRoutes: WatchRoutes,
    private readonly links: Links,
    private readonly changed: (prefix: Prefix, advert: Redistributed | undefined) => void,
  ) {}

  /** A changed rule goes over its routes again, so that those which it still passes are never withdrawn. */
  configure(rules: readonly Redistribution[]): void {
    for (const [source, { rule, stop }] of this.watches) {
      const wanted = rules.find((each) => each.source === source);
      if (sameValue(rule, wanted)) continue;
      stop();
      this.watches.delete(source);
      if (!wanted) this.watchRoutes(source, (prefix) => this.changed(prefix, undefined))();
    }
    for (const rule of rules.filter(({ source }) => !this.watches.has(source))) {
      const stop = this.watchRoutes(rule.source, (prefix, active) =>
        this.changed(prefix, active && this.advertOf(rule, prefix, active)),
      );
      this.watches.set(rule.source, { rule, stop });
    }
  }

  stop(): void {
    for (const { stop } of this.watches.values()) stop();
  }

  private advertOf(rule: Redistribution, prefix: Prefix, active: OwnedRoute): Redistributed | undefined {
    const { source, metric = 1, tags = NO_TAGS, policy } = rule;
    if (active.route.localOnly) return undefined;
    const own = active.route.tags;
    const attributes = { source, metric, tags: own ? [...new Set([...tags, ...own])] : tags };
    if (policy && !accepts(policy, { prefix, active, attributes, links: this.links })) return undefined;
    const { latest } = this;
    const isRepeat =
      latest?.source === source &&
      latest.metric === attributes.metric &&
      (latest.tags === attributes.tags || sameValue(latest.tags, attributes.tags));
    return isRepeat ? latest : (this.latest = attributes);
  }
}
