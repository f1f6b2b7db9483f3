import { expect, test } from 'vitest';
import { metricsOf, promisedMetrics } from '../support/metrics.ts';
import { Network } from './network.ts';

test('the metrics are those of the manual', () => {
  const net = new Network({ p: { puppet: true }, a: {} }, 'p-a').run(1).inject('p', Uint8Array.of(2));
  expect(metricsOf(net.instance('a'))).toEqual(promisedMetrics(/^rip_/));
});
