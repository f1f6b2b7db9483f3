import fc from 'fast-check';
import { BlockList } from 'node:net';
import { expect, test } from 'vitest';
import { addressFamily, formatAddress, writeAddress } from '../../src/net/address.ts';
import { PrefixTable } from '../../src/net/prefix-table.ts';
import {
  covers,
  formatPrefix,
  ipv4Prefix,
  parsePrefix,
  prefix,
  prefixAddress,
  prefixFamily,
  prefixLength,
  prefixOf,
  readPrefix,
} from '../../src/net/prefix.ts';
import { anyAddress, anyPrefix } from '../support/addresses.ts';
import { holds } from '../support/property.ts';

function containsByNode(outer, address) {
  const family = `ipv${prefixFamily(outer)}`;
  const list = new BlockList();
  list.addSubnet(formatAddress(prefixAddress(outer)), prefixLength(outer), family);
  return prefixFamily(outer) === addressFamily(address) && list.check(formatAddress(address), family);
}

test('a prefix comes back from text, and loses its host bits', () => {
  holds(fc.property(anyPrefix, (value) => parsePrefix(formatPrefix(value)) === value));
  expect(formatPrefix(prefix('192.0.2.255/25'))).toBe('192.0.2.128/25');
  expect(formatPrefix(prefix('2001:DB8:ffff::1/35'))).toBe('2001:db8:e000::/35');
});

test.for([
  '',
  '10.0.0.0',
  '10.0.0.0/',
  '10.0.0.0/33',
  '::/129',
  '/8',
  '10.0.0/8',
  '::/-1',
  '::/1/1',
  '::/0\n',
])('%j is no prefix', (text) => expect(() => prefix(text)).toThrow('is not an IP prefix'));

test('every way to make a prefix gives the same one', () => {
  const property = fc.property(anyAddress, fc.nat(), (address, choice) => {
    const length = choice % (8 * address.length + 1);
    const bytes = Buffer.alloc(18);
    writeAddress(address, bytes, 2);
    const made = prefixOf(address, length);
    expect(containsByNode(made, address)).toBe(true);
    expect(readPrefix(bytes.subarray(0, 2 + Math.ceil(length / 8)), 2, addressFamily(address), length)).toBe(
      made,
    );
    if (addressFamily(address) === 4) expect(ipv4Prefix(bytes.readUInt32BE(2), length)).toBe(made);
  });
  holds(property);
});

test('a prefix covers what node:net finds in it, and sorts before it', () => {
  const property = fc.property(anyPrefix, anyPrefix, (outer, inner) => {
    const expected =
      prefixLength(outer) <= prefixLength(inner) && containsByNode(outer, prefixAddress(inner));
    expect(covers(outer, inner)).toBe(expected);
    if (expected) expect(outer <= inner).toBe(true);
  });
  holds(property, 1000);
});

test('a table answers as a search of all its prefixes does', () => {
  const changes = fc.array(fc.tuple(fc.nat(11), fc.boolean()), { maxLength: 40, size: 'max' });
  const pools = fc.array(anyPrefix, { minLength: 12, maxLength: 12 });
  const property = fc.property(pools, changes, (pool, steps) => {
    const table = new PrefixTable();
    const present = new Set();
    for (const [index, add] of steps) {
      if (add) table.set(pool[index], pool[index]);
      else table.delete(pool[index]);
      present[add ? 'add' : 'delete'](pool[index]);
    }
    expect([...table].map(([key]) => key)).toEqual([...present]);
    expect(table.size).toBe(present.size);
    const longestFirst = [...present].sort((a, b) => prefixLength(b) - prefixLength(a));
    for (const probe of pool) {
      const [address, family] = [prefixAddress(probe), prefixFamily(probe)];
      const longest = longestFirst.find((each) => prefixFamily(each) === family);
      expect(table.get(probe)).toBe(present.has(probe) ? probe : undefined);
      expect(table.lookup(address)).toBe(longestFirst.find((each) => containsByNode(each, address)));
      expect([...table.covering(probe)]).toEqual(
        longestFirst.filter((each) => each !== probe && covers(each, probe)),
      );
      expect(table.longestLength(family)).toBe(longest ? prefixLength(longest) : -1);
    }
  });
  holds(property, 100);
});
