/** A list of state whose entries are made as they are read. */
export function lazily<Item, Entry>(
  items: () => Iterable<Item>,
  entry: (item: Item) => Entry,
): Iterable<Entry> {
  return {
    *[Symbol.iterator](): Generator<Entry> {
      for (const item of items()) yield entry(item);
    },
  };
}
