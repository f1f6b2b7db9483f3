import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startProgram } from '../../src/lab/programs.ts';
import { needs, tool } from '../support/needs.ts';
import { becomes, bfdConfig, PATIENT, sessionsOf } from './bfd-fixture.ts';
import { Machine, NAMESPACES, RIFTCTL } from './daemon-fixture.ts';

const SUBSCRIBE = [
  '<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities>',
  '<capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>]]>]]>',
  '<rpc xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1">',
  '<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"/></rpc>]]>]]>',
].join('');
const TYPES = ['keyed-md5', 'meticulous-keyed-md5', 'keyed-sha1', 'meticulous-keyed-sha1'];

test('BIRD and riftd accept each other with every type of authentication, and a failure is notified', async (context) => {
  needs(context, ...NAMESPACES, tool('bird'));
  const ours = await Machine.make();
  const theirs = await Machine.make(ours);
  const [sessions, interfaces, birdLines] = [[], [], []];
  for (const [n, type] of TYPES.entries()) {
    const link = `eth${n}`;
    await ours.ip(
      `link add ${link} index 1${n} type veth peer name ${link} index 2${n} netns ${theirs.pid}`,
      `address add 10.0.${n}.1/24 dev ${link}`,
      `link set ${link} up`,
    );
    await theirs.ip(`address add 10.0.${n}.2/24 dev ${link}`, `link set ${link} up`);
    const authentication = { 'key-chain': type.endsWith('md5') ? 'md5' : 'sha-1', meticulous: n % 2 === 1 };
    sessions.push({
      interface: link,
      'dest-addr': `10.0.${n}.2`,
      ...PATIENT,
      ...(n < 2 && { authentication }),
    });
    if (n >= 2) interfaces.push({ interface: link, authentication });
    birdLines.push(
      `interface "${link}" { interval 50 ms; multiplier 20; authentication ${type.replaceAll('-', ' ')}; password "hush" { id 7; }; };`,
      `neighbor 10.0.${n}.1 dev "${link}";`,
    );
  }
  const chains = ['md5', 'sha-1'].map((name) => ({
    name,
    key: [{ 'key-id': '7', 'crypto-algorithm': name, 'key-string': { keystring: 'hush' } }],
  }));
  const [file, birdFile, birdSocket] = ['riftd.json', 'bird.conf', 'bird.sock'].map((name) =>
    join(ours.directory, name),
  );
  writeFileSync(
    file,
    JSON.stringify({
      ...bfdConfig(sessions, interfaces),
      'ietf-key-chain:key-chains': { 'key-chain': chains },
    }),
  );
  writeFileSync(birdFile, `router id 192.0.2.1; protocol device {} protocol bfd { ${birdLines.join('\n')} }`);
  const bird = startProgram([...theirs.enter, 'bird', '-f', '-c', birdFile, '-s', birdSocket], {
    detached: false,
  });
  onTestFinished(() => void bird.kill('SIGKILL'));
  await ours.start(['--config', file]);

  await becomes(() => sessionsOf(ours)).toMatchObject(
    TYPES.map((type) => ({
      'local-state': 'up',
      'remote-state': 'up',
      'remote-authenticated': true,
      'remote-authentication-type': type,
      'receive-invalid-packet-count': '0',
    })),
  );
  const table = await theirs.output(['birdc', '-s', birdSocket, 'show bfd sessions']);
  expect(table.match(/ Up /g)).toHaveLength(TYPES.length);

  const client = startProgram([...RIFTCTL, '--socket', ours.socket, 'netconf'], { detached: false });
  onTestFinished(() => void client.kill('SIGKILL'));
  let heard = '';
  client.stdout.on('data', (text) => (heard += text));
  client.stdin.write(SUBSCRIBE);
  await becomes(() => heard).toMatch('<ok/>');
  bird.kill('SIGKILL');
  await becomes(() => heard.match(/<singlehop-notification .*?>control-expiry</gs)).toHaveLength(
    TYPES.length,
  );
});
