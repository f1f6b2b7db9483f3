/** The commands that work with a lab of real daemons. */
import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { ChangeWatch } from '../../lab/change-watch.ts';
import { Lab } from '../../lab/lab.ts';
import { OTHERS_QUIET_MS } from '../../lab/other-protocols.ts';
import type { LabLink } from '../../lab/plan.ts';
import { descendantsOf, identify, signalProcess } from '../../lab/processes.ts';
import type { CommandLine } from '../../lab/programs.ts';
import { printable } from '../../text/printable.ts';
import { isMixed } from '../../topology/protocols.ts';
import { cutLinkIndexes, type Topology } from '../../topology/topology.ts';
import { abridged, tableOf } from '../show/cells.ts';
import { guardLab } from './interruption.ts';
import { survey, waitForDaemons } from './survey.ts';

/** Longer than the time between two LIEs, and than the hold-down of ZTP. */
const SETTLED_MS = 1200;
/** A hold-down can be followed by the wait before a node disaggregates in place of its default. */
const SETTLED_AFTER_FAILURE_MS = 2200;

export const progress = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

/** As in the simulator, the fabric converges whole, and then the links fail together. */
export async function startAndSettle(lab: Lab, failing: readonly LabLink[], leastQuietMs = 0): Promise<void> {
  progress(`Starting ${lab.nodes.length} switches with ${lab.links.length} links.`);
  await waitForDaemons(lab);
  const watch = await ChangeWatch.start(lab);
  await watch.quiet(Math.max(SETTLED_MS, leastQuietMs));
  for (const { ends } of failing) progress(`Cutting the link between ${ends[0].node} and ${ends[1].node}.`);
  await lab.setLinks(failing, 'down');
  if (failing.length > 0) await watch.quiet(Math.max(SETTLED_AFTER_FAILURE_MS, leastQuietMs));
  watch.stop();
}

export async function bringUp(topology: Topology, name: string): Promise<void> {
  const build = (): Promise<Lab> => Lab.up(topology, { name });
  await guardLab(build, async (lab) => {
    await startAndSettle(
      lab,
      cutLinkIndexes(topology).map((index) => lab.links[index]!),
      isMixed(topology.nodes) ? OTHERS_QUIET_MS : 0,
    );
    await lab.leaveRunning();
    await printStatus(lab, false);
    progress(`The lab "${name}" is up. Explore it with riftlab exec, and end it with riftlab down.`);
  });
}

async function cutLinks(lab: Lab): Promise<string[][]> {
  const working = new Map(
    await Promise.all(lab.nodes.map(async (node) => [node.name, await node.workingInterfaces()] as const)),
  );
  return lab.links
    .filter(({ ends: [end] }) => !working.get(end.node)!.has(end.interface))
    .map(({ ends }) => ends.map(({ node }) => node));
}

/** A daemon that does not answer makes the exit status 1. */
export async function printStatus(lab: Lab, json: boolean): Promise<void> {
  const [nodes, routes, cut] = await Promise.all([survey(lab), lab.routes(), cutLinks(lab)]);
  const faults = nodes.flatMap(({ fault }) => fault ?? []);
  if (faults.length > 0) process.exitCode = 1;
  if (json) return console.log(JSON.stringify({ nodes, cut, routes }, null, 2));
  const rows = nodes.map(({ name, level, neighbors }) => [
    name,
    level,
    Object.keys(routes[name]!).length,
    abridged(neighbors, 8),
  ]);
  console.log(tableOf(['NODE', 'LEVEL', 'ROUTES', 'NEIGHBORS'], rows));
  for (const [a, b] of cut) console.log(printable(`The link between ${a} and ${b} is cut.`));
  faults.forEach(progress);
}

/** The command gets our terminal, our working directory and our signals, and we take its exit status. */
export async function execute(lab: Lab, node: string, command: CommandLine): Promise<void> {
  const child = lab.node(node).spawn(command, { stdio: 'inherit', detached: false, cwd: process.cwd() });
  for (const signal of ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      // A terminal has already sent these two to the command itself.
      if ([0, 1, 2].some(isatty) && (signal === 'SIGINT' || signal === 'SIGQUIT')) return;
      const [first] = descendantsOf(identify(child.pid!));
      if (first) signalProcess(first, signal);
    });
  }
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  process.exitCode = status ?? 128 + constants.signals[signal];
}
