import { seededRandom } from '../../src/sim/random.ts';

export class Dice {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = seededRandom(seed);
  }

  below(limit: number) {
    return Math.floor(this.random() * limit);
  }

  chance(probability: number) {
    return this.random() < probability;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  /** From 1 to `most`, and mostly small. */
  few(most: number) {
    return Math.min(most, Math.floor(1 / (1 - this.random())));
  }

  bytes(count: number) {
    return new Uint8Array(count).map(() => this.below(256));
  }

  /** An unsigned integer, as often at an edge of its range as anywhere in it. */
  integer(bits: 8 | 16 | 32 | 64) {
    const edge = () =>
      (1n << BigInt(this.pick([0, bits - 1, bits, this.below(bits)]))) + BigInt(this.below(3) - 1);
    const anywhere = () => (BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32));
    const value = BigInt.asUintN(bits, this.chance(0.5) ? edge() : anywhere());
    return bits === 64 ? value : Number(value);
  }
}
