import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/text/decode.ts';
import { parseDocument, readDocument } from '../../src/text/document.ts';
import { nearestName } from '../../src/text/suggest.ts';

function plain(node) {
  if (node.kind === 'map')
    return Object.fromEntries([...node.entries].map(([key, value]) => [key, plain(value)]));
  if (node.kind === 'list') return node.items.map(plain);
  if (node.kind === 'null') return null;
  return node.quoted ? node.text : `bare ${node.text}`;
}

describe('documents', () => {
  test('JSON reads as JSON.parse reads it', () => {
    const mark = (_, value) => (['number', 'boolean'].includes(typeof value) ? `bare ${value}` : value);
    const agrees = (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(JSON.stringify(plain(parseDocument(text, 'a.json')))).toBe(JSON.stringify(value, mark));
    };
    fc.assert(fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2), agrees), { seed: 1 });
  });

  test('scalars keep their text, and entries the line of their key', () => {
    const yaml = parseDocument(
      '# note\r\nid: 18446744073709551615\r\nareas:\r\n  - 49.0010\r\n  - "no"\r\nnone:\r\n',
      'a',
    );
    expect(plain(yaml)).toEqual({
      id: 'bare 18446744073709551615',
      areas: ['bare 49.0010', 'no'],
      none: null,
    });
    expect(yaml.entries.get('areas')).toMatchObject({ line: 3, items: [{ line: 4 }, { line: 5 }] });
    const json = parseDocument('\ufeff{\n"a":\n[1.10,\n2]}', 'a');
    expect(json.entries.get('a')).toMatchObject({ line: 2, items: [{ line: 3, text: '1.10' }, { line: 4 }] });
  });

  test('YAML has flow style, aliases and merges', () => {
    const document = parseDocument('{a: &a {x: 1, y: 2}, b: {y: 3, <<: *a}}', 'a.yaml');
    expect(plain(document).b).toEqual({ x: 'bare 1', y: 'bare 3' });
  });

  const chain = (count, line) =>
    ['a0: &a0 [x]', ...Array.from({ length: count }, (_, i) => line(i))].join('\n');
  test.for(
    [
      ['a.json', '{"a": 1,\n"a": 2}', 'a.json:2: duplicate key "a", first given on line 1'],
      ['a.yaml', 'a: 1\nb: 2\na: 3', 'a.yaml:3: duplicate key "a", first given on line 1'],
      ['a.json', '{"a": 1,\n}', `a.json:2: expected a key in double quotes, found '}'`],
      ['a.json', '["a', 'a.json:1: expected a closing quote, found the end of the file'],
      ['a.json', '{} {}', 'a.json:1: expected the end of the file'],
      ['a.json', '['.repeat(1e6), 'a.json:1: nested more than 64'],
      ['a.yaml', '['.repeat(1e6), 'a.yaml:1: nested more than 64'],
      ['a.yaml', chain(99, (i) => `a${i + 1}: &a${i + 1} [*a${i}]`), 'nested more than 64'],
      ['a.yaml', chain(30, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`), 'aliases expand to more than'],
      ['a.yaml', 'a: &a [*a]', 'a.yaml:1: an alias has no anchor'],
      ['a.yaml', 'a: 1\n---\nb: 2', 'a.yaml:2: a second YAML document'],
      ['a.yaml', 'a: 1\nb:\u00a02\nc: 3', 'replace the no-break space'],
      ['a.yaml', 'a:\n\tb: 1', 'a.yaml:2: tabs are not allowed'],
      ['a.yaml', '#'.repeat(17 << 20), 'YAML is limited to 16 MiB'],
    ].map(([name, text, message]) => ({ name, text, message })),
  )('refuses with $message', ({ name, text, message }) => {
    expect(() => parseDocument(text, name)).toThrow(message);
  });

  test('a missing or endless file is refused', () => {
    expect(() => readDocument('/no/such.yaml')).toThrow(
      '/no/such.yaml: cannot be read: no such file or directory',
    );
    expect(() => readDocument('/dev/zero')).toThrow('larger than the limit of 128 MiB');
  });
});

test('encodings are recognised, never guessed', () => {
  for (const text of ['a: é', '\ufeffa: é']) {
    const little = Buffer.from(text, 'utf16le');
    for (const bytes of [Buffer.from(text), little, Buffer.from(little).swap16()]) {
      expect(decodeText(bytes, 'a')).toBe('a: é');
    }
  }
  const declared = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>';
  expect(decodeText(Buffer.from(declared, 'latin1'), 'a')).toBe(declared);
  expect(() => decodeText(Buffer.from('a: 1\nb: é', 'latin1'), 'a')).toThrow('a:2: not valid UTF-8');
});

test('the nearest name is suggested, and no far one', () => {
  const names = ['cost', 'holdtime', 'configured-level'];
  expect(['csot', 'Hold_time', 'level', 'colour'].map((name) => nearestName(name, names))).toEqual([
    ...names,
    undefined,
  ]);
});
