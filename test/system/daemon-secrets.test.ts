import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, REPOSITORY, tool } from '../support/needs.ts';
import { Machine, NAMESPACES, RIFTD } from './daemon-fixture.ts';

/** Those of the file, as text, in hexadecimal, and as JSON would print their bytes. */
const SECRETS = /hush|c0:?ff:?ee|104,117,115,104|"0":104/i;

test('no secret is in --check, in a RESTCONF reply or in the log', async (context) => {
  needs(context, ...NAMESPACES, tool('curl'));
  const flags = ['--config', join(REPOSITORY, 'test/yang/samples/rift.yaml'), '--log-level', 'debug'];
  const machine = await Machine.make();
  await machine.ip('link add eth1 type veth peer name eth2', 'link set eth1 up', 'link set eth2 up');
  const daemon = await machine.start(flags);
  const curl = ['curl', '-sS', '--noproxy', '*', '--unix-socket', machine.socket];
  const get = (path) => machine.output([...curl, `http://localhost/restconf/data${path}`]);
  const key = '/ietf-key-chain:key-chains/key-chain=links/key=1';

  const checked = await machine.output([...RIFTD, ...flags, '--check']);
  for (const text of [checked, await get(''), await get('?content=config'), await get(key)]) {
    expect(text).toContain('hmac-sha-1');
    expect(text).not.toMatch(SECRETS);
  }
  expect(JSON.parse(await get(`${key}/key-string/keystring`))).toHaveProperty('ietf-restconf:errors');
  expect(await daemon.stop()).toBe(0);
  expect(JSON.stringify(daemon.log())).not.toMatch(SECRETS);
});
