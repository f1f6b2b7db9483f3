/** A topology run as real daemons, each in a network namespace of its own. */
import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BadInput, Failure } from '../text/failure.ts';
import { nearestName } from '../text/suggest.ts';
import {
  pairKey,
  type Routes,
  type Topology,
  type TopologyLink,
  type TopologyNode,
} from '../topology/topology.ts';
import { LabDirectory, labNames, type LabRecord, type NodeRecord } from './directory.ts';
import { inHub, type Keeper, needsUserNamespace, startHolder, startKeeper } from './namespaces.ts';
import { LabNode, type NodeFiles, nodeFiles } from './node.ts';
import type { InterfacesByProtocol } from './other-protocols.ts';
import {
  hostnameOf,
  hostsPortCommands,
  type LabLink,
  linkEndCommands,
  type LinkOptions,
  nodeCommands,
  planLinks,
  vethCommand,
} from './plan.ts';
import { isAlive, signalProcess } from './processes.ts';
import {
  type CommandLine,
  outcomeOf,
  outputOf,
  NO_DEBUGGER_FLAG,
  ownCommand,
  requirePrograms,
  startProgram,
} from './programs.ts';
import { type ExtraConfig, interfacesByProtocol, riftdConfig } from './riftd-config.ts';
import { type Patience, waitUntil } from './wait.ts';

export interface NodeOptions extends ExtraConfig {
  /** Runs in place of riftd, in the node's directory. It must stay in the foreground. */
  command?(node: { files: NodeFiles; interfaces: string[] }): CommandLine;
}

export interface LabOptions {
  /** By default one that no other lab has. */
  name?: string;
  node?(node: TopologyNode): NodeOptions | undefined;
  link?(link: TopologyLink, index: number): LinkOptions | undefined;
}

/** Each daemon takes tens of megabytes, and the kernel's neighbor table is shared by all. */
const MOST_NODES = 256;

export class Lab {
  readonly nodes: readonly LabNode[];
  /** In the order of the topology. */
  readonly links: readonly LabLink[];

  private constructor(
    private readonly directory: LabDirectory,
    private readonly record: LabRecord,
    /** Lets the lab outlive this process. */
    readonly leaveRunning: () => Promise<void> = async () => {},
  ) {
    const save = (): void => directory.save(record);
    this.nodes = record.nodes.map(
      (node, index) => new LabNode(record, node, nodeFiles(directory.path, index), save),
    );
    this.links = record.links;
  }

  /** Builds the lab and starts its daemons. It ends with this process, and `cut` is not applied. */
  static async up(topology: Topology, options: LabOptions = {}): Promise<Lab> {
    const lab = await Lab.build(topology, options);
    for (const node of lab.nodes) node.start();
    return lab;
  }

  /** Makes the namespaces, links and configurations, but starts no daemon. */
  static async build(topology: Topology, options: LabOptions = {}): Promise<Lab> {
    if (topology.nodes.length > MOST_NODES) {
      throw new BadInput(
        `a lab has at most ${MOST_NODES} nodes, not ${topology.nodes.length}; use riftlab sim`,
      );
    }
    requirePrograms('ip', 'nsenter', 'unshare');
    const userNamespace = needsUserNamespace();
    const directory = new LabDirectory(options.name ?? `lab-${randomBytes(4).toString('hex')}`);
    directory.claim();
    const { stay, ...keeper } = await startKeeper(directory.path, userNamespace);
    try {
      const linkOptions = topology.links.map((link, index) => options.link?.(link, index) ?? {});
      const links = planLinks(topology, linkOptions);
      mkdirSync(join(directory.path, 'bin'));
      symlinkSync(ownCommand('riftctl'), join(directory.path, 'bin/riftctl'));
      const interfaces = interfacesByProtocol(topology, links);
      const nodes = topology.nodes.map(async (node, index): Promise<NodeRecord> => {
        const command = prepareDaemon(
          node,
          nodeFiles(directory.path, index),
          interfaces[index]!,
          options.node?.(node),
        );
        return { name: node.name, command, holder: await startHolder(keeper, hostnameOf(node, index)) };
      });
      const lab = new Lab(directory, { ...keeper, nodes: await Promise.all(nodes), links }, stay);
      await lab.addHosts(topology);
      await lab.plug(...links.filter((_, index) => !linkOptions[index]!.late));
      directory.save(lab.record);
      return lab;
    } catch (error) {
      await endLab(keeper);
      throw error;
    }
  }

  /** Finds a lab that another process left running. */
  static attach(name: string): Lab {
    const directory = new LabDirectory(name);
    const record = directory.load();
    if (record) return new Lab(directory, record);
    const others = labNames();
    const hint = others.length > 0 ? `--lab can name ${others.join(', ')}` : 'start one with riftlab up';
    throw new Failure(`no lab "${name}" is up; ${hint}`);
  }

  get name(): string {
    return this.directory.labName;
  }

  get path(): string {
    return this.directory.path;
  }

  node(name: string): LabNode {
    const node = this.nodes.find((candidate) => candidate.name === name);
    if (node) return node;
    const meant = nearestName(
      name,
      this.nodes.map((each) => each.name),
    );
    throw new BadInput(
      `the lab has no node "${name}"; ${meant ? `did you mean "${meant}"?` : 'riftlab status lists them'}`,
    );
  }

  /** Starts a command in the namespace that holds the far end of every node's `_hosts`. */
  spawnInHub(command: CommandLine, options?: SpawnOptions): ChildProcess {
    return startProgram([...inHub(this.record), ...command], options);
  }

  /** Makes links that were planned as `late`. */
  async plug(...links: LabLink[]): Promise<void> {
    await this.ipInHub(links.map((link) => vethCommand(link, (name) => this.node(name).namespace)));
    const configure = async (node: LabNode): Promise<void> => {
      const commands = links.flatMap((link) =>
        link.ends.filter((end) => end.node === node.name).flatMap((end) => linkEndCommands(link, end)),
      );
      if (commands.length > 0) await node.ip(commands);
    };
    await Promise.all(this.nodes.map(configure));
  }

  /** Takes a's end of a link down, so that b loses its carrier. Of parallel links, the first that works. */
  async cut(a: string, b: string): Promise<void> {
    const link = await this.findLink(a, b, 'working');
    await this.node(a).ip([`link set dev ${link.ends.find((end) => end.node === a)!.interface} down`]);
  }

  async restore(a: string, b: string): Promise<void> {
    const { ends } = await this.findLink(a, b, 'cut');
    await Promise.all(ends.map((end) => this.node(end.node).ip([`link set dev ${end.interface} up`])));
  }

  /** Changes the first end of each, all at about the same time. */
  async setLinks(links: readonly LabLink[], state: 'up' | 'down'): Promise<void> {
    const change = async (node: LabNode): Promise<void> => {
      const ends = links.map(({ ends: [end] }) => end).filter((end) => end.node === node.name);
      if (ends.length > 0) await node.ip(ends.map((end) => `link set dev ${end.interface} ${state}`));
    };
    await Promise.all(this.nodes.map(change));
  }

  /** Every kernel's routes. */
  async routes(): Promise<Routes> {
    return Object.fromEntries(
      await Promise.all(this.nodes.map(async (node) => [node.name, await node.routes()])),
    );
  }

  /** Waits until `faults` finds nothing wrong, but not for a daemon that has died. */
  waitUntil(goal: string, faults: () => string[] | Promise<string[]>, patience?: Patience): Promise<void> {
    const check = (): string[] | Promise<string[]> => {
      for (const node of this.nodes) node.checkDaemon();
      return faults();
    };
    return waitUntil(goal, check, patience);
  }

  /** Ends every process of the lab. Its namespaces and its directory go with them. */
  down(): Promise<void> {
    return endLab(this.record);
  }

  private async addHosts(topology: Topology): Promise<void> {
    await this.ipInHub(this.nodes.flatMap((node, index) => hostsPortCommands(index, node.namespace)));
    await Promise.all(topology.nodes.map((node) => this.node(node.name).ip(nodeCommands(node))));
  }

  /** Runs lines such as `link add`, which may name any node's `namespace`. */
  async ipInHub(commands: string[]): Promise<void> {
    outputOf(
      await outcomeOf(this.spawnInHub(['ip', '-batch', '-']), `${commands.join('\n')}\n`),
      'make links',
    );
  }

  async findLink(a: string, b: string, state: 'working' | 'cut'): Promise<LabLink> {
    const pair = pairKey([this.node(a).name, this.node(b).name]);
    const links = this.links.filter(({ ends }) => pairKey([ends[0].node, ends[1].node]) === pair);
    if (links.length === 0) throw new BadInput(`there is no link between ${a} and ${b}`);
    const working = await this.node(a).workingInterfaces();
    const works = ({ ends }: LabLink): boolean =>
      ends.some((end) => end.node === a && working.has(end.interface));
    const link = links.find((candidate) => works(candidate) === (state === 'working'));
    if (!link) throw new Failure(`there is no ${state} link between ${a} and ${b}`);
    return link;
  }
}

/** Writes a node's files, and gives the command that runs its daemon. */
function prepareDaemon(
  node: TopologyNode,
  files: NodeFiles,
  interfaces: InterfacesByProtocol,
  options: NodeOptions = {},
): CommandLine {
  mkdirSync(files.directory);
  writeFileSync(files.config, `${JSON.stringify(riftdConfig(node, interfaces, options), null, 2)}\n`);
  const flags = ['--config', files.config, '--socket', files.socket, '--state-dir', files.state];
  return (
    options.command?.({ files, interfaces: Object.values(interfaces).flat() }) ?? [
      process.execPath,
      NO_DEBUGGER_FLAG,
      ownCommand('riftd'),
      ...flags,
    ]
  );
}

async function endLab({ keeper, janitor }: Keeper): Promise<void> {
  signalProcess(keeper, 'SIGKILL');
  const faults = (): string[] =>
    [keeper, janitor].filter(isAlive).map(({ pid }) => `process ${pid} still runs`);
  await waitUntil('the lab to end', faults, { intervalMs: 5 });
}
