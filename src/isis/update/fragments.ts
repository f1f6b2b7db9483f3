/**
 * Spreads the entries of one logical LSP over its fragments. An entry stays where it is for as long as it fits, because
 * a router that gets two fragments at different times would lose what moved between them.
 */
import { sameValue } from '../../protocol/same-value.ts';
import { type Bytes, type Entry, packed } from '../wire/write-tlvs.ts';

const FRAGMENTS = 256;
/** The last ones are kept for neighbors, which no number of prefixes may push out. */
const FRAGMENTS_FOR_PREFIXES = 248;

export interface Placeable extends Entry {
  readonly isPrefix?: boolean;
}

class Fragment {
  readonly entries = new Map<string, Placeable>();
  /** At least that of the encoded entries. */
  size = 0;
  isExact = true;

  encode(): number[] {
    const groups = new Map<string, Entry[]>();
    for (const entry of this.entries.values()) {
      const kind = `${entry.type} ${entry.lead.join()}`;
      if (!groups.get(kind)?.push(entry)) groups.set(kind, [entry]);
    }
    return [...groups.values()].flatMap((group) =>
      packed(
        group[0]!.type,
        group.map(({ bytes }) => bytes),
        group[0]!.lead,
      ),
    );
  }

  fits(more: number, room: number): boolean {
    if (this.size + more > room && !this.isExact) [this.size, this.isExact] = [this.encode().length, true];
    return this.size + more <= room;
  }
}

export class Fragments {
  /** The numbers of those that have changed. */
  readonly dirty = new Set([0]);
  /** What no fragment has room for. */
  readonly leftOut = new Map<string, Placeable>();

  private readonly fragments = [new Fragment()];
  private readonly homes = new Map<string, number>();
  private head: Bytes = [];
  private room = 0;
  private hasFreedRoom = false;

  /** Fragment zero always exists. */
  has(number: number): boolean {
    return number === 0 || (this.fragments[number]?.entries.size ?? 0) > 0;
  }

  encode(number: number): Bytes {
    return [...(number === 0 ? this.head : []), ...this.fragments[number]!.encode()];
  }

  touchAll(): void {
    for (const number of this.fragments.keys()) this.dirty.add(number);
  }

  /** `head` is what must be in fragment zero, and `room` is for the TLVs of each. */
  shape(head: Bytes, room: number): void {
    if (room === this.room && sameValue(head, this.head)) return;
    [this.head, this.room, this.hasFreedRoom] = [head, room, true];
    this.dirty.add(0);
    for (const [number, fragment] of this.fragments.entries()) {
      while (fragment.entries.size > 0 && !fragment.fits(0, this.roomIn(number))) {
        const [key, entry] = [...fragment.entries].at(-1)!;
        this.remove(key);
        this.place(key, entry);
      }
    }
  }

  set(key: string, entry: Placeable | undefined): void {
    const home = this.homes.get(key);
    if (home !== undefined && sameValue(entry, this.fragments[home]!.entries.get(key))) return;
    this.remove(key);
    if (entry) this.place(key, entry, home);
  }

  /** Puts entries back where an earlier process had them. */
  arrange(homes: ReadonlyMap<string, number>): void {
    const entries = this.fragments.flatMap((fragment) => [...fragment.entries]);
    for (const [key] of entries) this.remove(key);
    for (const [key, entry] of entries) if (homes.has(key)) this.place(key, entry, homes.get(key));
    for (const [key, entry] of entries) if (!homes.has(key)) this.place(key, entry);
  }

  placeLeftOut(): void {
    if (!this.hasFreedRoom) return;
    this.hasFreedRoom = false;
    for (const [key, entry] of this.leftOut) if (!this.place(key, entry)) return;
  }

  private roomIn(number: number): number {
    return this.room - (number === 0 ? this.head.length : 0);
  }

  private remove(key: string): void {
    const home = this.homes.get(key);
    this.leftOut.delete(key);
    if (home === undefined) return;
    this.homes.delete(key);
    this.fragments[home]!.entries.delete(key);
    this.fragments[home]!.isExact = false;
    this.dirty.add(home);
    this.hasFreedRoom = true;
  }

  private place(key: string, entry: Placeable, preferred?: number): boolean {
    // It may need a TLV of its own.
    const size = 2 + entry.lead.length + entry.bytes.length;
    const tryIn = (number: number): boolean => {
      while (this.fragments.length <= number) this.fragments.push(new Fragment());
      const fragment = this.fragments[number]!;
      if (!fragment.fits(size, this.roomIn(number))) return false;
      fragment.entries.set(key, entry);
      [fragment.size, fragment.isExact] = [fragment.size + size, false];
      this.homes.set(key, number);
      this.dirty.add(number);
      this.leftOut.delete(key);
      return true;
    };
    if (preferred !== undefined && tryIn(preferred)) return true;
    for (let number = 0; number < (entry.isPrefix ? FRAGMENTS_FOR_PREFIXES : FRAGMENTS); number++)
      if (tryIn(number)) return true;
    this.leftOut.set(key, entry);
    return false;
  }
}
