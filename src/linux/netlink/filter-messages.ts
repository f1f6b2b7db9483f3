/** As much of linux/netfilter/nf_tables.h as a reverse path check needs. Numbers are big-endian here. */
import type { Family } from '../../net/address.ts';
import { bigEndian, hostEndian } from './bytes.ts';
import { ADDRESS_FAMILY, type MessageWriter, MODE_FLAGS, NLM_F_APPEND, NLM_F_CREATE } from './codec.ts';

const NFGENMSG = { family: 0, subsystem: 3, size: 4 } as const;
const BATCH = { begin: 16, end: 17 } as const;
const NFNL_SUBSYS_NFTABLES = 10;
const NFT_MSG = {
  newTable: 0,
  deleteTable: 2,
  newChain: 3,
  newRule: 6,
  newSet: 9,
  newElements: 12,
  deleteElements: 14,
} as const;
const NFPROTO_INET = 1;
/** The same attribute in a table, a chain, a rule and a set. */
const TABLE_NAME = 1;
const TABLE = { flags: 2, owned: 2 } as const;
const CHAIN = { name: 3, hook: 4, type: 7 } as const;
const HOOK = { number: 1, priority: 2, forward: 2 } as const;
const RULE = { chain: 2, expressions: 4 } as const;
const SET = { name: 2, keyType: 4, keySize: 5, id: 10 } as const;
/** The type is how `nft` shows a key: an interface index, twice. */
const TWO_LINKS = { type: (20 << 6) | 20, size: 8 } as const;
const ELEMENTS = { list: 3, key: 1 } as const;
/** An attribute has at most 64 KiB. */
const ELEMENTS_PER_MESSAGE = 2000;
const LIST_ELEMENT = 1;
const LOOKUP = { set: 1, register: 2, flags: 5, absent: 1 } as const;
const EXPRESSION = { name: 1, data: 2 } as const;
/** The first attribute of most expressions names a register. */
const REGISTER = { attribute: 1, verdict: 0, first: 1, word0: 8, word1: 9 } as const;
const META = { key: 2, inLink: 4, inName: 6, family: 15, inGroup: 21 } as const;
const COMPARE = { operator: 2, data: 3, equal: 0, unequal: 1 } as const;
const FIB = { result: 2, flags: 3, outLink: 1, bySource: 1, overInLink: 8 } as const;
const DATA = { value: 1, verdict: 2, code: 1, drop: 0 } as const;
const IMMEDIATE_DATA = 2;
const IFNAMSIZ = 16;
const SET_NAME = 'siblings';
const CHAIN_NAME = 'reverse-path';

/** Drops forwarded packets that have no route back. */
export interface DropRule {
  readonly family: Family;
  /** Where they came in: on a link, or on the links inside or outside a group. */
  readonly from: { readonly name: string } | { readonly group: number; readonly inside: boolean };
  /** The route must lead over that link. */
  readonly strict: boolean;
}

function begin(writer: MessageWriter, type: number, flags: number, table: string): MessageWriter {
  return writer
    .begin((NFNL_SUBSYS_NFTABLES << 8) | type, flags, NFGENMSG.size)
    .fixed8(NFGENMSG.family, NFPROTO_INET)
    .attributeText(TABLE_NAME, table);
}

function writeRule(writer: MessageWriter, table: string, { family, from, strict }: DropRule): void {
  const number = (type: number, value: number): MessageWriter =>
    writer.attributeBytes(type, bigEndian(value, 4));
  const named = (name: string, fill: () => void): MessageWriter =>
    writer.nest(LIST_ELEMENT, () => writer.attributeText(EXPRESSION.name, name).nest(EXPRESSION.data, fill));
  const expression = (name: string, register: number, rest: () => void): MessageWriter =>
    named(name, () => {
      number(REGISTER.attribute, register);
      rest();
    });
  const lookUp = (register: number, flags: number): MessageWriter =>
    expression('fib', register, () => {
      number(FIB.result, FIB.outLink);
      number(FIB.flags, FIB.bySource | flags);
    });
  const compare = (value: string, operator: number = COMPARE.equal): MessageWriter =>
    expression('cmp', REGISTER.first, () =>
      number(COMPARE.operator, operator).nest(COMPARE.data, () => writer.attributeBytes(DATA.value, value)),
    );
  const match = (key: number, value: string, operator?: number): void => {
    expression('meta', REGISTER.first, () => number(META.key, key));
    compare(value, operator);
  };

  begin(writer, NFT_MSG.newRule, NLM_F_CREATE | NLM_F_APPEND, table).attributeText(RULE.chain, CHAIN_NAME);
  writer.nest(RULE.expressions, () => {
    match(META.family, String.fromCharCode(ADDRESS_FAMILY[family]));
    if ('name' in from) match(META.inName, Buffer.from(from.name).toString('latin1').padEnd(IFNAMSIZ, '\0'));
    else match(META.inGroup, hostEndian(from.group, 4), from.inside ? COMPARE.equal : COMPARE.unequal);
    lookUp(REGISTER.first, strict ? FIB.overInLink : 0);
    compare(hostEndian(0, 4));
    if (strict && family === 6) {
      expression('meta', REGISTER.word0, () => number(META.key, META.inLink));
      lookUp(REGISTER.word1, 0);
      named('lookup', () => {
        writer.attributeText(LOOKUP.set, SET_NAME);
        number(LOOKUP.register, REGISTER.word0);
        number(LOOKUP.flags, LOOKUP.absent);
      });
    }
    expression('immediate', REGISTER.verdict, () =>
      writer.nest(IMMEDIATE_DATA, () => writer.nest(DATA.verdict, () => number(DATA.code, DATA.drop))),
    );
  });
}

function writeSiblings(writer: MessageWriter, type: number, table: string, keys: readonly string[]): void {
  const writeKey = (key: string): MessageWriter =>
    writer.nest(LIST_ELEMENT, () => writer.nest(ELEMENTS.key, () => writer.attributeBytes(DATA.value, key)));
  for (let first = 0; first < keys.length; first += ELEMENTS_PER_MESSAGE) {
    begin(writer, type, 0, table)
      .attributeText(SET.name, SET_NAME)
      .nest(ELEMENTS.list, () => keys.slice(first, first + ELEMENTS_PER_MESSAGE).forEach(writeKey));
  }
}

/** The kernel takes all of it or nothing. */
function transaction(writer: MessageWriter, fill: () => void): void {
  writer.begin(BATCH.begin, 0, NFGENMSG.size).fixed8(NFGENMSG.subsystem, NFNL_SUBSYS_NFTABLES);
  fill();
  writer.begin(BATCH.end, 0, NFGENMSG.size).fixed8(NFGENMSG.subsystem, NFNL_SUBSYS_NFTABLES);
}

/** It belongs to the socket: nobody else can change it, and it ends with the socket. */
function createTable(writer: MessageWriter, table: string): void {
  begin(writer, NFT_MSG.newTable, MODE_FLAGS.create, table).attributeBytes(
    TABLE.flags,
    bigEndian(TABLE.owned, 4),
  );
  begin(writer, NFT_MSG.newChain, NLM_F_CREATE, table)
    .attributeText(CHAIN.name, CHAIN_NAME)
    .attributeText(CHAIN.type, 'filter')
    .nest(CHAIN.hook, () =>
      writer
        .attributeBytes(HOOK.number, bigEndian(HOOK.forward, 4))
        .attributeBytes(HOOK.priority, bigEndian(0, 4)),
    );
  begin(writer, NFT_MSG.newSet, NLM_F_CREATE, table)
    .attributeText(SET.name, SET_NAME)
    .attributeBytes(SET.keyType, bigEndian(TWO_LINKS.type, 4))
    .attributeBytes(SET.keySize, bigEndian(TWO_LINKS.size, 4))
    .attributeBytes(SET.id, bigEndian(1, 4));
}

export function siblingKey(inLink: number, wayBack: number): string {
  return hostEndian(inLink, 4) + hostEndian(wayBack, 4);
}

export function replaceFilter(
  writer: MessageWriter,
  table: string,
  exists: boolean,
  rules: readonly DropRule[],
  siblings: readonly string[],
): void {
  transaction(writer, () => {
    if (exists) begin(writer, NFT_MSG.deleteTable, 0, table);
    if (rules.length > 0) createTable(writer, table);
    writeSiblings(writer, NFT_MSG.newElements, table, siblings);
    for (const rule of rules) writeRule(writer, table, rule);
  });
}

export function changeSiblings(
  writer: MessageWriter,
  table: string,
  added: readonly string[],
  removed: readonly string[],
): void {
  transaction(writer, () => {
    writeSiblings(writer, NFT_MSG.newElements, table, added);
    writeSiblings(writer, NFT_MSG.deleteElements, table, removed);
  });
}
