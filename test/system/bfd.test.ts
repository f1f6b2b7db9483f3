/** BFD on its own, between two daemons. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { needs, tool } from '../support/needs.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import { becomes, bfdConfig, PATIENT, sessionsBecome, sessionsOf } from './bfd-fixture.ts';
import { Machine, NAMESPACES, run } from './daemon-fixture.ts';

beforeEach((context) => needs(context, ...NAMESPACES));

const UP = { 'local-state': 'up', 'detection-time': 1_000_000 };

async function twoDaemons() {
  const near = await Machine.make();
  const far = await Machine.make(near);
  const plug = async (index) => {
    await near.ip(
      `link add eth1 index ${index} type veth peer name eth1 index ${index + 1} netns ${far.pid}`,
    );
    for (const [side, machine] of [near, far].entries()) {
      const addresses = [`192.0.2.${side + 1}/24`, `fe80::${side + 1}/64`];
      await machine.ip(
        'link set eth1 addrgenmode none',
        'link set eth1 up',
        ...addresses.map((each) => `address add ${each} dev eth1`),
      );
    }
  };
  const start = (machine, other) => {
    const file = join(machine.directory, 'bfd.json');
    const sessions = [`192.0.2.${other}`, `fe80::${other}`].map((address) => ({
      interface: 'eth1',
      'dest-addr': address,
      ...PATIENT,
    }));
    writeFileSync(file, JSON.stringify(bfdConfig(sessions)));
    return machine.start(['--config', file]);
  };
  const [, farDaemon] = await Promise.all([start(near, 2), start(far, 1)]);
  return { near, far, plug, farDaemon };
}

test('sessions wait for their link, return when it is made again, and end with AdminDown', async () => {
  const { near, plug, farDaemon } = await twoDaemons();
  for (const index of [10, 20, 20]) {
    await becomes(() => near.show('bfd')).toMatch(
      /^eth1 +192\.0\.2\.2 +down .* there is no such interface$/m,
    );
    await plug(index);
    await sessionsBecome(near, 2, UP);
    await near.ip('link delete eth1');
  }
  await plug(30);
  await sessionsBecome(near, 2, UP);
  expect(await farDaemon.stop()).toBe(0);
  await sessionsBecome(near, 2, { 'local-state': 'down', 'local-diagnostic': 'neighbor-down' });
});

test('a packet that has crossed a router is dropped and counted, in state that yanglint accepts', async (context) => {
  needs(context, tool('nft'), ...YANGLINT);
  const { near, far, plug } = await twoDaemons();
  await plug(10);
  await sessionsBecome(near, 2, UP);
  const states = [await near.show('bfd', '--json')];
  const ports = (await sessionsOf(far)).map((session) => session['source-port']);
  // The rules match only what comes from the sessions' own ports with TTL 255.
  const ours = `udp sport { ${ports} } udp sport 49152-65535 udp dport 3784`;
  await far.output(
    ['nft', '-f', '-'],
    `table inet hop { chain out { type filter hook output priority 0;
      ${ours} ip ttl 255 ip ttl set 254; ${ours} ip6 hoplimit 255 ip6 hoplimit set 254; }; }\n`,
  );
  await sessionsBecome(near, 2, { 'local-state': 'down', 'local-diagnostic': 'control-expiry' });
  expect(await near.show('bfd')).toMatch(/^bad-ttl +\d+$/m);

  states.push(await near.show('bfd', '--json'));
  const modules = yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders);
  const file = join(near.directory, 'state.json');
  for (const state of states) {
    writeFileSync(file, state);
    expect(await run(['yanglint', '-t', 'get', ...modules, file])).toMatchObject({ status: 0 });
  }
});
