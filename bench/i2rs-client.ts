/** A daemon that takes routes by RPC, with two neighbors that run nothing. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Lab } from '../src/lab/lab.ts';
import type { LabNode } from '../src/lab/node.ts';
import type { CommandLine } from '../src/lab/programs.ts';
import { restconfGet, restconfInvoke } from '../src/management/client.ts';
import { bulkPrefixes } from './kernel.ts';
import { chain, inLab } from './suite.ts';

const OPERATIONS = '/restconf/operations/ietf-i2rs-rib';
const RIB = { 'rib-name': 'ipv4-main' };
export const GATEWAY = { primary: '192.0.2.2', backup: '192.0.2.6' };

/** Each time has fresh namespaces and a fresh daemon, whose code is still cold. */
export function withRouter<Outcome>(
  runsDaemon: boolean,
  work: (lab: Lab, router: LabNode) => Promise<Outcome>,
): Promise<Outcome> {
  return inLab(chain('primary', 'router', 'backup'), {}, async (lab) => {
    const router = lab.node('router');
    await router.ip(['address add 192.0.2.1/30 dev primary', 'address add 192.0.2.5/30 dev backup']);
    if (runsDaemon) {
      router.start();
      await lab.waitUntil('riftd', () =>
        restconfGet(router.files.socket, '/restconf').then(
          () => [],
          (error: Error) => [error.message],
        ),
      );
    }
    return work(lab, router);
  });
}

export async function addNexthop(router: LabNode, id: number, nexthop: object): Promise<void> {
  await restconfInvoke(router.files.socket, `${OPERATIONS}:nh-add`, 'ietf-i2rs-rib', {
    ...RIB,
    'nexthop-id': id,
    ...nexthop,
  });
}

/** Writes the input of one `route-add`, and gives the command that sends it. */
export function routeAdd(lab: Lab, router: LabNode, count: number, nexthop: object): CommandLine {
  const file = join(lab.path, 'input.json');
  const list = bulkPrefixes(count).map((prefix, index) => ({
    'route-index': String(index),
    match: { ipv4: { 'dest-ipv4-prefix': prefix } },
    'route-attributes': { 'route-preference': 10, 'local-only': true },
    nexthop,
  }));
  writeFileSync(file, JSON.stringify({ 'ietf-i2rs-rib:input': { ...RIB, routes: { 'route-list': list } } }));
  const upload = ['-X', 'POST', '-T', file, '-H', 'Content-Type: application/yang-data+json'];
  return [
    'curl',
    '-fsS',
    '--noproxy',
    '*',
    '--unix-socket',
    router.files.socket,
    ...upload,
    `http://localhost${OPERATIONS}:route-add`,
  ];
}
