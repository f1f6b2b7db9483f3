import type { Prefix } from '../../net/prefix.ts';
import type { ForwardingTable, InstallState, NextHopSet } from '../../protocol/forwarding.ts';
import { NOT_INSTALLED } from './reports.ts';
import { Departures } from './rewrites.ts';
import type { Routes } from './routes.ts';

type Changes = Map<Prefix, NextHopSet | undefined>;

const CHANGES_PER_SLICE = 4096;

/** One of the kernel's tables. An update only changes what is wanted, and even that in slices. */
export class KernelTable implements ForwardingTable {
  private readonly updates: Changes[] = [];

  constructor(
    readonly routes: Routes,
    private readonly updated: () => void,
  ) {}

  update(changes: Changes): void {
    this.updates.push(changes);
    this.updated();
  }

  stateOf(prefix: Prefix): InstallState {
    return this.updates.some((changes) => changes.has(prefix)) ? NOT_INSTALLED : this.routes.stateOf(prefix);
  }

  /** Takes in the oldest update. `progress` is shared by all that one slice takes in. */
  *takeIn(progress: { steps: number }): Generator<void> {
    const changes = this.updates[0]!;
    const departures = new Departures((prefix) => this.routes.groupOf(prefix));
    for (const [prefix, set] of changes) {
      departures.note(prefix, set);
      if (++progress.steps % CHANGES_PER_SLICE === 0) yield;
    }
    const { nexthops } = this.routes;
    for (const [group, set] of departures.rewrites((each) => nexthops.find(each) !== undefined)) {
      if (this.routes.shareSource(group.set, set)) nexthops.rewrite(group, set);
    }
    for (const [prefix, set] of changes) {
      this.routes.set(prefix, set);
      if (++progress.steps % CHANGES_PER_SLICE === 0) yield;
    }
    this.updates.shift();
  }
}
