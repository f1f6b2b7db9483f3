/** Issues, refreshes, defends and purges this router's LSPs at one level (RFC 1142 sections 7.3.5 to 7.3.16). */
import type { Timer } from '../../protocol/host.ts';
import type { Key } from '../../protocol/keys.ts';
import { sameValue } from '../../protocol/same-value.ts';
import { Throttle } from '../../protocol/throttle.ts';
import type { Circuit } from '../circuit.ts';
import { JITTER } from '../hello/hellos.ts';
import { lspIdLeaf } from '../journal.ts';
import { envelopeOf } from '../keys.ts';
import { sealTlv } from '../wire/authentication.ts';
import { fragmentOf, type LspId, lspIdOf, type NodeId, nodeIdOf, nodeOf, systemOf } from '../wire/ids.ts';
import { LAYOUTS, type LspVersion } from '../wire/pdu.ts';
import { readTlvs } from '../wire/read-tlvs.ts';
import { isNarrow, type NeighborEntry, type PrefixEntry } from '../wire/tlvs.ts';
import { writeLsp } from '../wire/write-pdu.ts';
import type { Bytes } from '../wire/write-tlvs.ts';
import { type Lsp, saysTheSame } from './database.ts';
import { Fragments } from './fragments.ts';
import type { Update } from './update.ts';

const GENERATION = { burst: 5, intervalMs: 500 };
const LARGEST_SEQUENCE = 0xffffffff;
/** The wall clock may step, so a chain's sending key is looked at this often. */
const KEY_CHECK_MS = 10_000;
/** More than flooding takes off a lifetime. */
const AGE_TOLERANCE_SECONDS = 30;

export const neighborKey = ({ tlv, node }: Pick<NeighborEntry, 'tlv' | 'node'>): string => `${tlv}/${node}`;
export const prefixKey = (entry: Pick<PrefixEntry, 'tlv' | 'prefix'>): string =>
  (isNarrow(entry) ? 'n' : 'w') + entry.prefix;

export class Originator {
  /** This router, and the pseudonodes of the LANs on which it is the DIS. */
  readonly nodes = new Map<NodeId, Fragments>();
  /** When a neighbor last had another version of an LSP that we generate, for the latest few. */
  readonly contestedAt: number[] = [];

  /** The LSPs that must be issued even if unchanged, each above a sequence number. */
  private readonly floors = new Map<LspId, number>();
  /** Each only once, or a neighbor that shortens lifetimes would keep us issuing. */
  private readonly renewed = new Set<LspId>();
  private readonly throttle: Throttle;
  private readonly refresher: Timer;
  private readonly keyWatch: Timer;
  /** The overload and attached bits. */
  private flags = 0;
  private terms: { key?: Key } | undefined;

  constructor(private readonly update: Update) {
    const { clock } = update.instance.host;
    this.throttle = new Throttle(clock, GENERATION, () => this.issueDirty());
    this.refresher = clock.timer(() => this.refresh());
    this.keyWatch = clock.timer(() => this.followSettings());
  }

  get own(): Fragments {
    return this.fragmentsOf(nodeIdOf(this.update.instance.config.systemId));
  }

  fragmentsOf(node: NodeId): Fragments {
    if (!this.nodes.has(node)) this.nodes.set(node, new Fragments());
    return this.nodes.get(node)!;
  }

  /** For the TLVs of a fragment, under any key of the chain. */
  get room(): number {
    const { config } = this.update.instance;
    return (
      config.lspSize -
      LAYOUTS.lsp.size -
      Math.max(0, ...config.at[this.update.level].keys.map((key) => sealTlv(key).length))
    );
  }

  /** The IS type in an LSP's flags (section 9.8). */
  get systemType(): number {
    return this.update.instance.config.levels === 1 ? 1 : 3;
  }

  describeSelf(flags: number, head: Bytes): void {
    if (flags !== this.flags) this.own.dirty.add(0);
    this.flags = flags;
    this.own.shape(head, this.room);
  }

  /** To be called after a change to any of `nodes`. */
  request(): void {
    this.throttle.request();
  }

  resign(pseudonode: NodeId): void {
    this.nodes.delete(pseudonode);
    this.purgeUnwanted(lspIdOf(pseudonode, 0), lspIdOf(pseudonode, 255));
  }

  /** Everything is issued again when the terms of all LSPs change. */
  followSettings(): void {
    const { instance, level } = this.update;
    const { lifetimeSeconds, refreshSeconds, levels, at } = instance.config;
    const terms = { ...envelopeOf(instance, level), lifetimeSeconds, refreshSeconds, levels };
    if (at[level].keys.length > 1) this.keyWatch.start(KEY_CHECK_MS);
    if (sameValue(terms, this.terms)) return;
    this.terms = terms;
    this.refresh();
  }

  /** Section 7.3.16.1: if we generate the LSP, of which a neighbor has a newer or another version, ours goes above it. */
  defend({ id, sequence, lifetime }: LspVersion, circuit: Circuit): boolean {
    const { instance, counters } = this.update;
    // RFC 5304 section 2.1: after a change of keys, an SNP may be all that we can read of the last run's LSP.
    if (instance.resync.holdsBack && systemOf(id) === instance.config.systemId) this.raiseFloor(id, sequence);
    if (instance.resync.holdsBack || !this.generates(id)) return false;
    if (sequence > (this.floors.get(id) ?? 0)) {
      counters[lifetime === 0 ? 'ownLspPurges' : 'sequenceSkips']++;
      instance.journal.notify(lifetime === 0 ? 'own-lsp-purge' : 'sequence-number-skipped', circuit, () =>
        lspIdLeaf({ id }),
      );
      if (fragmentOf(id) === 0 && this.contestedAt.push(instance.host.clock.now()) > 16)
        this.contestedAt.shift();
    }
    this.force(id, sequence);
    return true;
  }

  /** The last run's LSP may equal ours in number and checksum. That copy would expire before our refresh. */
  renewIfAged({ id, sequence, lifetime }: LspVersion): void {
    const { instance, database } = this.update;
    if (instance.resync.holdsBack || !this.generates(id) || this.renewed.has(id)) return;
    if (database.versionOf(database.lsps.get(id)!).lifetime - lifetime <= AGE_TOLERANCE_SECONDS) return;
    this.renewed.add(id);
    this.force(id, sequence);
  }

  /** After a restart, goes on from the LSPs that the last process left with the neighbors. */
  takeOver(): void {
    const { systemId } = this.update.instance.config;
    const [first, last] = [`${systemId}0000`, `${systemId}ffff`];
    const left = [...this.update.database.between(first, last)].filter(({ isPurged }) => !isPurged);
    for (const [node, fragments] of this.nodes)
      fragments.arrange(homesIn(left.filter(({ id }) => nodeOf(id) === node)));
    for (const [id, sequence] of this.floors) {
      const isUnread = sequence > (this.update.database.lsps.get(id)?.sequence ?? 0);
      if (isUnread && !this.generates(id)) this.update.purge({ id, sequence });
    }
    this.refresh();
    this.issueDirty();
    this.purgeUnwanted(first, last);
  }

  /** The database is about to be emptied. */
  reset(): void {
    const { instance, level, database } = this.update;
    const { systemId, levels } = instance.config;
    this.floors.clear();
    for (const node of this.nodes.keys())
      if (systemOf(node) !== systemId || !(levels & level)) this.nodes.delete(node);
    this.refresh();
    // The neighbors still have these numbers, unless we wait for them to be forgotten.
    if (!instance.suspension.running)
      for (const { id, sequence } of database.lsps.values()) if (this.generates(id)) this.force(id, sequence);
  }

  stop(): void {
    for (const part of [this.throttle, this.refresher, this.keyWatch]) part.stop();
  }

  private generates(id: LspId): boolean {
    return this.nodes.get(nodeOf(id))?.has(fragmentOf(id)) ?? false;
  }

  private raiseFloor(id: LspId, sequence: number): void {
    this.floors.set(id, Math.max(sequence, this.floors.get(id) ?? 0));
  }

  private force(id: LspId, above: number = 0): void {
    this.raiseFloor(id, above);
    this.nodes.get(nodeOf(id))!.dirty.add(fragmentOf(id));
    this.request();
  }

  private refresh(): void {
    const { config, host } = this.update.instance;
    for (const [node, fragments] of this.nodes) {
      fragments.touchAll();
      for (const number of fragments.dirty) if (fragments.has(number)) this.force(lspIdOf(node, number));
    }
    this.refresher.start(1000 * config.refreshSeconds * (1 - JITTER * host.random()));
  }

  private purgeUnwanted(first: LspId, last: LspId): void {
    const { update } = this;
    if (update.instance.resync.holdsBack) return;
    for (const lsp of [...update.database.between(first, last)])
      if (!lsp.isPurged && !this.generates(lsp.id)) update.purge(lsp);
  }

  private issueDirty(): void {
    const { resync, suspension } = this.update.instance;
    for (const [node, fragments] of this.nodes) {
      fragments.placeLeftOut();
      for (const number of fragments.dirty) {
        if (resync.holdsBack || suspension.running) return;
        fragments.dirty.delete(number);
        this.issue(lspIdOf(node, number), fragments.has(number) ? fragments.encode(number) : undefined);
      }
    }
  }

  private issue(id: LspId, tlvs: Bytes | undefined): void {
    const { update } = this;
    const { instance, level, database } = update;
    const { config, journal } = instance;
    const [stored, floor] = [database.lsps.get(id), this.floors.get(id)];
    const highest = Math.max(stored?.sequence ?? 0, floor ?? 0);
    this.floors.delete(id);
    if (!tlvs) return stored && !stored.isPurged ? update.purge({ ...stored, sequence: highest }) : undefined;
    const sequence = Math.min(highest + 1, LARGEST_SEQUENCE);
    const flags = this.systemType | (id.endsWith('0000') ? this.flags : 0);
    const lsp = writeLsp(
      envelopeOf(instance, level),
      { id, sequence, lifetime: config.lifetimeSeconds },
      flags,
      tlvs,
    );
    if (floor === undefined && stored && !stored.isPurged && saysTheSame(stored.bytes, lsp)) return;
    if (highest === LARGEST_SEQUENCE) {
      update.counters.maxSequences++;
      journal.notify('attempt-to-exceed-max-sequence', undefined, () => lspIdLeaf({ id }));
      return instance.suspend();
    }
    update.install(lsp, config.lifetimeSeconds);
    journal.notify('lsp-generation', undefined, () => ({
      ...lspIdLeaf({ id }),
      sequence,
      'send-timestamp': journal.timestamp(),
    }));
  }
}

function homesIn(lsps: readonly Lsp[]): Map<string, number> {
  return new Map(
    lsps.flatMap(({ id, bytes }) => {
      const { neighbors, prefixes } = readTlvs(bytes);
      return [...neighbors.map(neighborKey), ...prefixes.map(prefixKey)].map(
        (key) => [key, fragmentOf(id)] as const,
      );
    }),
  );
}
