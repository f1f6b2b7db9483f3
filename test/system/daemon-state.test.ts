import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { writeEnvelope } from '../../src/rift/wire/envelope.ts';
import { encodePacket } from '../../src/rift/wire/packet.ts';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  run,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

beforeEach((context) => needs(context, ...NAMESPACES));

async function connectedPair(leafInstance = {}) {
  const { spine, leaf } = await twoMachines();
  await spine.ip('address add 10.1.0.0/31 dev eth0');
  await leaf.ip('address add 10.1.0.1/31 dev eth0', 'route add blackhole 192.0.2.0/24');
  const leafFlags = [...leaf.configure(leafInstance), ...LEAF_FLAGS, '--redistribute', 'kernel'];
  const [daemon] = await Promise.all([spine.start(SPINE_FLAGS), leaf.start(leafFlags)]);
  await converged({ spine, leaf });
  return { spine, leaf, daemon };
}

function curl(machine, path, ...flags) {
  const url = `http://localhost/restconf/data${path}`;
  return machine.output(['curl', '-sSf', '--noproxy', '*', '--unix-socket', machine.socket, ...flags, url]);
}

test('yanglint accepts the whole state of connected and lone daemons, and the JSON of riftctl', async (context) => {
  needs(context, tool('curl'), ...YANGLINT);
  const { spine, leaf } = await connectedPair({ interfaces: [{ name: 'absent0', cost: 5 }] });
  const modules = yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders);
  const file = join(spine.directory, 'state.json');
  const expectValid = async (type, text) => {
    writeFileSync(file, text);
    const { status, stderr } = await run(['yanglint', '-t', type, ...modules, file]);
    expect(status, stderr).toBe(0);
  };

  const stateOf = async (machine) =>
    JSON.stringify(JSON.parse(await curl(machine, ''))['ietf-restconf:data']);

  for (const machine of [spine, leaf]) {
    const state = await stateOf(machine);
    expect(state).toMatch(/"three-way".*"tie-type":"prefix".*"riftd:installed":true/);
    await expectValid('data', state);
  }
  for (const subject of ['node', 'neighbors', 'interfaces', 'database', 'routes']) {
    await expectValid('get', await spine.show(subject, '--json'));
  }

  const lone = await Machine.make();
  await lone.start(['--config', join(REPOSITORY, 'test/yang/samples/rift.yaml')]);
  await expectValid('data', await stateOf(lone));
});

test('riftctl shows what the daemon knows', async () => {
  const { spine, leaf } = await connectedPair({ interfaces: [{ name: 'absent0' }] });
  expect(await leaf.show('node')).toMatch(/^leaf +0000\.0000\.0000\.0002 +0 +leaf-only /m);
  expect(await spine.show('neighbors')).toMatch(/^leaf +\S+0002 +0 +south +eth0 +three-way +\d+s /m);
  expect(await leaf.show('interfaces')).toMatch(
    /^absent0 .* no such link\neth0 +20 +three-way +north +spine /m,
  );
  expect(await spine.show('database')).toMatch(/^north +leaf +node .* level 0: spine$/m);
  await eventually(async () =>
    expect(await spine.show('routes')).toMatch(
      /^192\.0\.2\.0\/24 +rift .* installed +10\.1\.0\.1 +eth0 +leaf$/m,
    ),
  );
});

test('curl gets a long answer in pages', async (context) => {
  needs(context, tool('curl'));
  const prefixes = Array.from({ length: 5000 }, (_, index) => `172.16.${index >> 8}.${index & 255}/32`);
  const { spine } = await connectedPair({ 'riftd:prefix': prefixes.map((prefix) => ({ prefix })) });
  const path = '/ietf-routing:routing/ribs/rib=ipv4-main/routes';
  await eventually(async () => {
    const { route } = JSON.parse(await curl(spine, path))['ietf-routing:routes'];
    const destinations = route.map((entry) => entry['ietf-ipv4-unicast-routing:destination-prefix']);
    expect(destinations.filter((prefix) => prefix.startsWith('172.')).sort()).toEqual(prefixes.toSorted());
  });
  const chunks = (await curl(spine, path, '--raw')).match(/^[0-9a-f]+(?=\r$)/gm);
  expect(Math.max(...chunks.map((size) => parseInt(size, 16)))).toBeLessThan(66_000);
});

/** Sends each payload of its input to the LIE group and to the spine's flooding port. */
const SENDER = `
  const payloads = JSON.parse(fs.readFileSync(0, 'utf8')).map((hex) => Buffer.from(hex, 'hex'));
  const socket = dgram.createSocket('udp4').bind(0, '10.1.0.1', async () => {
    socket.setMulticastInterface('10.1.0.1');
    socket.setMulticastLoopback(false);
    socket.setTTL(1);
    const send = util.promisify(socket.send.bind(socket));
    for (const payload of payloads) {
      await send(payload, 914, '224.0.0.121');
      await send(payload, 915, '10.1.0.0');
    }
    socket.close();
  });`;

test('malformed and truncated packets are counted and dropped, and change nothing', async () => {
  const { spine, leaf, daemon } = await connectedPair();
  await eventually(async () => expect(await spine.kernelRoutes()).toContain('192.0.2.0/24'));
  const routes = await spine.kernelRoutes();

  // Whole, this LIE from a third node would end the adjacency.
  const lie = {
    local_id: 1,
    flood_port: 915,
    link_mtu_size: 1500,
    holdtime: 3,
    node_capabilities: { protocol_minor_version: 0 },
  };
  const body = encodePacket({
    header: { major_version: 8, minor_version: 0, sender: 3n, level: 0 },
    content: { lie },
  });
  const whole = Buffer.from(writeEnvelope({ packetNumber: 1, localNonce: 1, remoteNonce: 0 }, body)).toString(
    'hex',
  );
  const send = (payloads) => leaf.output([process.execPath, '-e', SENDER], JSON.stringify(payloads));
  const truncated = Array.from({ length: whole.length / 2 }, (_, bytes) => whole.slice(0, 2 * bytes));
  const broken = [...truncated, `dead${whole.slice(4)}`, whole.slice(0, 32).padEnd(20_000, 'ff')];
  await send(broken);

  await eventually(async () => {
    const [link] = (await spine.instance('interfaces')).interfaces;
    expect(link['riftd:dropped']).toContainEqual({ reason: 'malformed', packets: `${2 * broken.length}` });
    expect(link.state).toBe('three-way');
  });
  expect(await spine.kernelRoutes()).toEqual(routes);
  const logged = (message) => daemon.log().filter(({ msg }) => msg === message);
  await eventually(() => expect(logged('packet dropped')).toMatchObject([{ reason: 'malformed' }]));
  expect(logged('adjacency down')).toEqual([]);

  await send([whole]);
  await eventually(() => expect(logged('adjacency down')).toHaveLength(1));
});
