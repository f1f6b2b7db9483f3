import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Framing, MAX_MESSAGE_BYTES } from '../../../src/management/netconf/framing.ts';
import { holds } from '../../support/property.ts';

function read(chunked: boolean, ...pieces: (string | Buffer)[]) {
  const framing = Object.assign(new Framing(), { chunked });
  return pieces.flatMap((piece) => [...framing.read(Buffer.from(piece))]).map(String);
}

test.for([true, false])('messages survive any cutting of the stream (chunked: %s)', (chunked) => {
  const part = fc.string({
    unit: fc.constantFrom('a', 'é', '\n', '#', '\n##\n', ']', chunked ? ']]>]]>' : ']]'),
    minLength: 1,
  });
  holds(
    fc.property(
      fc.array(fc.array(part, { minLength: 1 })),
      fc.integer({ min: 1, max: 20 }),
      (messages, size) => {
        const writer = Object.assign(new Framing(), { chunked });
        const framed = messages.flatMap((parts) => [
          ...parts.map((text) => writer.frame(text, false)),
          writer.frame('', true),
        ]);
        const bytes = Buffer.from(framed.join(''));
        const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
          bytes.subarray(index * size, (index + 1) * size),
        );
        expect(read(chunked, ...pieces)).toEqual(messages.map((parts) => parts.join('')));
      },
    ),
  );
});

test.for([
  '<rpc/>',
  '\n#0\n',
  '\n#01\na',
  '\n#-1\n',
  '\n#12345678901\n',
  '\n##\n',
  '\n#1\nab',
  '\n#1\na\n\n##\n',
])('refuses the chunks %j', (text) =>
  expect(() => read(true, text)).toThrow(expect.objectContaining({ tag: 'malformed-message' })),
);

test('takes a message of the largest size, and refuses one byte more as soon as it can tell', () => {
  const largest = Buffer.alloc(MAX_MESSAGE_BYTES, 'a');
  expect(read(false, largest, ']]>]]>')[0]).toHaveLength(MAX_MESSAGE_BYTES);
  expect(() => read(false, largest, 'aaaaaa')).toThrow('limit of 16 MiB');
  expect(() => read(true, `\n#1\na\n#${MAX_MESSAGE_BYTES}\n`)).toThrow('limit of 16 MiB');
});
