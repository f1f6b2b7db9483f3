/** Debian's ncclient, through a real sshd on the loopback of one switch of a running fabric. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import type { LabNode } from '../../src/lab/node.ts';
import { ownCommand } from '../../src/lab/programs.ts';
import { BASE, getConfig, hello, IETF, inRift, OWN, texts, verdict } from '../management/netconf/fixture.ts';
import { needs, tool } from '../support/needs.ts';
import { converged, startLab, topologyOf } from './labs.ts';

const PYTHON = '/usr/bin/python3';
const NCCLIENT = {
  what: 'python3-ncclient',
  present: spawnSync(PYTHON, ['-c', 'import ncclient']).status === 0,
};
const PATIENT = { timeout: 60_000 };
const PAIR = topologyOf(`
nodes: [{ name: spine, level: 1 }, { name: leaf, level: 0, prefixes: [10.1.0.0/24] }]
links: [[spine, leaf]]
`);

/** As root it needs /run/sshd, which it gets in mounts of its own. Others must not look like root to it. */
function sshdWrapper(): string[] {
  const { uid, gid } = userInfo();
  return uid === 0
    ? ['--mount', 'sh', '-c', 'mount -t tmpfs -o mode=755 none /run && mkdir /run/sshd && exec "$@"', 'sh']
    : [`--map-user=${uid}`, `--map-group=${gid}`];
}

/** It ends with the lab. Gives what ncclient needs to log in. */
async function startSshd(node: LabNode) {
  const { directory, socket } = node.files;
  const [hostKey, userKey, config] = ['host-key', 'user-key', 'sshd_config'].map((name) =>
    join(directory, name),
  );
  for (const key of [hostKey, userKey])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
  const settings = [
    'ListenAddress 127.0.0.1:8300',
    `HostKey ${hostKey}`,
    `AuthorizedKeysFile ${userKey}.pub`,
    'AuthenticationMethods publickey',
    'StrictModes no',
    'PidFile none',
    'PermitUserRC no',
    `SetEnv HOME=${directory}`,
    `Subsystem netconf ${process.execPath} ${ownCommand('riftctl')} --socket ${socket} netconf`,
  ];
  writeFileSync(config, settings.join('\n'));
  let log = '';
  node
    .spawn(['unshare', ...sshdWrapper(), '/usr/sbin/sshd', '-D', '-e', '-f', config])
    .stderr.on('data', (text) => (log += text));
  await expect.poll(() => log, PATIENT).toContain('Server listening');
  const hostkey_b64 = readFileSync(`${hostKey}.pub`, 'utf8').split(' ')[1];
  return { host: '127.0.0.1', port: 8300, username: userInfo().username, key_filename: userKey, hostkey_b64 };
}

function ncclient(node: LabNode, login: object) {
  const driver = join(import.meta.dirname, 'ncclient-driver.py');
  const child = node.spawn([PYTHON, driver, JSON.stringify(login)], { env: { HOME: node.files.directory } });
  let complaints = '';
  child.stderr.on('data', (text) => (complaints += text));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (method: string, parameters = {}): Promise<string> => {
    child.stdin.write(`${JSON.stringify([method, parameters])}\n`);
    const { done, value } = await lines.next();
    if (done) throw new Error(`ncclient ended: ${complaints}`);
    return JSON.parse(value);
  };
}

test('ncclient configures a fabric through sshd', async (context) => {
  needs(context, tool('sshd'), tool('ssh-keygen'), NCCLIENT);
  const lab = await startLab(context, PAIR);
  const leaf = lab.node('leaf');
  const call = ncclient(leaf, await startSshd(leaf));
  const succeed = async (method: string, parameters = {}) =>
    expect(await call(method, parameters)).toContain('<ok/>');
  const prefix = (text: string, operation = 'merge') =>
    `<config xmlns:nc="${BASE}">${inRift(`<prefix ${OWN} nc:operation="${operation}"><prefix>${text}</prefix></prefix>`, 'rift')}</config>`;
  const spineLearns = (...prefixes: string[]) =>
    expect
      .poll(
        async () => Object.keys(await lab.node('spine').routes()).filter((route) => route.startsWith('10.')),
        PATIENT,
      )
      .toEqual(prefixes);
  await converged(lab, PAIR);

  await succeed('create_subscription', { filter: '<commit xmlns="urn:riftd:yang:riftd-management"/>' });
  await succeed('edit_config', { target: 'running', config: prefix('10.2.0.0/24') });
  await spineLearns('10.1.0.0/24', '10.2.0.0/24');
  expect(texts(await call('take_notification'), 'author')).toEqual([`${userInfo().username} (NETCONF)`]);
  expect(
    verdict(await call('edit_config', { target: 'running', config: prefix('10.2.0.0/24', 'create') })),
  ).toBe('data-exists');

  const lookup = `<action xmlns="urn:ietf:params:xml:ns:yang:1"><routing xmlns="${IETF}routing"><ribs><rib>
    <name>ipv4-main</name>
    <active-route><destination-address xmlns="${IETF}ipv4-unicast-routing">10.9.9.9</destination-address></active-route>
  </rib></ribs></routing></action>`;
  const route = await call('dispatch', { xml: lookup });
  expect(texts(route, 'destination-prefix'), route).toEqual(['0.0.0.0/0']);
  expect(texts(route, 'outgoing-interface')).toEqual([...leaf.ports.keys()]);
  expect(verdict(await call('dispatch', { xml: lookup.replace('ipv4-main', 'ipv6-main') }))).toBe(
    'invalid-value',
  );

  await succeed('lock', { target: 'candidate' });
  await succeed('edit_config', {
    target: 'candidate',
    config: prefix('10.1.0.0/24', 'delete'),
    default_operation: 'none',
  });
  await succeed('validate', { source: 'candidate' });
  await succeed('commit', { confirmed: true });
  await spineLearns('10.2.0.0/24');
  await succeed('commit', { confirmed: true, timeout: '1' });
  await spineLearns('10.1.0.0/24', '10.2.0.0/24');
  await call('take_notification');
  expect(texts(await call('take_notification'), 'author')).toEqual(['riftd']);

  const state = await call('get', {
    filter: `<netconf-state xmlns="${IETF}netconf-monitoring"/>`,
    with_defaults: 'report-all',
  });
  expect(texts(state, 'source-host')).toEqual(['127.0.0.1']);
  expect(await call('get_schema', { identifier: 'riftd' })).toContain('module riftd {');

  // A script needs no sshd, and gets every reply although its input has ended.
  const script = `${hello('1.0')}<rpc xmlns="${BASE}" message-id="1">${getConfig('running')}</rpc>]]>]]>`;
  expect(await leaf.output(['riftctl', 'netconf'], script)).toMatch(
    /10\.2\.0\.0\/24.*<\/rpc-reply>\]\]>\]\]>$/,
  );

  // An open session does not keep the daemon from stopping.
  await leaf.stop();
  expect(leaf.log()).toContain('stopped');
});
