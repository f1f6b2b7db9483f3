import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printable } from '../../src/text/printable.ts';
import { holds } from '../support/property.ts';

test('ordinary text of any script is left alone', () => {
  const text = 'leaf-1: Zürich 東京 שלום 😀 <&> "\\';
  expect(printable(text)).toBe(text);
});

test.for([
  ['\x1b[2J', '\\u{1b}[2J'],
  ['a\r\nb\t\0', 'a\\u{d}\\u{a}b\\u{9}\\u{0}'],
  ['\x7f\x85\x9b', '\\u{7f}\\u{85}\\u{9b}'],
  ['\u202e\u2066\u2028\u2029', '\\u{202e}\\u{2066}\\u{2028}\\u{2029}'],
  ['\ud800x\udc00', '\\u{d800}x\\u{dc00}'],
  ['\uffff\u{10fffe}', '\\u{ffff}\\u{10fffe}'],
])('%j is escaped', ([text, escaped]) => expect(printable(text)).toBe(escaped));

test('any text becomes one line of XML 1.0 characters, and then stays as it is', () => {
  const codeUnit = fc.oneof(fc.nat(0xff), fc.nat(0xffff), fc.integer({ min: 0xd800, max: 0xdfff }));
  const property = fc.property(fc.array(codeUnit), (units) => {
    const safe = printable(String.fromCharCode(...units));
    expect(safe).toMatch(/^[ -~\u00a0-\u2027\u202f-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]*$/u);
    expect(printable(safe)).toBe(safe);
  });
  holds(property, 1000);
});
