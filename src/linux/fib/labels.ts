/** Our MPLS routes. They cannot use nexthop objects, so each spells out its hops. */
import { UNSPECIFIED } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import type { ForwardingTable, InstallState, NextHop, NextHopSet } from '../../protocol/forwarding.ts';
import { labelOf } from '../../protocol/steering.ts';
import { ERRNO } from '../addon.ts';
import { LARGEST_LABEL_TABLE, listLabelRoutes, type MplsSettings } from '../encapsulation/mpls-settings.ts';
import { describeHop, orRefusal, type Paths, type Refusal } from '../encapsulation/paths.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import { deleteLabelRoute, encodeLeg, writeLabelRoute } from '../netlink/label-messages.ts';
import { LOOPBACK_INDEX } from '../netlink/route-messages.ts';
import { INSTALLED, NOT_INSTALLED, type Reports } from './reports.ts';

/** RFC 3032 section 2.1 reserves the labels below. */
const FIRST_LABEL = 16;
/** A leg has no weight, so a hop is repeated. The kernel gives a route 4 KiB. */
const MOST_LEGS = 32;

/** What the kernel should have of a set: no route at all if `legs` is empty. */
interface Plan {
  readonly legs: string;
  readonly refusal?: Refusal;
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

function repeatByWeight(legs: readonly { leg: string; weight: number }[]): string {
  const weights = legs.map(({ weight }) => weight);
  const unit = Math.max(weights.reduce(greatestDivisor, 0), weights.reduce((a, b) => a + b, 0) / MOST_LEGS);
  return legs.map(({ leg, weight }) => leg.repeat(Math.max(1, Math.round(weight / unit)))).join('');
}

export interface LabelOptions {
  readonly channel: NetlinkChannel;
  readonly protocol: number;
  readonly paths: Paths;
  readonly settings: MplsSettings;
  readonly reports: Reports;
  updated(): void;
}

export class LabelRoutes implements ForwardingTable {
  private readonly wanted = new Map<number, NextHopSet>();
  /** The legs that the kernel has. */
  private held: Map<number, string>;
  /** An earlier run's, which have not been asked for since. */
  private readonly unclaimed: Set<number>;
  private readonly unwritten = new Set<number>();
  private readonly refusals = new Map<number, Refusal>();

  constructor(private readonly options: LabelOptions) {
    this.held = this.listOurs();
    this.unclaimed = new Set(this.held.keys());
  }

  get hasUnwritten(): boolean {
    return this.unwritten.size > 0;
  }

  get hasRefused(): boolean {
    return this.refusals.size > 0;
  }

  countRefused(): number {
    return this.refusals.size;
  }

  hops(): NextHop[] {
    return [...new Set(this.wanted.values())].flatMap(({ hops }) => hops);
  }

  update(changes: Map<Prefix, NextHopSet | undefined>): void {
    for (const [key, set] of changes) {
      const label = labelOf(key);
      if (set) this.wanted.set(label, set);
      else this.wanted.delete(label);
      this.unclaimed.delete(label);
      this.refusals.delete(label);
      this.unwritten.add(label);
    }
    this.options.updated();
  }

  stateOf(key: Prefix): InstallState {
    const label = labelOf(key);
    if (!this.wanted.has(label) || this.unwritten.has(label)) return NOT_INSTALLED;
    const refusal = this.refusals.get(label);
    return refusal === undefined ? INSTALLED : { installed: false, refusal };
  }

  /** Reads what the kernel has. Writing then passes over the routes that are right. */
  audit(): void {
    if (this.wanted.size + this.held.size === 0) return;
    const believed = this.held;
    this.held = this.listOurs();
    for (const label of new Set([...believed.keys(), ...this.held.keys()]))
      if (believed.get(label) !== this.held.get(label)) this.options.reports.counts.repairs++;
    for (const label of [...this.held.keys(), ...this.wanted.keys()])
      if (!this.unclaimed.has(label)) this.unwritten.add(label);
  }

  sweepUnclaimed(): void {
    for (const label of this.unclaimed) this.unwritten.add(label);
    this.unclaimed.clear();
  }

  /** One batch. */
  write(): void {
    const { channel, protocol, paths, settings } = this.options;
    const plans = this.planBatch();
    const changed = [...plans].filter(([label, { legs }]) => legs !== (this.held.get(label) ?? ''));
    const errors = channel.send(changed, (writer, [label, { legs }]) => {
      if (legs === '') deleteLabelRoute(writer, label);
      else writeLabelRoute(writer, this.held.has(label) ? 'replace' : 'create', { label, protocol, legs });
    });
    this.options.reports.counts.routesWritten += changed.length - errors.size;
    for (const change of changed) {
      const [label, { legs }] = change;
      const error = errors.get(change);
      if (legs === '') this.held.delete(label);
      else if (!error) this.held.set(label, legs);
      else {
        const taken = error.errno === ERRNO.EEXIST;
        plans.set(label, {
          legs,
          refusal: taken ? 'another program has a route for this label' : describeError(error),
        });
      }
    }
    for (const [label, { refusal }] of plans) this.conclude(label, refusal);
    if (this.wanted.size + this.unwritten.size === 0) orRefusal(() => settings.restore());
    paths.release();
  }

  private listOurs(): Map<number, string> {
    const { channel, protocol } = this.options;
    const ours = listLabelRoutes(channel).filter((route) => route.protocol === protocol);
    return new Map(ours.map(({ label, legs }) => [label, legs]));
  }

  private planBatch(): Map<number, Plan> {
    const { channel, paths, settings } = this.options;
    const labels: number[] = [];
    for (const label of this.unwritten) if (labels.push(label) === channel.batchSize) break;
    const isPossible = (label: number): boolean => label >= FIRST_LABEL && label < LARGEST_LABEL_TABLE;
    const wanted = labels.filter((label) => this.wanted.has(label) && isPossible(label));
    const unavailable = wanted.length > 0 ? orRefusal(() => settings.raise(Math.max(...wanted))) : undefined;
    paths.listen();

    const bySet = new Map<NextHopSet, Plan>();
    const planFor = (label: number): Plan => {
      const set = this.wanted.get(label);
      if (!set) return { legs: '' };
      if (!isPossible(label))
        return {
          legs: '',
          refusal: `Linux routes only the labels ${FIRST_LABEL} to ${LARGEST_LABEL_TABLE - 1}`,
        };
      if (typeof unavailable === 'string') return { legs: '', refusal: unavailable };
      if (!bySet.has(set)) bySet.set(set, this.plan(set));
      return bySet.get(set)!;
    };
    for (const label of labels) this.unwritten.delete(label);
    return new Map(labels.map((label) => [label, planFor(label)]));
  }

  private plan({ special, hops }: NextHopSet): Plan {
    // The kernel drops a label that it has no route for.
    if (special === 'blackhole') return { legs: '' };
    if (special === 'receive')
      return { legs: encodeLeg({ linkIndex: LOOPBACK_INDEX, gateway: UNSPECIFIED[4] }) };
    if (special) return { legs: '', refusal: `Linux has no ${special} route for a label` };
    const { paths } = this.options;
    const legs = [];
    let refusal;
    for (const hop of hops) {
      let path = paths.open(hop);
      if (hop.encapsulation?.labelTtl !== undefined) path = 'Linux cannot set a TTL in a label route';
      if (typeof path !== 'string' && paths.lacksNeighbor(path))
        path = 'a label route needs a gateway or a MAC address';
      if (typeof path === 'string') refusal ??= `${describeHop(hop)}: ${path}`;
      else legs.push({ leg: encodeLeg(path), weight: hop.weight });
    }
    return { legs: repeatByWeight(legs), refusal };
  }

  private conclude(label: number, refusal: Refusal | undefined): void {
    if (refusal === this.refusals.get(label)) return;
    if (refusal === undefined) return void this.refusals.delete(label);
    this.refusals.set(label, refusal);
    this.options.reports.refused('label routes', refusal);
    this.options.reports.drifted();
  }
}
