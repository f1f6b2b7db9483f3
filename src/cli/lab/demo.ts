/** What `npm start` shows: ten switches find their places, carry traffic, and route around a cut. */
import { setTimeout as pause } from 'node:timers/promises';
import { timeFailover } from '../../lab/failover.ts';
import { Lab } from '../../lab/lab.ts';
import { lostPings, pingBetween } from '../../lab/ping.ts';
import { requirePrograms } from '../../lab/programs.ts';
import { Failure } from '../../text/failure.ts';
import { closTopology, TEN_SWITCHES } from '../../topology/clos.ts';
import { shortestPathFaults } from '../../topology/shortest-paths.ts';
import type { Routes, TopologyLink } from '../../topology/topology.ts';
import { tableOf } from '../show/cells.ts';
import { guardLab } from './interruption.ts';
import { survey } from './survey.ts';
import { nextHopsCell, routesTable, sortedPrefixes } from './tables.ts';

const FABRIC = closTopology(TEN_SWITCHES);
const LEAVES = FABRIC.nodes.filter(({ prefixes }) => prefixes.length > 0);
const CUT: TopologyLink = ['leaf11', 'spine11'];
const QUIET_MS = 400;
const READING_TIME_MS = 1200;

const PICTURE = `\
                  tof1            tof2
                (each linked to every spine)
          /         |               |         \\
    spine11   spine12               spine21   spine22
       |    X    |                     |    X    |
     leaf11   leaf12                 leaf21   leaf22
  10.1.1.0/24 10.1.2.0/24         10.2.1.0/24 10.2.2.0/24`;

const FAREWELL = `\
To keep a fabric up and explore it:

  npx riftlab up
  npx riftlab exec leaf12 riftctl show routes
  npx riftlab cut leaf11 spine11
  npx riftlab down`;

/** On a terminal the steps have bold titles, and come slowly enough to be read. */
class Narrator {
  private readonly onTerminal = process.stdout.isTTY === true;
  private steps = 0;

  constructor(private readonly interrupted: AbortSignal) {}

  async step(title: string): Promise<void> {
    if (this.onTerminal && this.steps > 0) await pause(READING_TIME_MS);
    this.interrupted.throwIfAborted();
    const line = `${++this.steps}. ${title}`;
    console.log(this.onTerminal && process.stdout.hasColors() ? `\x1b[1m${line}\x1b[0m\n` : `${line}\n`);
  }

  say(...paragraphs: string[]): void {
    this.interrupted.throwIfAborted();
    for (const paragraph of paragraphs) console.log(`${paragraph.replace(/^(?=.)/gm, '   ')}\n`);
  }
}

async function showStart(lab: Lab, narrator: Narrator): Promise<Routes> {
  await narrator.step('Start ten switches');
  narrator.say(
    PICTURE,
    'Each is a riftd in a network namespace. No link has an address, and only\ntof1 and tof2 are told their level.',
  );
  const started = performance.now();
  for (const node of lab.nodes) node.start();
  let routes: Routes = {};
  const faults = async (): Promise<string[]> => shortestPathFaults(FABRIC, (routes = await lab.routes()));
  await lab.waitUntil('the fabric to converge', faults, { seconds: 60, intervalMs: 300 });
  narrator.say(`Every path is in the kernels after ${((performance.now() - started) / 1000).toFixed(1)} s.`);
  return routes;
}

async function showNeighbors(lab: Lab, narrator: Narrator): Promise<void> {
  await narrator.step('They have found their levels and neighbors');
  const rows = (await survey(lab)).map(({ name, fault, level, neighbors }, index) => {
    if (fault) throw new Failure(fault);
    return [name, level, FABRIC.nodes[index]!.level ? 'configured' : 'derived', neighbors.join(', ')];
  });
  narrator.say(tableOf(['NODE', 'LEVEL', 'ORIGIN', 'NEIGHBORS'], rows));
}

async function showRoutes(routes: Routes, narrator: Narrator): Promise<void> {
  await narrator.step('Each level holds only the routes that it needs');
  narrator.say(
    'The top knows every prefix, a spine those below it, and a leaf just defaults.',
    routesTable({ tof1: routes.tof1!, spine11: routes.spine11!, leaf12: routes.leaf12! }),
  );
}

async function showPings(lab: Lab, narrator: Narrator, title: string): Promise<void> {
  await narrator.step(title);
  const pings = await pingBetween(lab, LEAVES);
  const cell = (from: string, to: string): string | undefined =>
    pings
      .filter((ping) => ping.from === from && ping.to === to)
      .map(({ family, answered }) => `v${family} ${answered ? 'ok' : 'LOST'}`)
      .join(', ') || undefined;
  const names = LEAVES.map(({ name }) => name);
  const rows = names.map((from) => [from, ...names.map((to) => cell(from, to))]);
  const lost = lostPings(pings);
  narrator.say(
    tableOf(['FROM', ...names.map((name) => `TO ${name}`)], rows),
    `${pings.length - lost.length} of ${pings.length} pings were answered.`,
  );
  if (lost.length > 0) throw new Failure(`pings were lost: ${lost.join(', ')}`);
}

function changesTable(before: Routes, after: Routes): string {
  const rows = Object.keys(after).flatMap((node) => {
    const [old, now] = [before[node]!, after[node]!];
    return sortedPrefixes([...Object.keys(old), ...Object.keys(now)]).flatMap((prefix) => {
      const [was, is] = [nextHopsCell(old[prefix]), nextHopsCell(now[prefix])];
      return was === is ? [] : [[node, prefix, was, is, was ? '' : 'disaggregated']];
    });
  });
  return tableOf(['NODE', 'PREFIX', 'BEFORE', 'AFTER', ''], rows);
}

async function showFailover(lab: Lab, narrator: Narrator): Promise<void> {
  await narrator.step(`Cut the link between ${CUT.join(' and ')}`);
  const before = await lab.routes();
  const faults = (routes: Routes): string[] => shortestPathFaults({ ...FABRIC, cut: [CUT] }, routes);
  const { milliseconds, routes } = await timeFailover(lab, CUT, faults, QUIET_MS);
  narrator.say(
    "leaf12's default route would now lose traffic for leaf11 at spine11. spine12\nsees that, and sends leaf11's prefixes south: it disaggregates them.",
    changesTable(before, routes),
    `From link down to the last change in any kernel: ${milliseconds.toFixed(1)} ms.`,
  );
}

export async function runDemo(): Promise<void> {
  requirePrograms('ip', 'nsenter', 'unshare', 'ping');
  const build = (): Promise<Lab> => Lab.build(FABRIC);
  await guardLab(build, async (lab, interrupted) => {
    const narrator = new Narrator(interrupted);
    const routes = await showStart(lab, narrator);
    await showNeighbors(lab, narrator);
    await showRoutes(routes, narrator);
    await showPings(lab, narrator, 'Ping between all leaves');
    await showFailover(lab, narrator);
    await showPings(lab, narrator, 'Ping again');
    await narrator.step('Clean up');
    await lab.down();
    narrator.say('Every process and namespace is gone.', FAREWELL);
  });
}
