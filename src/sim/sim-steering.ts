/** Records what a simulated switch asks of its kernel beyond the main table, and accepts all of it. */
import type { Prefix } from '../net/prefix.ts';
import type { ForwardingTable, InstallState, NextHopSet } from '../protocol/forwarding.ts';
import type { Clock } from '../protocol/host.ts';
import { MAIN_TABLE, type ReversePathCheck, type Rule, type Steering } from '../protocol/steering.ts';

type Routes = Map<Prefix, NextHopSet>;

export class SimSteering implements Steering {
  /** The main table is among them. */
  readonly tables = new Map<number, Routes>();
  readonly labelRoutes: Routes = new Map();
  readonly labels = this.recorder(this.labelRoutes);
  rules: readonly Rule[] = [];
  checks: readonly ReversePathCheck[] = [];
  /** By link index. */
  readonly linkKinds = new Map<number, string>();

  private readonly recorders = new Map<number, ForwardingTable>();
  private readonly listeners = new Set<(drifted: boolean) => void>();
  private readonly unclaimed = new Map<Routes, Set<Prefix>>();
  private settling = false;

  constructor(
    private readonly clock: Clock,
    mainRoutes: Routes,
    mainChanged: () => void,
  ) {
    this.tables.set(MAIN_TABLE, mainRoutes);
    this.recorders.set(MAIN_TABLE, this.recorder(mainRoutes, mainChanged));
  }

  table(id: number): ForwardingTable {
    if (!this.recorders.has(id)) {
      const routes: Routes = new Map();
      this.tables.set(id, routes);
      this.recorders.set(id, this.recorder(routes));
    }
    return this.recorders.get(id)!;
  }

  /** A new process takes over the routes that are there. */
  adopt(): void {
    for (const routes of [...this.tables.values(), this.labelRoutes])
      this.unclaimed.set(routes, new Set(routes.keys()));
  }

  /** Tells whether any route went. */
  sweepUnclaimed(sparedLinks?: ReadonlySet<number>): boolean {
    let anyWent = false;
    for (const [routes, prefixes] of this.unclaimed) {
      for (const prefix of prefixes) {
        if (routes.get(prefix)?.hops.some(({ linkIndex }) => sparedLinks?.has(linkIndex))) continue;
        prefixes.delete(prefix);
        anyWent = routes.delete(prefix) || anyWent;
      }
    }
    return anyWent;
  }

  setRules(rules: readonly Rule[]): void {
    this.rules = rules;
    this.settleSoon();
  }

  ruleState(table: number): InstallState {
    return { installed: this.rules.some((rule) => rule.table === table) };
  }

  setReversePathChecks(checks: readonly ReversePathCheck[]): void {
    this.checks = checks;
  }

  linkKind(linkIndex: number): string | undefined {
    return this.linkKinds.get(linkIndex);
  }

  watchSettling(listener: (drifted: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private recorder(routes: Routes, changed?: () => void): ForwardingTable {
    return {
      update: (changes) => {
        const unclaimed = this.unclaimed.get(routes);
        for (const [prefix, nextHops] of changes) {
          unclaimed?.delete(prefix);
          if (nextHops) routes.set(prefix, nextHops);
          else routes.delete(prefix);
        }
        changed?.();
        this.settleSoon();
      },
      stateOf: (prefix) => ({ installed: routes.has(prefix) }),
    };
  }

  private settleSoon(): void {
    if (this.settling || this.listeners.size === 0) return;
    this.settling = true;
    this.clock.defer(() => {
      this.settling = false;
      for (const listener of this.listeners) listener(false);
    });
  }
}
