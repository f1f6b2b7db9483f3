/**
 * Watches the kernel events of every node. One `ip monitor` in the hub hears them all, stamps them
 * and writes them to a file, so that no other observer runs while the daemons work.
 */
import { closeSync, openSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { Lab } from './lab.ts';
import { hubPortName } from './plan.ts';
import { descendantsOf, identify, type ProcessIdentity, signalProcess } from './processes.ts';
import { outcomeOf, outputOf, startProgram } from './programs.ts';

export interface KernelEvent {
  /** Since 1970. */
  microseconds: number;
  node: string;
  /** `change` is one that a daemon made to routes or nexthops. */
  kind: 'link' | 'change';
  text: string;
}

const MONITOR = [
  'ip',
  '-tshort',
  '-oneline',
  'monitor',
  'label',
  'all-nsid',
  'link',
  'route',
  'nexthop',
] as const;
const EVENT = /^\[([^.\]]+)\.(\d{6})\] \[nsid (\d+)\]\[(LINK|ROUTE|NEXTHOP)\](.*)$/gm;

export function parseEvents(output: string, nodeByNamespaceId: ReadonlyMap<number, string>): KernelEvent[] {
  return [...output.matchAll(EVENT)].flatMap(([, second, fraction, namespaceId, label, text = '']) => {
    const node = nodeByNamespaceId.get(Number(namespaceId));
    if (node === undefined || text.includes(' proto kernel ')) return [];
    const microseconds = 1000 * Date.parse(`${second}Z`) + Number(fraction);
    return [{ microseconds, node, kind: label === 'LINK' ? 'link' : 'change', text }];
  });
}

/** The hub has an ID for each node's namespace because it holds one end of a veth that leads there. */
async function namespaceIds(lab: Lab): Promise<Map<number, string>> {
  const listing = outputOf(await outcomeOf(lab.spawnInHub(['ip', '-json', 'link'])), 'list links');
  const ports: { ifname: string; link_netnsid: number }[] = JSON.parse(listing);
  const idOf = (index: number): number =>
    ports.find(({ ifname }) => ifname === hubPortName(index))!.link_netnsid;
  return new Map(lab.nodes.map(({ name }, index) => [idOf(index), name]));
}

export class ChangeWatch {
  private taken = 0;

  private constructor(
    private readonly lab: Lab,
    private readonly file: string,
    private readonly monitor: ProcessIdentity,
    private readonly nodeByNamespaceId: ReadonlyMap<number, string>,
  ) {}

  /** A lab has one watch at a time. */
  static async start(lab: Lab): Promise<ChangeWatch> {
    const ids = await namespaceIds(lab);
    const file = join(lab.path, 'events');
    const output = openSync(file, 'w');
    const parent = lab.spawnInHub(MONITOR, { env: { TZ: 'UTC' }, stdio: ['ignore', output, output] });
    closeSync(output);
    parent.unref();
    // Setting an alias is a harmless event, which shows when the monitor has begun to listen.
    await lab.waitUntil('ip monitor', async () => {
      await outcomeOf(lab.spawnInHub(['ip', 'link', 'set', 'dev', hubPortName(0), 'alias', 'watched']));
      const heard = readFileSync(file, 'utf8');
      return heard.includes('[LINK]') ? [] : [heard.split('\n')[0] || 'it hears nothing'];
    });
    const monitor = descendantsOf(identify(parent.pid!))[0]!;
    // A real-time process does not wait for a busy daemon. Without the privilege, a stamp may be late.
    await outcomeOf(startProgram(['chrt', '--fifo', '--pid', '1', String(monitor.pid)])).catch(() => {});
    return new ChangeWatch(lab, file, monitor, ids);
  }

  /** Returns once no kernel has had an event for so long. */
  quiet(milliseconds: number): Promise<void> {
    return this.lab.waitUntil('the routes to stop changing', async () => {
      const before = statSync(this.file).size;
      await pause(milliseconds);
      return statSync(this.file).size === before ? [] : ['they still change'];
    });
  }

  /** The events since the last call. */
  take(): KernelEvent[] {
    const output = readFileSync(this.file, 'latin1');
    const end = output.lastIndexOf('\n') + 1;
    const events = parseEvents(output.slice(this.taken, end), this.nodeByNamespaceId);
    this.taken = end;
    return events;
  }

  stop(): void {
    signalProcess(this.monitor, 'SIGKILL');
  }
}
