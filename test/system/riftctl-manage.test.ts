import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outcomeOf, outputOf, startProgram } from '../../src/lab/programs.ts';
import { needs, tool } from '../support/needs.ts';
import {
  converged,
  eventually,
  LEAF_FLAGS,
  Machine,
  NAMESPACES,
  refusal,
  RIFTCTL,
  run,
  SPINE_FLAGS,
  twoMachines,
} from './daemon-fixture.ts';

const commandsOf =
  (machine) =>
  async (...words) =>
    outputOf(await machine.riftctl(...words), words.join(' '));

test('edits reach the fabric, can be undone, and leave the adjacency alone', async (context) => {
  needs(context, ...NAMESPACES);
  const { spine, leaf } = await twoMachines();
  const [upper] = await Promise.all([spine.start(SPINE_FLAGS), leaf.start(LEAF_FLAGS)]);
  await converged({ spine, leaf });
  const riftctl = commandsOf(leaf);
  const learned = (expected) =>
    eventually(async () =>
      expect((await spine.kernelRoutes()).filter((each) => each.startsWith('192.'))).toEqual(expected),
    );
  const watcher = startProgram([...RIFTCTL, '--socket', leaf.socket, 'watch', 'commit']);
  onTestFinished(() => void watcher.kill());
  await once(watcher.stderr, 'data');

  expect(await riftctl('set', 'rift/prefix=192.0.2.9/24', '{metric: 5}', '--comment', 'first')).toMatch(
    /^\+ \S+riftd:prefix=192.0.2.0%2F24: {"prefix":"192.0.2.0\/24","metric":5}\nCommitted as revision 2/,
  );
  await learned(['192.0.2.0/24']);
  expect(JSON.parse((await once(watcher.stdout, 'data'))[0])['riftd-management:commit']).toMatchObject({
    revision: 2,
  });
  const lookUp = [
    'run',
    'routing/ribs/rib=ipv4-main/active-route',
    "{'ietf-ipv4-unicast-routing:destination-address': 192.0.2.77}",
  ];
  expect(await commandsOf(spine)(...lookUp)).toContain('192.0.2.0/24');

  const file = join(leaf.directory, 'edited.yaml');
  writeFileSync(file, (await riftctl('get', '--config', '--yaml')).replace('192.0.2.0', '192.0.3.0'));
  expect(await riftctl('apply', file, '--dry-run')).toMatch(/^- .*\n\+ .*\nThis is valid/);
  await riftctl('apply', file, '--confirm', '600');
  await learned(['192.0.3.0/24']);
  expect(await leaf.riftctl('delete', 'rift/prefix')).toEqual(refusal(1, /waits to be confirmed/));
  await riftctl('cancel');
  await learned(['192.0.2.0/24']);
  await riftctl('apply', file, '--merge', '--confirm', '600');
  await riftctl('confirm');
  await learned(['192.0.2.0/24', '192.0.3.0/24']);
  expect(await riftctl('diff', '2')).toMatch(/^\+ .*192.0.3.0.*\n$/);
  await riftctl('rollback', '1');
  await learned([]);
  expect(await riftctl('diff')).toBe('');
  expect(await riftctl('history')).toMatch(/\n2 .* first\n[^]*\n6 .* back to revision 1\n$/);

  const losses = () => upper.log().filter(({ msg }) => msg === 'adjacency down');
  expect(losses()).toEqual([]);
  for (const subject of ['interface-statistics', 'neighbor-statistics', 'neighbors'])
    expect(await riftctl('clear', subject)).toBe('Cleared 1.\n');
  await eventually(() => expect(losses()).toHaveLength(1));
});

test('SIGHUP takes a good file and keeps the edits, and every kind of static route reaches the kernel', async (context) => {
  needs(context, ...NAMESPACES);
  const machine = await Machine.make();
  await machine.ip('link add eth1 up type veth peer name far', 'link set far up');
  const write = (name) =>
    machine.configure({ global: { 'riftd:node-name': name }, interfaces: [{ name: 'eth0' }] });
  const flags = write('first');
  const daemon = await machine.start(flags);
  const hops = [
    { 'outgoing-interface': 'eth1' },
    ...['unreachable', 'prohibit', 'receive'].map((each) => ({ 'special-next-hop': each })),
  ];
  const routes = (net) => ({
    route: hops.map((hop, index) => ({ 'destination-prefix': net(index), 'next-hop': hop })),
  });
  const value = {
    'ietf-ipv4-unicast-routing:ipv4': routes((index) => `10.${index}.0.0/16`),
    'ietf-ipv6-unicast-routing:ipv6': routes((index) => `fd00:${index}::/32`),
  };
  await commandsOf(machine)(
    'set',
    'routing/control-plane-protocols/control-plane-protocol=static,s/static-routes',
    JSON.stringify(value),
  );

  writeFileSync(flags[1], '{\n"ietf-routing:ruting": {}}');
  daemon.signal('SIGHUP');
  await eventually(() =>
    expect(daemon.log().at(-1)).toMatchObject({
      level: 'error',
      cause: expect.stringMatching(/riftd.json:2: .*did you mean/),
    }),
  );
  write('second');
  daemon.signal('SIGHUP');
  await eventually(async () => expect(await machine.show('node')).toContain('second'));
  for (const family of ['-4', '-6']) {
    const found = JSON.parse(
      await machine.output(['ip', family, '-json', 'route', 'show', 'table', 'all', 'proto', '201']),
    );
    const inMain = found.filter(({ table }) => table !== 'local');
    expect(inMain.map(({ type, dev, nexthops }) => type ?? dev ?? nexthops[0].dev)).toEqual([
      'eth1',
      'unreachable',
      'prohibit',
      'local',
    ]);
  }
  expect(daemon.log().filter(({ level }) => level === 'warn')).toEqual([]);
});

test('mistakes are named, secrets are not, and bash completes', async (context) => {
  needs(context, ...NAMESPACES, tool('bash'));
  const machine = await Machine.make();
  const daemon = await machine.start(LEAF_FLAGS);
  for (const [words, message] of [
    [['get', 'rift/globl'], /did you mean 'global'/],
    [['set', 'rift/global/configured-level', '99'], /configured-level: expected an integer 0..24/],
    [['set', 'rift/global/node-level', '1'], /not configuration/],
    [['set', 'routing/kernel/protocol', '99'], /cannot change while riftd runs/],
    [['delete', 'rift/interfaces=eth9'], /does not exist/],
    [['delete', ''], /the path is empty/],
  ]) {
    expect(await machine.riftctl(...words)).toEqual(refusal(2, message));
  }

  const setKey = startProgram([
    ...RIFTCTL,
    '--socket',
    machine.socket,
    'set',
    'rift/interfaces=eth0/security',
    '-',
  ]);
  const printed = [
    await outcomeOf(setKey, '{key: hunter2, crypto-algorithm: ietf-key-chain:hmac-sha-256}\n'),
  ];
  printed.push(await machine.riftctl('get', '--xml'), await machine.riftctl('diff'));
  expect(printed.map(({ stdout }) => stdout)).toEqual(Array(3).fill(expect.stringContaining('hmac-sha-256')));
  expect(JSON.stringify([printed, daemon.log()])).not.toContain('hunter2');

  const script = `riftctl() { ${RIFTCTL.join(' ')} "$@"; }; source <(riftctl completion bash)
    try() { COMP_LINE=$1 COMP_POINT=\${#1}; _riftctl riftctl "$2"; echo "\${COMPREPLY[@]}"; }
    try 'riftctl ro' ro; try 'riftctl set rift/gl' rift/gl; try 'riftctl get rift/interfaces=e' e
    try 'riftctl set rift/global/algorithm-type ' ''`;
  const env = { RIFTD_SOCKET: machine.socket, PATH: `${dirname(process.execPath)}:${process.env.PATH}` };
  expect((await run(['bash', '-c', script], { env })).stdout).toBe(
    'rollback route\nrift/global/\neth0/\nspf all-path\n',
  );
});
