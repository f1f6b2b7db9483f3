import { once } from 'node:events';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ribClient } from '../../src/client/index.ts';
import { REPOSITORY } from '../support/needs.ts';
import { eventually } from './daemon-fixture.ts';
import { route } from './i2rs-fixture.ts';
import { converged, startLab, topologyOf } from './labs.ts';

const FABRIC = topologyOf(`
nodes:
  - { name: top, level: 2, prefixes: [10.9.0.0/24] }
  - { name: spine1, level: 1 }
  - { name: spine2, level: 1 }
  - { name: leaf, level: 0, prefixes: [10.0.0.1/32, 10.1.0.0/24] }
links: [[top, spine1], [top, spine2], [spine1, leaf], [spine2, leaf]]
`);

test("clients' routes follow the fabric, and the example steers across it", async (context) => {
  const lab = await startLab(context, FABRIC);
  const [top, leaf] = [lab.node('top'), lab.node('leaf')];
  await converged(lab, FABRIC);
  // Only the top node has these two routes. The spines know the addresses by the shorter prefix.
  const [recursive, steered] = ['10.1.0.0/25', '10.1.0.128/25'];
  await leaf.ip(['address add 10.1.0.129/24 dev _hosts']);
  const expectWays = async (prefix, spines) => {
    await eventually(async () => expect((await top.routes())[prefix]).toEqual(spines));
    await top.output(['ping', '-c1', '-W5', prefix === steered ? '10.1.0.129' : '10.1.0.1']);
  };

  await ribClient(top.files.socket).addRoutes('ipv4-main', [route(2, recursive, { via: '10.0.0.1' })]);
  await expectWays(recursive, ['spine1', 'spine2']);

  const example = top.spawn([process.execPath, join(REPOSITORY, 'examples/steer.js'), steered, 'spine2']);
  let printed = '';
  for (const stream of [example.stdout, example.stderr]) stream.on('data', (text) => (printed += text));
  await eventually(() => expect(printed).toContain(`${steered}: installed`));
  await expectWays(steered, ['spine2']);

  await lab.cut('leaf', 'spine1');
  await expectWays(recursive, ['spine2']);

  await top.stop();
  top.start();
  await expectWays(steered, ['spine2']);
  expect((await top.routes())[recursive]).toBeUndefined();

  // To its whole group, as Ctrl-C does.
  process.kill(-example.pid, 'SIGINT');
  await once(example, 'close');
  await eventually(async () => expect((await top.routes())[steered]).toBeUndefined());
});
