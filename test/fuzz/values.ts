/** Makes and mutates values of the Thrift schema, so that the packet around them still decodes. */
import { loadRiftSchema, type Type } from '../../scripts/thrift/schema.ts';
import type { Dice } from './dice.ts';

const STRUCTS = new Map(loadRiftSchema().structs.map((struct) => [struct.name, struct]));
const BITS = { i8: 8, i16: 16, i32: 32, i64: 64 };
const TEXTS = ['', 'leaf', '\x1b[2J\n', '\0', '\u202e', '\uffff', '</a>&"\\', '__proto__', '😀'.repeat(400)];
const LONGEST_LIST = 1500;

export const struct = (name: string): Type => ({ kind: 'struct', name });

/** Values that mean something to the node, by the name of the field. Random ones seldom get past its checks. */
export type Hints = Record<string, () => unknown>;

export class Values {
  constructor(
    private readonly dice: Dice,
    private readonly hints: Hints,
  ) {}

  /** Mostly plausible. Only the outermost list may be long. */
  make(type: Type, name = '', longest = LONGEST_LIST) {
    const { dice } = this;
    if (type.kind === 'struct') return this.makeStruct(type.name, longest);
    if (type.kind === 'map' || 'element' in type) {
      const length = dice.chance(0.1) ? 0 : dice.few(longest);
      return Array.from({ length }, () => this.makeEntry(type, name));
    }
    return name in this.hints && dice.chance(0.95) ? this.hints[name]() : this.extreme(type);
  }

  /** A copy in which one place, at any depth, is extreme, absent, repeated or out of order. */
  mutate(type: Type, value, name = '') {
    const { dice } = this;
    if (type.kind === 'struct') {
      const { fields, oneMemberOnly } = STRUCTS.get(type.name);
      const present = fields.filter((field) => value[field.name] !== undefined);
      const field = dice.pick(
        present.length > 0 && dice.chance(oneMemberOnly ? 0.99 : 0.8) ? present : fields,
      );
      const old = value[field.name];
      if (old === undefined) return { ...value, [field.name]: this.make(field.type, field.name) };
      if (!field.required && dice.chance(0.05)) return { ...value, [field.name]: undefined };
      return { ...value, [field.name]: this.mutate(field.type, old, field.name) };
    }
    if (!Array.isArray(value)) return dice.chance(0.5) ? this.make(type, name) : this.extreme(type);
    if (value.length === 0 || dice.chance(0.1)) return this.make(type, name);
    const at = dice.below(value.length);
    if (dice.chance(0.3))
      return dice.pick([value.toReversed(), value.toSpliced(at, 1), [...value, value[at]]]);
    if (type.kind !== 'map') return value.with(at, this.mutate(type.element, value[at], name));
    const side = dice.below(2);
    return value.with(
      at,
      value[at].with(side, this.mutate([type.key, type.value][side], value[at][side], name)),
    );
  }

  private makeEntry(type, name: string) {
    if (type.kind !== 'map') return this.make(type.element, name, 3);
    return [this.make(type.key, name), this.make(type.value, '', 3)];
  }

  private makeStruct(name: string, longest: number) {
    if (name in this.hints && this.dice.chance(0.95)) return this.hints[name]();
    const { fields, union } = STRUCTS.get(name);
    const chosen = union
      ? [this.dice.pick(fields)]
      : fields.filter((field) => field.required || this.dice.chance(0.4));
    return Object.fromEntries(
      chosen.map((field) => [field.name, this.make(field.type, field.name, longest)]),
    );
  }

  private extreme({ kind }: Type) {
    const { dice } = this;
    if (kind === 'bool') return dice.chance(0.5);
    if (kind === 'string') return dice.pick(TEXTS);
    if (kind === 'binary') return dice.bytes(dice.pick([0, 1, 4, 12, 16, 16, 17, dice.few(5000)]));
    return dice.integer(BITS[kind]);
  }
}
