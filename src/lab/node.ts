import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FAMILIES, type Family } from '../net/address.ts';
import { Failure } from '../text/failure.ts';
import type { ForwardingTable } from '../topology/topology.ts';
import type { LabRecord, NodeRecord } from './directory.ts';
import {
  type KernelRoute,
  mayHaveStandby,
  parseKernelRoutes,
  parseStandbys,
  type Standbys,
} from './kernel-routes.ts';
import { inNode } from './namespaces.ts';
import type { LabLink } from './plan.ts';
import { descendantsOf, identify, isAlive, type ProcessIdentity, signalProcess } from './processes.ts';
import { type CommandLine, type Outcome, outcomeOf, outputOf, searchPath, startProgram } from './programs.ts';
import { waitUntil } from './wait.ts';

export interface NodeFiles {
  directory: string;
  config: string;
  socket: string;
  state: string;
  log: string;
}

/** The folder goes by the node's position, since a name may be any text. */
export function nodeFiles(labDirectory: string, index: number): NodeFiles {
  const directory = join(labDirectory, String(index + 1));
  const [config, socket, state, log] = ['riftd.json', 'riftd.sock', 'state', 'log'].map((name) =>
    join(directory, name),
  ) as [string, string, string, string];
  return { directory, config, socket, state, log };
}

/** The name of the far node, by the name of the interface. */
export function portsOf(node: string, links: readonly LabLink[]): Map<string, string> {
  const bothWays = links.flatMap(({ ends: [a, b] }) => [[a, b] as const, [b, a] as const]);
  return new Map(
    bothWays.filter(([near]) => near.node === node).map(([near, far]) => [near.interface, far.node]),
  );
}

/** One switch of a lab: its namespaces, and the daemon in them. */
export class LabNode {
  readonly name: string;
  readonly ports: ReadonlyMap<string, string>;

  constructor(
    private readonly lab: LabRecord,
    private readonly record: NodeRecord,
    readonly files: NodeFiles,
    private readonly saveRecord: () => void,
  ) {
    this.name = record.name;
    this.ports = portsOf(record.name, lab.links);
  }

  get isRunning(): boolean {
    return this.record.parent !== undefined && isAlive(this.record.parent);
  }

  /** The processes of the daemon, by their IDs outside the lab. */
  get pids(): number[] {
    return this.record.parent ? descendantsOf(this.record.parent).map(({ pid }) => pid) : [];
  }

  /** The file that stands for the network namespace. */
  get namespace(): string {
    return `/proc/${this.record.holder.pid}/ns/net`;
  }

  /** All that the daemon has printed. */
  log(): string {
    return existsSync(this.files.log) ? readFileSync(this.files.log, 'utf8') : '';
  }

  /** Starts a command in the node. It finds riftctl on its PATH, and riftctl finds the node's daemon. */
  spawn(command: CommandLine, options: SpawnOptions = {}): ChildProcess {
    if (!isAlive(this.record.holder)) throw new Failure(`the namespaces of ${this.name} are gone`);
    const env = {
      PATH: `${join(dirname(this.files.directory), 'bin')}:${searchPath()}`,
      RIFTD_SOCKET: this.files.socket,
      ...options.env,
    };
    const enter = inNode(this.lab, this.record.holder, String(options.cwd ?? this.files.directory));
    return startProgram([...enter, ...command], { ...options, env });
  }

  run(command: CommandLine, input?: string): Promise<Outcome> {
    return outcomeOf(this.spawn(command), input);
  }

  /** The output of a command that has to succeed. */
  async output(command: CommandLine, input?: string): Promise<string> {
    return outputOf(await this.run(command, input), `run ${command[0]} in ${this.name}`);
  }

  /** Runs lines such as `link set dev eth0 down`. */
  async ip(commands: readonly string[]): Promise<void> {
    await this.output(['ip', '-batch', '-'], `${commands.join('\n')}\n`);
  }

  /** Starts the daemon, without waiting for it. */
  start(): void {
    if (this.isRunning) throw new Failure(`the daemon of ${this.name} is already running`);
    const log = openSync(this.files.log, 'a');
    try {
      const parent = this.spawn(this.record.command, { stdio: ['ignore', log, log] });
      parent.unref();
      this.record.parent = identify(parent.pid!);
    } finally {
      closeSync(log);
    }
    this.saveRecord();
  }

  /** Ends the daemon. The links stay up. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    const { parent } = this.record;
    if (!parent) return;
    const signalled = new Map<number, ProcessIdentity>();
    const faults = (): string[] => {
      // A daemon that was only just started may not be there at the first look.
      for (const descendant of signalled.size === 0 ? descendantsOf(parent) : []) {
        signalled.set(descendant.pid, descendant);
        signalProcess(descendant, signal);
      }
      return [parent, ...signalled.values()].some(isAlive) ? [`it still runs after ${signal}`] : [];
    };
    await waitUntil(`the daemon of ${this.name} to end`, faults, { intervalMs: 5 });
    delete this.record.parent;
    this.saveRecord();
  }

  /** Throws if the daemon has ended, unless `stop` ended it. */
  checkDaemon(): void {
    if (!this.record.parent || this.isRunning) return;
    const lastWords = this.log().trim().split('\n').at(-1) || 'it left no message';
    throw new Failure(`the daemon of ${this.name} has ended: ${lastWords}`);
  }

  async kernelRoutes(): Promise<KernelRoute[]> {
    const list = (...words: string[]): Promise<string> => this.output(['ip', '-json', ...words]);
    // A socket's first dump comes in parts of a page, which a route with 128 hops exceeds. So `ip` asks twice.
    const table = async (family: Family): Promise<string> => {
      const answers = await this.output(
        ['ip', '-json', `-${family}`, '-batch', '-'],
        'address show dev lo\nroute show\n',
      );
      return answers.slice(answers.indexOf('\n') + 1);
    };
    const tables = await Promise.all(FAMILIES.map(table));
    const parse = (standbys?: Standbys): KernelRoute[] =>
      FAMILIES.flatMap((family, index) => parseKernelRoutes(tables[index]!, family, standbys));
    const routes = parse();
    if (!routes.some(mayHaveStandby)) return routes;
    return parse(parseStandbys(...(await Promise.all([list('nexthop'), list('nexthop', 'bucket')]))));
  }

  /** The kernel's routes, with the nodes that they lead to. */
  async routes(): Promise<ForwardingTable> {
    const entries = (await this.kernelRoutes()).map(({ prefix, nextHops }) => {
      const nodes = new Set(nextHops.map((hop) => this.ports.get(hop.interface) ?? hop.interface));
      return [prefix, nodes.size > 0 ? [...nodes].sort() : 'discard'];
    });
    return Object.fromEntries(entries);
  }

  /** The interfaces that have a carrier. */
  async workingInterfaces(): Promise<Set<string>> {
    const links: { ifname: string; flags: string[] }[] = JSON.parse(
      await this.output(['ip', '-json', 'link']),
    );
    return new Set(links.filter(({ flags }) => flags.includes('LOWER_UP')).map(({ ifname }) => ifname));
  }
}
