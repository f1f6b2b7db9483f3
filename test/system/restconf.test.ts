/** curl configures a running fabric, and the kernels follow. */
import { expect, test } from 'vitest';
import { IETF, OWN } from '../management/netconf/fixture.ts';
import { needs, tool } from '../support/needs.ts';
import { complaints, YANGLINT } from '../yang/yanglint.ts';
import { startLab, topologyOf } from './labs.ts';

const PATIENT = { timeout: 30_000 };
const RIFT =
  '/data/ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-rift:rift,rift/ietf-rift:rift=default';
const PAIR = topologyOf(`
nodes: [{ name: spine, level: 1 }, { name: leaf, level: 0, prefixes: [10.1.0.0/24] }]
links: [[spine, leaf]]
`);

test('edits in JSON, XML and YANG Patch change the routes of the next switch', async (context) => {
  needs(context, tool('curl'), ...YANGLINT);
  const lab = await startLab(context, PAIR);
  const leaf = lab.node('leaf');
  const command = (path, ...flags) => [
    ...['curl', '-sS', '--fail-with-body', '--noproxy', '*', '--unix-socket', leaf.files.socket],
    ...flags,
    `http://localhost/restconf${path}`,
  ];
  const send = (method, path, type, body) =>
    leaf.output(command(path, '-X', method, '-H', `Content-Type: application/yang-${type}`, '-d', body));
  const expectRoutes = (...prefixes) =>
    expect
      .poll(
        async () =>
          Object.keys(await lab.node('spine').routes()).filter((prefix) => prefix.startsWith('10.')),
        PATIENT,
      )
      .toEqual(prefixes);

  await expectRoutes('10.1.0.0/24');

  let events = '';
  const watcher = leaf.spawn(command('/streams/NETCONF/json', '-N', '-v'));
  for (const stream of [watcher.stdout, watcher.stderr]) stream.on('data', (text) => (events += text));
  await expect.poll(() => events, PATIENT).toContain('text/event-stream');

  await send('POST', RIFT, 'data+json', '{"riftd:prefix": [{"prefix": "10.2.0.0/24"}]}');
  await send(
    'PUT',
    `${RIFT}/riftd:prefix=10.3.0.0%2F24`,
    'data+xml',
    `<prefix ${OWN}><prefix>10.3.0.0/24</prefix></prefix>`,
  );
  await expectRoutes('10.1.0.0/24', '10.2.0.0/24', '10.3.0.0/24');

  const edit = [1, 2].map((n) => ({
    'edit-id': `${n}`,
    operation: 'delete',
    target: `/riftd:prefix=10.${n}.0.0%2F24`,
  }));
  await send(
    'PATCH',
    RIFT,
    'patch+json',
    JSON.stringify({ 'ietf-yang-patch:yang-patch': { 'patch-id': 'p', edit } }),
  );
  await expectRoutes('10.3.0.0/24');

  await leaf.output(command('/operations/riftd-management:rollback', '-X', 'POST'));
  await leaf.output(command(`${RIFT}/riftd:prefix=10.3.0.0%2F24`, '-X', 'DELETE'));
  await expectRoutes('10.1.0.0/24', '10.2.0.0/24');
  await expect.poll(() => events.match(/"riftd-management:commit"/g), PATIENT).toHaveLength(5);

  const xml = await leaf.output(
    command('/ds/ietf-datastores:operational', '-H', 'Accept: application/yang-data+xml'),
  );
  const [, state] = new RegExp(`^<data xmlns="${IETF}restconf">(.*three-way.*)</data>\n$`, 's').exec(xml);
  expect(complaints('data', [state])).toBe('');
});
