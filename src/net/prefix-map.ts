import type { Prefix } from './prefix.ts';

const FIRST_SIZE = 2 ** 16;
const SHARDS = 32;

/** Shards differ in their share by up to a half, so that they do not all grow at the same moment. */
function shardOf(prefix: Prefix): number {
  let hash = 0;
  for (let i = 0; i < prefix.length; i++) hash = Math.imul(hash ^ prefix.charCodeAt(i), 0x9e3779b1);
  const uniform = (hash >>> 8) / 2 ** 24;
  return Math.floor((SHARDS * uniform * (uniform + 2)) / 3);
}

/**
 * A map that can reach millions of prefixes. A Map of that size stops its thread for a third of a second when it
 * grows, so what the first has no room for is spread over smaller ones. No value may be `undefined`.
 */
export class PrefixMap<Value> {
  size = 0;
  private readonly first = new Map<Prefix, Value>();
  private shards: Map<Prefix, Value>[] | undefined;

  get(prefix: Prefix): Value | undefined {
    // Many are empty, and asking one would still hash the prefix.
    if (this.size === 0) return undefined;
    return this.shards?.[shardOf(prefix)]!.get(prefix) ?? this.first.get(prefix);
  }

  has(prefix: Prefix): boolean {
    return this.get(prefix) !== undefined;
  }

  /** Tells whether the prefix is new. */
  set(prefix: Prefix, value: Value): boolean {
    const { first } = this;
    if (first.size === FIRST_SIZE) this.shards ??= Array.from({ length: SHARDS }, () => new Map());
    const home = !this.shards || first.has(prefix) ? first : this.shards[shardOf(prefix)]!;
    const added = -home.size + home.set(prefix, value).size;
    this.size += added;
    return added > 0;
  }

  /** Tells whether it was there. */
  delete(prefix: Prefix): boolean {
    const found = this.shards?.[shardOf(prefix)]!.delete(prefix) || this.first.delete(prefix);
    if (found) this.size--;
    return found;
  }

  /** As with a Map, the content may change meanwhile, and what stays is met once. */
  *keys(): Generator<Prefix> {
    for (const part of this.parts()) yield* part.keys();
  }

  *values(): Generator<Value> {
    for (const part of this.parts()) yield* part.values();
  }

  *[Symbol.iterator](): Generator<[Prefix, Value]> {
    for (const part of this.parts()) yield* part;
  }

  private *parts(): Generator<Map<Prefix, Value>> {
    yield this.first;
    yield* this.shards ?? [];
  }
}
