import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { restconfRequest } from '../../src/management/client.ts';
import { listenOnSocket } from '../../src/management/local-socket.ts';
import { MetricsEndpoint } from '../../src/management/metrics/endpoint.ts';
import { gauge } from '../../src/protocol/monitoring.ts';
import { scratchDirectory } from './fixture.ts';

test('clients that ask together share one collection, and a failed one is explained', async () => {
  const collect = vi.fn();
  const server = createServer(new MetricsEndpoint(collect).answer);
  const socket = join(scratchDirectory(), 'riftd.sock');
  await listenOnSocket(server, socket);
  onTestFinished(() => void server.close());
  const scrape = async () => text(await restconfRequest(socket, '/metrics'));

  collect.mockRejectedValueOnce(new Error('the worker is being replaced'));
  await expect(scrape()).rejects.toThrow(/^the worker is being replaced$/);

  let requests = 0;
  const allAsked = new Promise((resolve) =>
    server.on('request', () => ++requests === 20 && resolve(requests)),
  );
  collect.mockImplementation(() =>
    allAsked.then(() => [1, 2].map((n) => gauge('x', 'Help.', [[{ n: `${n}` }, n]]))),
  );
  const bodies = new Set(await Promise.all(Array.from({ length: 20 }, scrape)));
  expect([...bodies]).toEqual([
    '# HELP riftd_x Help.\n# TYPE riftd_x gauge\nriftd_x{n="1"} 1\nriftd_x{n="2"} 2\n',
  ]);
  expect(collect).toHaveBeenCalledTimes(2);
});
