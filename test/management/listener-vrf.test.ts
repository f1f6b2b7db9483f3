/** A listener in a VRF. Not every kernel has VRFs, so `lo` stands in for one here, and `npm run qemu` has real ones. */
import { once } from 'node:events';
import { get } from 'node:http';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { VrfSockets } from '../../src/linux/vrf-sockets.ts';
import type { VrfLookup } from '../../src/management/kept-listener.ts';
import { MetricsEndpoint } from '../../src/management/metrics/endpoint.ts';
import { MetricsListener } from '../../src/management/metrics/listener.ts';
import { SILENT_LOG } from '../../src/sim/sim-host.ts';
import { serveFixture } from './fixture.ts';

const LOOPBACK = { index: 1 };
/** Stands for a VRF that has gone. */
const ELSEWHERE = { index: 0x7fff_0000 };

async function freePort() {
  const holder = createServer().listen(0, '127.0.0.1');
  await once(holder, 'listening');
  const port = holder.address()['port'];
  await once(holder.close(), 'close');
  return port;
}

test('a listener waits for its VRF, follows it when it is made anew, and listens nowhere else', async () => {
  const port = await freePort();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  let vrf: VrfLookup = { fault: 'there is no VRF mgmt' };
  const vrfs = { find: () => vrf, bind: new VrfSockets().bind };
  const listener = new MetricsListener(new MetricsEndpoint(async () => []), { log: SILENT_LOG, vrfs });
  onTestFinished(() => listener.close());
  const scrape = () =>
    once(get({ host: '127.0.0.1', port, path: '/metrics', agent: false }), 'response').then(
      ([response]) => response.resume().statusCode,
      ({ code }) => code,
    );
  async function becomes(next: VrfLookup, outcome) {
    vrf = next;
    vi.advanceTimersByTime(1000);
    await vi.waitFor(async () => expect(await scrape()).toBe(outcome));
    return listener.findings().length;
  }

  const tree = { 'riftd-monitoring:metrics': { listener: { address: '127.0.0.1', port, vrf: 'mgmt' } } };
  await listener.check(tree);
  await listener.apply(tree);
  expect(await becomes(vrf, 'ECONNREFUSED')).toBe(1);
  expect(await becomes(LOOPBACK, 200)).toBe(0);
  await becomes(ELSEWHERE, 'ECONNREFUSED');
  expect(await becomes(LOOPBACK, 200)).toBe(0);
  expect(await becomes({ fault: 'the VRF mgmt is down' }, 'ECONNREFUSED')).toBe(1);
});

test.for([
  ['absent0', 'there is no VRF absent0'],
  ['lo', 'the link lo is not a VRF'],
])('with the VRF %s, a commit passes and doctor says that %s', async ([vrf, cause]) => {
  const { ask, router } = await serveFixture({}, () => ({}));
  vi.spyOn(router, 'invoke').mockResolvedValue({ finding: [{ check: 'of-the-router' }] });
  const listener = { address: '127.0.0.1', port: await freePort(), vrf };
  const path = '/restconf/data/riftd-monitoring:metrics/listener';
  expect((await ask('PUT', path, { 'riftd-monitoring:listener': listener })).status).toBe(201);
  const { json } = await ask('POST', '/restconf/operations/riftd-monitoring:diagnose');
  expect(json['riftd-monitoring:output'].finding).toMatchObject([
    { check: 'of-the-router' },
    { check: 'listener-down', problem: `the metrics exporter does not listen on TCP: ${cause}` },
  ]);
});
