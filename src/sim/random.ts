/** Repeatable numbers, uniform in [0, 1): a Weyl sequence through MurmurHash3's 32-bit finaliser. */
export function seededRandom(seed: number): () => number {
  const mix = (value: number): number => {
    const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return (second ^ (second >>> 16)) >>> 0;
  };
  let state = mix(seed);
  return () => mix((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
}
