import { describe, expect, test } from 'vitest';
import { formatPrefix } from '../../../src/net/prefix.ts';
import { prefixList, Puppet } from '../../support/puppet.ts';
import { cut, fabricOf, restore, running, tableOf, tap } from '../../support/sim.ts';

describe('the example of section 6.6', () => {
  function figure20() {
    const fabric = fabricOf({ t1: { level: 1 }, child: { level: 0 } }, 't1-child').start();
    let sequence = 0n;
    const parents = [1, 2, 3, 4].map((number) =>
      new Puppet(fabric, 't1', 2, BigInt(900 + number)).connect().describe('South'),
    );
    const say = (number: number, type: string, element) =>
      parents[number - 1].tie(parents[number - 1].id('South', type), ++sequence, element);
    const offer = (number: number, ...texts: string[]) =>
      say(number, 'Prefix', { prefixes: prefixList(texts) });
    const disown = (number: number, ...texts: string[]) =>
      say(number, 'NegativeDisaggregationPrefix', {
        negative_disaggregation_prefixes: prefixList(texts, { metric: 2 ** 31 - 1 }),
      });
    const fib = () =>
      Object.fromEntries(
        [...fabric.node('t1').host.routes]
          .map(([destination, { hops }]) => [
            formatPrefix(destination),
            hops.map(({ linkIndex }) => linkIndex - 1).join(''),
          ])
          .filter(([text]) => text.includes(':')),
      );
    for (const number of [1, 2, 3, 4]) offer(number, '::/0');
    disown(1, '2001:db8::/32');
    return { fabric, offer, disown, fib };
  }

  test('figures 23 to 27', () => {
    const { fabric, offer, disown, fib } = figure20();
    expect(fib()).toEqual({ '::/0': '1234', '2001:db8::/32': '234' });
    disown(2, '2001:db8:1::/48');
    expect(fib()).toEqual({ '::/0': '1234', '2001:db8::/32': '234', '2001:db8:1::/48': '34' });
    offer(3);
    expect(fib()).toEqual({ '::/0': '124', '2001:db8::/32': '24', '2001:db8:1::/48': '4' });

    disown(4, '2001:db8:1::/48');
    expect(fib()['2001:db8:1::/48']).toBe('');
    expect(tableOf(fabric, 'child')['2001:db8:1::/48']).toBe('discard');

    offer(3, '::/0');
    disown(4, '2001:db8:2::/48');
    expect(fib()).toEqual({
      '::/0': '1234',
      '2001:db8::/32': '234',
      '2001:db8:1::/48': '34',
      '2001:db8:2::/48': '23',
    });
    expect(tableOf(fabric, 'child')['2001:db8:1::/48']).toBeUndefined();
  });

  test('a prefix of intermediate length becomes the cover, until it goes', () => {
    const { offer, fib } = figure20();
    for (const number of [1, 2]) offer(number, '::/0', '2001::/16');
    expect(fib()['2001:db8::/32']).toBe('2');
    for (const number of [1, 2]) offer(number, '::/0');
    expect(fib()['2001:db8::/32']).toBe('234');
  });

  test('a positive prefix beats a negative one', () => {
    const { offer, fib } = figure20();
    offer(2, '::/0', '2001:db8::/32');
    expect(fib()['2001:db8::/32']).toBe('2');
    offer(2, '::/0');
    expect(fib()['2001:db8::/32']).toBe('234');
  });
});

describe('two planes', () => {
  const top = { level: 'top-of-fabric' } as const;
  const leaf = (pod: number) => ({ level: 0, has: [`10.${pod}.0.0/16`] });
  const planes = (more = {}) =>
    running(
      { ta: top, tb: top, a1: {}, a2: {}, b1: {}, b2: {}, l1: leaf(1), l2: leaf(2), ...more },
      'ta-tb ta-a1,a2 tb-b1,b2 a1,b1-l1 a2,b2-l2',
    );

  test('a fallen leaf is disowned down to the leaves, by a bare prefix, until it is back', () => {
    const fabric = planes();
    const seen = tap(fabric, fabric.cablesBetween('a2', 'l2')[0]);
    expect(tableOf(cut(fabric, 'a1-l1'), 'l2')['10.1.0.0/16']).toBe('b2');
    const [[, attributes]] = seen.flatMap(
      ({ tie }) => tie?.element.negative_disaggregation_prefixes?.prefixes ?? [],
    );
    expect(attributes).toEqual({ metric: 2 ** 31 - 1 });
    expect(tableOf(fabric, 'ta')['10.1.0.0/16']).toBe('discard');
    expect(tableOf(restore(fabric, 'a1-l1'), 'l2')['10.1.0.0/16']).toBeUndefined();
  });

  test('a leaf that another leaf also hosts has not fallen', () => {
    const fabric = cut(planes({ l2: { level: 0, has: ['10.1.0.0/16'] } }), 'a1-l1');
    expect(tableOf(fabric, 'ta')['10.1.0.0/16']).toBe('a2');
  });

  test("a spine's own prefix is reached through its plane", () => {
    expect(tableOf(planes({ b1: { has: ['10.9.0.1/32'] } }), 'l2')['10.9.0.1/32']).toBe('b2');
  });
});
