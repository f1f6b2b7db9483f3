/** One switch and its neighbor, run by the programs under some root: a release's, or today's. */
import { cpSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { outputOf } from '../../src/lab/programs.ts';
import { restconfGet, restconfRequest } from '../../src/management/client.ts';
import { converged, eventually, type Machine, run, twoMachines } from '../system/daemon-fixture.ts';
import { checksOf, commandsOf, metricsIn, schemaOf, shapeOf, type Surface, under } from './surface.ts';

const TOPOLOGIES = {
  'clos.yaml': ['--pods', '2', '--leaves-per-pod', '1', '--tops', '1'],
  'planes.json': ['--pods', '1', '--planes', '2', '--json'],
  'small.clab.yml': ['--pods', '1', '--tops', '1', '--containerlab'],
};
const SHOWN = [
  'node',
  'neighbors',
  'interfaces',
  'database',
  'keys',
  'routes',
  'bfd',
  'rip',
  'isis',
  'topology',
];
const QUESTIONS = [
  ...SHOWN.map((subject) => `show ${subject}`),
  ...['doctor', 'history', 'diff', 'explain level', 'explain interface eth0', 'explain 10.9.9.9'],
  ...['route lookup 10.2.7.1', 'set rift/global/pod 3 --dry-run'],
];
const RESOURCES = ['/restconf', '/restconf/data', '/restconf/operations', '/restconf/yang-library-version'];
/** Stands for the boot and the namespace to which links.json belongs. */
const KERNEL = 'KERNEL';

const program = (root: string, name: string) => [process.execPath, join(root, `bin/${name}.js`)];
const riftlab = async (root: string, ...words: string[]) =>
  outputOf(await run([...program(root, 'riftlab'), ...words]), words.join(' '));
const riftctl = async (machine: Machine, ...words: string[]) =>
  outputOf(await machine.riftctl(...words), words.join(' '));

function rewrite(file: string, change: (text: string) => string) {
  writeFileSync(file, change(readFileSync(file, 'utf8')));
}

/** The neighbor runs, and the switch is ready to start. */
async function network(root: string, configuration: string) {
  const { spine, leaf } = await twoMachines();
  for (const machine of [spine, leaf]) {
    machine.programs = { riftd: program(root, 'riftd'), riftctl: program(root, 'riftctl') };
    cpSync(configuration, join(machine.directory, 'riftd.yaml'));
  }
  rewrite(join(spine.directory, 'riftd.yaml'), (yaml) =>
    yaml
      .replace(/192\.0\.2\.([12])/g, (_, last) => `192.0.2.${3 - last}`)
      .replaceAll('10.2.', '10.1.')
      .replaceAll(': leaf', ': spine')
      .replace('overload: true', 'overload: false'),
  );
  const file = (machine: Machine) => ['--config', join(machine.directory, 'riftd.yaml')];
  await spine.start([...file(spine), '--level', '1', '--system-id', '1']);
  return { spine, leaf, flags: [...file(leaf), '--redistribute', 'connected'] };
}

/** Has the programs under `root` write what users keep, into `folder`. */
export async function store(root: string, folder: string) {
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(import.meta.dirname, 'switch.yaml'), join(folder, 'riftd.yaml'));
  const { spine, leaf, flags } = await network(root, join(folder, 'riftd.yaml'));
  const daemon = await leaf.start(flags);
  await riftctl(leaf, 'set', 'rift/prefix=10.2.0.0/24', '{metric: 5, tags: [7]}', '--comment', 'the servers');
  await riftctl(leaf, 'set', 'rift/global/pod', '4');
  await riftctl(leaf, 'rollback');
  await riftctl(leaf, 'set', 'rift/interfaces=eth1', '{cost: 10}', '--replace');
  await converged({ spine, leaf });
  writeFileSync(join(folder, 'live.yaml'), await riftctl(spine, 'show', 'topology'));
  await riftctl(leaf, 'set', 'rift/global/node-name', 'unconfirmed', '--confirm', '600');
  await daemon.stop();
  cpSync(leaf.stateDirectory, join(folder, 'state'), { recursive: true });
  rewrite(join(folder, 'state/links.json'), (json) => json.replace(/(?<="kernel":")[^"]*/, KERNEL));
  for (const [name, shape] of Object.entries(TOPOLOGIES))
    writeFileSync(join(folder, name), await riftlab(root, 'generate', ...shape));
  cpSync(join(root, 'examples/rip-edge.lab.yaml'), join(folder, 'rip-edge.lab.yaml'));
}

/** Starts the programs under `root` on a copy of what `folder` holds. */
export async function reopen(root: string, folder: string) {
  const { spine, leaf, flags } = await network(root, join(folder, 'riftd.yaml'));
  cpSync(join(folder, 'state'), leaf.stateDirectory, { recursive: true });
  const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  const kernel = `${boot} ${readlinkSync(`/proc/${leaf.pid}/ns/net`)}`;
  rewrite(join(leaf.stateDirectory, 'links.json'), (json) => json.replace(KERNEL, kernel));
  await leaf.ip('link set eth0 mtu 9000', 'link add eth1 type veth peer name far1');
  await leaf.ip('link set eth1 up', 'link set far1 up');
  const daemon = await leaf.start(flags);
  await converged({ spine, leaf });
  const json = async (...words: string[]) => {
    // The status of doctor tells of findings.
    const { stdout, stderr } = await leaf.riftctl(...words);
    expect(stdout, `${words.join(' ')}: ${stderr}`).not.toBe('');
    return JSON.parse(stdout);
  };
  await eventually(async () => {
    expect(await leaf.show('bfd')).toMatch(/ up /i);
    for (const protocol of ['isis', 'rip'])
      expect(await leaf.show(protocol, 'routes')).toContain('10.1.8.0/24');
  });

  /** What the stored files mean. It ends with an edit, and so comes last. */
  async function meaning() {
    const history = (await json('history', '--json'))['riftd-management:history'];
    // The newest revision undoes the unconfirmed one, and was made by this start.
    delete history.revision.at(-1).time;
    const [{ global }, { interfaces }] = await Promise.all([
      leaf.instance('node'),
      leaf.instance('interfaces'),
    ]);
    const diffs = history.revision.slice(1).map(({ id }) => json('diff', `${id - 1}`, `${id}`, '--json'));
    const tables = [...Object.keys(TOPOLOGIES), 'live.yaml', 'rip-edge.lab.yaml'].map(async (name) => [
      name,
      JSON.parse(await riftlab(root, 'sim', join(folder, name), '--json')).routes,
    ]);
    const told = {
      history,
      diffs: await Promise.all(diffs),
      edits: await json('diff', '--json'),
      configuration: await json('get', '--config'),
      systemId: global['system-id'],
      ports: interfaces.map(({ name, state, neighbors }) => ({
        name,
        state,
        key: neighbors?.[0]['outer-security-key-id'],
      })),
      routes: (await leaf.kernelRoutes()).sort(),
      routesOfNeighbor: (await spine.kernelRoutes()).sort(),
      topologies: Object.fromEntries(await Promise.all(tables)),
      complaints: daemon.log().filter((line) => JSON.stringify(line).includes(leaf.stateDirectory)),
    };
    await riftctl(leaf, 'delete', 'interfaces/interface=eth0/ipv4/mtu');
    const [{ mtu: mtuBeforeRiftd }] = JSON.parse(await leaf.output(['ip', '-json', 'link', 'show', 'eth0']));
    return { ...told, mtuBeforeRiftd };
  }

  async function liveSurface(): Promise<Surface> {
    const outputs = QUESTIONS.map(async (line) =>
      under([`riftctl ${line}`], shapeOf(await json(...line.split(' '), '--json'))),
    );
    const resources = RESOURCES.map(async (path) =>
      under([`GET ${path}`], shapeOf(await restconfGet(leaf.socket, path))),
    );
    const library = await import(join(root, 'dist/client.js'));
    const client = library.ribClient(leaf.socket);
    const metrics = await text(await restconfRequest(leaf.socket, '/metrics'));
    return [
      ...(await Promise.all([...outputs, ...resources])).flat(),
      ...under(['metrics'], metricsIn(metrics)),
      ...under(['exports'], shapeOf({ ...library })),
      ...under(['client'], shapeOf({ ...client })),
      ...under(['client.routes()'], shapeOf(await client.routes('ipv4-main'))),
      ...under(['client.lookup()'], shapeOf(await client.lookup('ipv4-main', '10.2.7.1'))),
    ];
  }
  return { meaning, liveSurface };
}

export async function staticSurface(root: string, folder: string): Promise<Surface> {
  const checked = await run([...program(root, 'riftlab'), 'check', join(folder, 'clos.yaml'), '--json']);
  return [
    ...under(['commands'], await commandsOf(root)),
    ...under(['yang'], await schemaOf(root)),
    ...under(['doctor checks'], checksOf(root)),
    ...under(['riftlab check'], shapeOf(JSON.parse(checked.stdout))),
  ];
}
