/** Spreads a set of items over numbered TIEs of one kind. An item stays in its TIE, so one change refloods one TIE. */
import type { TIEElement, TIEID } from '../wire/schema.generated.ts';
import type { OwnTies } from './own-ties.ts';

export interface Packing<Key, Item> {
  /** The first TIE; the others are numbered on from it. */
  readonly firstId: TIEID;
  /** The bytes that a TIE has for items. An item that is larger gets a TIE to itself. */
  room(): number;
  sizeOf(key: Key, item: Item): number;
  equal(a: Item, b: Item): boolean;
  element(items: ReadonlyMap<Key, Item>): TIEElement;
}

interface Bin<Key, Item> {
  readonly id: TIEID;
  readonly items: Map<Key, Item>;
  used: number;
  /** Its next version has been asked for, and not made yet. */
  stale: boolean;
}

export class Packer<Key, Item> {
  private readonly bins: Bin<Key, Item>[] = [];
  private readonly binOf = new Map<Key, Bin<Key, Item>>();
  /** The bins that may have room. */
  private readonly open: Bin<Key, Item>[] = [];

  constructor(
    private readonly ownTies: OwnTies,
    private readonly packing: Packing<Key, Item>,
  ) {}

  keys(): Iterable<Key> {
    return this.binOf.keys();
  }

  set(key: Key, item: Item | undefined): void {
    const { packing } = this;
    const home = this.binOf.get(key);
    if (home) {
      const held = home.items.get(key)!;
      if (item !== undefined && packing.equal(held, item)) return;
      home.used -= packing.sizeOf(key, held);
      home.items.delete(key);
      this.binOf.delete(key);
      if (this.open.at(-1) !== home) this.reopen(home);
    }
    if (item !== undefined) this.add(key, item);
    if (home) this.publish(home);
  }

  /** Makes the set equal to `items`. */
  replace(items: ReadonlyMap<Key, Item>): void {
    for (const key of this.binOf.keys()) if (!items.has(key)) this.set(key, undefined);
    for (const [key, item] of items) this.set(key, item);
  }

  /** For a change in what the TIEs hold besides their items. */
  republish(): void {
    for (const bin of this.bins) if (bin.items.size > 0) this.publish(bin);
  }

  /** Puts a bin first in line, so that a changed item returns to it if it fits. */
  private reopen(bin: Bin<Key, Item>): void {
    const position = this.open.lastIndexOf(bin);
    if (position >= 0) this.open.splice(position, 1);
    this.open.push(bin);
  }

  private add(key: Key, item: Item): void {
    const size = this.packing.sizeOf(key, item);
    const room = this.packing.room();
    let bin = this.open.at(-1);
    while (bin && bin.used > 0 && bin.used + size > room) {
      this.open.pop();
      bin = this.open.at(-1);
    }
    bin ??= this.newBin();
    bin.items.set(key, item);
    bin.used += size;
    this.binOf.set(key, bin);
    this.publish(bin);
  }

  private newBin(): Bin<Key, Item> {
    const { firstId } = this.packing;
    const bin = {
      id: this.ownTies.idAfter(firstId, this.bins.length),
      items: new Map(),
      used: 0,
      stale: false,
    };
    this.bins.push(bin);
    this.open.push(bin);
    return bin;
  }

  private publish(bin: Bin<Key, Item>): void {
    const empty = bin.items.size === 0;
    if (bin.stale && !empty) return;
    bin.stale = !empty;
    const element = (): TIEElement => {
      bin.stale = false;
      return this.packing.element(bin.items);
    };
    this.ownTies.publish(bin.id, empty ? undefined : element);
  }
}
