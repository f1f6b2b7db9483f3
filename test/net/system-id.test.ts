import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSystemId, parseSystemId } from '../../src/net/system-id.ts';
import { holds } from '../support/property.ts';

test('an ID is written in four dotted groups', () => {
  expect(formatSystemId(101n)).toBe('0000.0000.0000.0065');
  expect(formatSystemId(0xfedcba9876543210n)).toBe('fedc.ba98.7654.3210');
});

test('every ID is read from decimal, hexadecimal and dotted text', () => {
  const property = fc.property(fc.bigInt(1n, 2n ** 64n - 1n), (id) => {
    const forms = [`${id}`, `0x${id.toString(16)}`, formatSystemId(id), formatSystemId(id).toUpperCase()];
    expect(forms.map(parseSystemId)).toEqual([id, id, id, id]);
  });
  holds(property);
});

test.for([
  '',
  '0',
  '0x0',
  '0000.0000.0000.0000',
  '-1',
  '1.5',
  ' 1',
  '0x',
  '0b1',
  '1.2.3.4',
  `${2n ** 64n}`,
  '0x10000000000000000',
])('%j is no system ID', (text) => expect(parseSystemId(text)).toBeUndefined());
