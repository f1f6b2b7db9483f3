/** Does in namespaces what Docker and containerlab do to `linux` nodes, in their order. */
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { HOSTS_INTERFACE, hubPortName } from '../../src/lab/plan.ts';
import { outcomeOf, outputOf, searchPath } from '../../src/lab/programs.ts';
import { waitForDaemons } from '../../src/cli/lab/survey.ts';
import { scratchFolder } from '../cli/riftlab-command.ts';
import { REPOSITORY } from '../support/needs.ts';

/** Beyond the management gateway, so that only a default route leads there. */
export const OPERATOR = ['192.0.2.1', '2001:db8::1'];
export const managementAddresses = (index: number) => [
  `172.20.20.${index + 2}`,
  `3fff:172:20:20::${index + 2}`,
];

/** What a lab's node has and a new container lacks. Many machines hand down a strict rp_filter. */
const CONTAINER_SYSCTLS = {
  'net.ipv4.ip_forward': 0,
  'net.ipv6.conf.all.forwarding': 0,
  'net.ipv4.conf.all.rp_filter': 1,
  'net.ipv4.conf.default.rp_filter': 1,
  'net.ipv4.conf.eth0.rp_filter': 1,
  'net.ipv6.conf.default.accept_dad': 1,
};

/** Lays out the files that the Dockerfile copies and links, and no others. */
export function stageImage() {
  const root = scratchFolder();
  const dockerfile = readFileSync(join(REPOSITORY, 'Dockerfile'), 'utf8');
  for (const [, from, to] of dockerfile.matchAll(/^COPY --from=build \/src\/(\S+) (\S+)$/gm)) {
    cpSync(join(REPOSITORY, from), join(root, to), { recursive: true });
  }
  mkdirSync(join(root, 'usr/local/bin'), { recursive: true });
  for (const [, target, link] of dockerfile.matchAll(/ln -s (\S+) (\S+)/g)) {
    symlinkSync(join(root, target), join(root, link));
  }
  const [entrypoint] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(dockerfile)![1]);
  return { entrypoint: join(root, entrypoint), path: `${join(root, 'usr/local/bin')}:${searchPath()}` };
}

async function ipInHub(lab: Lab, commands: string[]) {
  outputOf(await outcomeOf(lab.spawnInHub(['ip', '-batch', '-']), `${commands.join('\n')}\n`), 'run ip');
}

async function addManagement(lab: Lab) {
  await ipInHub(lab, [
    'link add name management type bridge',
    'link set dev management up',
    ...['172.20.20.1/24', OPERATOR[0]].map((address) => `address add ${address} dev management`),
    ...['3fff:172:20:20::1/64', 'fe80::1/64', OPERATOR[1]].map(
      (address) => `address add ${address} dev management nodad`,
    ),
    ...lab.nodes.map((_, index) => `link set dev ${hubPortName(index)} master management`),
  ]);
  const addPort = (node: LabNode, index: number) =>
    node.ip([
      `link set dev ${HOSTS_INTERFACE} down`,
      `link set dev ${HOSTS_INTERFACE} name eth0 addrgenmode eui64`,
      'link set dev eth0 up',
      `address add ${managementAddresses(index)[0]}/24 dev eth0`,
      `address add ${managementAddresses(index)[1]}/64 dev eth0 nodad`,
      'route add default via 172.20.20.1',
      'route add default via 3fff:172:20:20::1',
    ]);
  await Promise.all(lab.nodes.map(addPort));
}

/** Each end arrives under a passing name, and is set up before the other end arrives. */
async function addLink(lab: Lab, endpoints: string[], index: number) {
  const names = ['a', 'b'].map((side) => `clab-${index}${side}`);
  await ipInHub(lab, [`link add name ${names[0]} mtu 9500 type veth peer name ${names[1]} mtu 9500`]);
  for (const [side, endpoint] of endpoints.entries()) {
    const [node, port] = endpoint.split(':');
    await ipInHub(lab, [`link set dev ${names[side]} netns ${lab.node(node).namespace}`]);
    await lab
      .node(node)
      .ip([
        port.length > 15
          ? `link property add dev ${names[side]} altname ${port}`
          : `link set dev ${names[side]} name ${port}`,
        `link set dev ${port} address aa:c1:ab:00:${index.toString(16)}:${side}`,
        `link set dev ${port} up`,
      ]);
  }
}

/** Takes the file as plain data, so that our reader of it plays no part. */
export async function deploy({ topology: { defaults, nodes, links } }) {
  const image = stageImage();
  const settings = (name) => ({ ...defaults, ...nodes[name] });
  const containerCommand = (name, files) => {
    const linkCount = links.filter(({ endpoints }) =>
      endpoints.some((end) => end.startsWith(`${name}:`)),
    ).length;
    const env = { PATH: image.path, TMPDIR: files.directory, CLAB_INTFS: linkCount, ...settings(name).env };
    const variables = Object.entries(env).map(([key, value]) => `${key}=${value}`);
    return [
      'env',
      ...variables,
      image.entrypoint,
      '--socket',
      files.socket,
      '--state-dir',
      files.state,
    ] as const;
  };
  const lab = await Lab.build(
    { nodes: Object.keys(nodes).map((name) => ({ name, systemId: 1n, prefixes: [] })), links: [], cut: [] },
    { node: ({ name }) => ({ command: ({ files }) => containerCommand(name, files) }) },
  );
  onTestFinished(() => lab.down());

  await addManagement(lab);
  for (const node of lab.nodes) {
    const writes = Object.entries({ ...CONTAINER_SYSCTLS, ...settings(node.name).sysctls }).map(
      ([key, value]) => `echo ${value} > /proc/sys/${key.replaceAll('.', '/')}`,
    );
    await node.output(['sh', '-ec', writes.join('\n')]);
    node.start();
  }
  await waitForDaemons(lab);
  await Promise.all(links.map(({ endpoints }, index) => addLink(lab, endpoints, index)));
  for (const node of lab.nodes) {
    for (const line of settings(node.name).exec ?? []) await node.output(line.split(' '));
  }
  return lab;
}
