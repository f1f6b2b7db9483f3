import { expect, test } from 'vitest';
import { ipv4Prefix } from '../../src/net/prefix.ts';
import { PrefixMap } from '../../src/net/prefix-map.ts';
import { seededRandom } from '../../src/sim/random.ts';

test('it agrees with a Map, before and after it has outgrown its first part', () => {
  const [ours, model, random] = [new PrefixMap(), new Map(), seededRandom(7)];
  let wrong = 0;
  for (let step = 0; step < 400_000; step++) {
    const prefix = ipv4Prefix(Math.floor(random() * 150_000), 32);
    const agrees =
      random() < 0.75
        ? !model.has(prefix) === (model.set(prefix, step), ours.set(prefix, step))
        : model.delete(prefix) === ours.delete(prefix);
    if (!agrees || ours.get(prefix) !== model.get(prefix) || ours.size !== model.size) wrong++;
  }
  expect(wrong).toBe(0);
  expect(model.size).toBeGreaterThan(90_000);
  expect([...ours].filter(([prefix, value]) => model.get(prefix) === value)).toHaveLength(model.size);
  for (const prefix of ours.keys()) ours.delete(prefix);
  expect([ours.size, [...ours.values()]]).toEqual([0, []]);
});
