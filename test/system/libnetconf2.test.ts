/** Debian's libnetconf2, the library behind netopeer2-cli, against a real daemon. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { SERVED } from '../../scripts/yang/served.ts';
import { startProgram } from '../../src/lab/programs.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { needs, tool } from '../support/needs.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import { eventually, Machine, NAMESPACES, RIFTCTL } from './daemon-fixture.ts';

const NMDA = '/usr/share/yuma/modules/ietf/ietf-netconf-nmda@2019-01-07.yang';
const NEEDS = [
  ...NAMESPACES,
  ...YANGLINT,
  tool('cc'),
  { what: 'libnetconf2-dev', present: existsSync('/usr/include/nc_client.h') },
  { what: 'libyuma-base', present: existsSync(NMDA) },
];
const PUBLISHED = SERVED.folders.slice(1);

test.for([
  { client: 'that has no module, and fetches them all', hasModules: false },
  { client: 'that has the published modules, and with them tries <get-data>', hasModules: true },
])('a client $client loads the models, reads and subscribes', async ({ hasModules }, context) => {
  needs(context, ...NEEDS);
  const machine = await Machine.make();
  const [program, modules] = [join(machine.directory, 'client'), scratchDirectory()];
  execFileSync('cc', [
    '-o',
    program,
    join(import.meta.dirname, 'libnetconf2-client.c'),
    '-lnetconf2',
    '-lyang',
  ]);
  if (hasModules) {
    for (const folder of PUBLISHED) cpSync(folder, modules, { recursive: true });
    copyFileSync(NMDA, join(modules, basename(NMDA)));
  }
  const served = hasModules ? '' : PUBLISHED.join(delimiter);
  await machine.start(['--interfaces', 'loop*', '--name', 'alone'], ['env', `YANG_PATH=${served}`]);

  const client = startProgram([program, modules, ...RIFTCTL, '--socket', machine.socket, 'netconf']);
  onTestFinished(() => void client.kill());
  let [printed, complaints] = ['', ''];
  client.stdout.on('data', (text) => (printed += text));
  client.stderr.on('data', (text) => (complaints += text));
  const lines = (label: string) =>
    [...printed.matchAll(RegExp(`^${label} (.*)\n`, 'gm'))].map(([, rest]) => rest);
  await eventually(() => expect(printed, complaints).toContain('subscribed\n'));

  const implemented = schemaRoot.table.modules.filter((module) => module.implemented).map(({ name }) => name);
  expect(lines('module')).toEqual(expect.arrayContaining(implemented));
  const { 'ietf-routing:routing': routing } = JSON.parse(lines('data')[0]);
  const protocols = routing['control-plane-protocols']['control-plane-protocol'];
  expect(protocols).toContainEqual(expect.objectContaining({ 'ietf-rift:rift': [expect.anything()] }));

  // A cable between two of the node's own ports is an error that RIFT reports.
  await machine.ip('link add loop0 type veth peer name loop1', 'link set loop0 up', 'link set loop1 up');
  await eventually(() => expect(lines('notification').join(), complaints).toContain('ietf-rift:error-set'));
});
