/** Labs of IS-IS routers, each described once for riftd and for FRR, and captures of their frames. */
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { frrCommand, missingFrr } from '../../bench/peers/frr.ts';
import { Lab, type LabOptions, type NodeOptions } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { lostPings, pingBetween } from '../../src/lab/ping.ts';
import type { Topology, TopologyNode } from '../../src/topology/topology.ts';
import { sketch } from '../check/fabrics.ts';
import { tool } from '../support/needs.ts';
import { needsLabs, PATIENCE } from './labs.ts';

export const FRR = { what: 'the frr package, and root', present: !missingFrr() };
export const CAPTURES = ['tcpdump', 'mergecap', 'tshark'].map(tool);
export const ZEBRA = ['no zebra nexthop kernel enable'];

const SECRET = 'open-sesame';
/** Beyond the tests' patience, so that no recovery is owed to a hold time. */
const HELLO_MULTIPLIER = 100;

export interface Router {
  area: string;
  level: 'level-1' | 'level-2' | 'level-all';
  algorithm: 'cleartext' | 'md5';
  isMultiTopology: boolean;
  hasBfd: boolean;
  /** None on a point-to-point link. */
  priorityOn(link: string): number | undefined;
}

/** Routers with a prefix of each family. */
export function routers(names: string[], links: string): Topology {
  const nodes = names.map((name, index) => [
    name,
    { protocols: ['isis'], has: [`10.${index}.0.0/24`, `fd00:${index}::/64`] },
  ]);
  return sketch(Object.fromEntries(nodes), links);
}

/** Adds to the lab's settings of the instance, and of each interface. */
export function amended(instance: object, onLink: (name: string) => object = () => ({})): NodeOptions {
  return {
    amend(protocol) {
      const isis = protocol['ietf-isis:isis'] as { interfaces: { interface: { name: string }[] } };
      if (!isis) return undefined;
      const links = isis.interfaces.interface.map((each) => ({ ...each, ...onLink(each.name) }));
      return { ...protocol, 'ietf-isis:isis': { ...isis, ...instance, interfaces: { interface: links } } };
    },
  };
}

export function riftdRouter(router: Router): NodeOptions {
  const key = { key: SECRET, 'crypto-algorithm': `ietf-key-chain:${router.algorithm}` };
  const instance = {
    'level-type': router.level,
    'area-address': [router.area],
    authentication: key,
    ...(router.isMultiTopology && { topologies: { topology: [{ name: 'ipv6-main' }] } }),
  };
  return amended(instance, (link) => ({
    'hello-authentication': key,
    'hello-multiplier': { value: HELLO_MULTIPLIER },
    ...(router.priorityOn(link) && {
      'interface-type': 'broadcast',
      priority: { value: router.priorityOn(link) },
    }),
    ...(router.hasBfd && { bfd: { enabled: true, 'min-interval': 500_000 } }),
  }));
}

export function frrRouter(router: Router, { name, systemId }: TopologyNode): NodeOptions {
  const password = `${router.algorithm === 'md5' ? 'md5' : 'clear'} ${SECRET}`;
  const families = [' ip router isis lab', ' ipv6 router isis lab'];
  const isisd = (interfaces: string[]) => [
    `hostname ${name}`,
    'router isis lab',
    ' lsp-gen-interval 1',
    ' spf-interval 1',
    ` is-type ${{ 'level-1': 'level-1', 'level-2': 'level-2-only', 'level-all': 'level-1-2' }[router.level]}`,
    ` area-password ${password} authenticate snp validate`,
    ` domain-password ${password} authenticate snp validate`,
    ...(router.isMultiTopology ? [' topology ipv6-unicast'] : []),
    ` net ${router.area}.0000.0000.${systemId.toString(16).padStart(4, '0')}.00`,
    'interface _hosts',
    ...families,
    ' isis passive',
    ...interfaces.flatMap((link) => [
      `interface ${link}`,
      ...families,
      router.priorityOn(link) ? ` isis priority ${router.priorityOn(link)}` : ' isis network point-to-point',
      ' isis hello-interval 1',
      ` isis hello-multiplier ${HELLO_MULTIPLIER}`,
      ` isis password ${password}`,
      ...(router.hasBfd ? [' isis bfd'] : []),
    ]),
  ];
  return {
    command: ({ files, interfaces }) =>
      frrCommand(files, { zebra: ZEBRA, ...(router.hasBfd && { bfdd: [] }), isisd: isisd(interfaces) }),
  };
}

/** A lab that ends with the test, and whose daemons have yet to start. */
export async function buildLab(context, topology: Topology, options?: LabOptions): Promise<Lab> {
  needsLabs(context);
  const lab = await Lab.build(topology, options);
  context.onTestFinished(() => lab.down());
  return lab;
}

export const pingsPass = (lab: Lab, nodes: readonly TopologyNode[]) =>
  lab.waitUntil('the pings', async () => lostPings(await pingBetween(lab, nodes, 1)), PATIENCE);

/** Both ends drop every frame, and keep their carrier. */
export async function silence(lab: Lab, a: string, b: string): Promise<void> {
  const rules = (link: string) =>
    `table netdev silence { chain in { type filter hook ingress device "${link}" priority 0; policy drop; }; }\n`;
  await Promise.all([
    lab.node(a).output(['nft', '-f', '-'], rules(b)),
    lab.node(b).output(['nft', '-f', '-'], rules(a)),
  ]);
}

/** Records what the nodes send beside IP. The result gives tshark's fields for the frames so far. */
export async function captureSent(lab: Lab, nodes: LabNode[]) {
  const files = nodes.flatMap((node) =>
    [...node.ports.keys()].map((link) => {
      const file = join(node.files.directory, `${link}.pcap`);
      const flags = ['-Z', 'root', '-U', '--immediate-mode', '-Q', 'out', '-i', link, '-w', file];
      node.spawn(['tcpdump', ...flags, 'not (ip or ip6 or arp)'], { stdio: 'ignore' });
      return file;
    }),
  );
  await lab.waitUntil('tcpdump', () => files.filter((file) => !existsSync(file)), PATIENCE);
  return async (...fields: string[]): Promise<Record<string, string>[]> => {
    const [run, merged] = [promisify(execFile), join(lab.path, 'sent.pcapng')];
    await run('mergecap', ['-w', merged, ...files]);
    const { stdout } = await run('tshark', [
      '-n',
      '-r',
      merged,
      '-T',
      'fields',
      ...fields.flatMap((field) => ['-e', field]),
    ]);
    const rows = stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t'));
    return rows.map((row) => Object.fromEntries(fields.map((field, index) => [field, row[index]])));
  };
}
