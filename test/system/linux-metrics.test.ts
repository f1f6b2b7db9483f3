import { expect, test } from 'vitest';
import { bundleAgent, E1, E2, eventually, joinedNamespaces } from './linux-fixture.ts';

bundleAgent();

const metricsOf = (side) =>
  ['-4', '-6'].flatMap((family) =>
    side.show(`${family} route show proto 201`).map(({ dst, metric }) => `${dst} ${metric}`),
  );

test('a route is added at its new metric before it leaves the old one', async (context) => {
  const { near } = await joinedNamespaces(context);
  const monitor = near.start(['ip', '-oneline', 'monitor', 'route']);
  let printed = '';
  monitor.stdout.on('data', (text) => (printed += text));
  const host = await near.host();
  const routes = { '0.0.0.0/0': E1, '10.0.0.0/24': E1, 'fd00::/64': E2, 'fd01::/64': 'discard' };
  await host.update(routes);
  await eventually(() => near.routes()).toEqual(routes);
  await eventually(() => (near.ip('route add blackhole 192.0.2.1', 'route del 192.0.2.1'), printed)).toMatch(
    '192.0.2.1',
  );

  await host.call('changeMetrics', { metric: 3000, defaultMetric: 7 });
  await eventually(() => metricsOf(near)).toEqual([
    'default 7',
    '10.0.0.0/24 3000',
    'fd00::/64 3000',
    'fd01::/64 3000',
  ]);
  await eventually(() => printed.match(/^Deleted.* proto 201/gm)?.length).toBe(4);
  for (const [destination, before, after] of [
    ['default', 32768, 7],
    ['10.0.0.0/24', 2048, 3000],
    ['fd00::/64', 2048, 3000],
    ['fd01::/64', 2048, 3000],
  ]) {
    const events = printed
      .split('\n')
      .filter((line) => line.includes(destination) && line.includes('proto 201'))
      .map((line) => `${line.startsWith('Deleted') ? '-' : '+'}${/metric (\d+)/.exec(line)[1]}`);
    expect(events.slice(-2)).toEqual([`+${after}`, `-${before}`]);
  }
  expect(near.routes()).toEqual(routes);
  expect(await host.warnings()).toEqual([]);
});

test('while the new metric is refused, the old route stays and follows its next hops', async (context) => {
  const { near } = await joinedNamespaces(context);
  const theirs = ['blackhole 10.0.0.0/24 metric 3000', 'blackhole fd00::/64 metric 3000'];
  near.ip(theirs.map((route) => `route add ${route}`));
  const host = await near.host();
  await host.update({ '10.0.0.0/24': E1, '10.1.0.0/24': E1, '10.2.0.0/24': E1, 'fd00::/64': E1 });
  await eventually(() => metricsOf(near)).toHaveLength(4);

  await host.call('changeMetrics', { metric: 3000 });
  const refused = { installed: false, refusal: expect.stringMatching(/^another program has a route/) };
  await eventually(() => host.call('stateOf', 'fd00::/64')).toEqual(refused);
  const routes = { '10.0.0.0/24': E2, '10.1.0.0/24': E1, 'fd00::/64': E2 };
  await host.update({ ...routes, '10.2.0.0/24': undefined });
  await eventually(() => near.routes()).toEqual(routes);
  // This has the table audited, which must not take the old routes for strays.
  near.ip('route add blackhole 10.9.0.0/16 proto 201');
  await eventually(() => metricsOf(near)).toEqual(['10.0.0.0/24 2048', '10.1.0.0/24 3000', 'fd00::/64 2048']);
  expect(await host.call('stateOf', '10.0.0.0/24')).toEqual(refused);

  near.ip(theirs.map((route) => `route del ${route}`));
  await eventually(() => metricsOf(near)).toEqual(['10.0.0.0/24 3000', '10.1.0.0/24 3000', 'fd00::/64 3000']);
  expect(await host.call('allInstalled', Object.keys(routes))).toBe(true);
});
