/** What the daemons of a lab say of themselves. */
import type { Lab } from '../../lab/lab.ts';
import type { LabNode } from '../../lab/node.ts';
import { restconfGet } from '../../management/client.ts';
import { Failure } from '../../text/failure.ts';
import { byName } from '../show/cells.ts';
import { fetchInstances, type Get, type Instance } from '../show/data.ts';
import { fetchIsis } from '../show/isis-data.ts';
import { familyOf, fetchRip } from '../show/rip-data.ts';

export interface NodeSurvey {
  name: string;
  /** Why the daemon gave no answer. */
  fault?: string;
  level?: number;
  /** The nodes at the far end of its working adjacencies, in RIFT and IS-IS, and those that RIP hears. */
  neighbors: string[];
}

async function fetchPart(get: Get, part: 'global' | 'interfaces'): Promise<Instance | undefined> {
  const [protocol] = await fetchInstances(get, part);
  return protocol?.['ietf-rift:rift'][0];
}

async function isisInterfaces(get: Get): Promise<string[]> {
  const protocols = await fetchIsis(get, 'interfaces');
  return protocols
    .flatMap((each) => each['ietf-isis:isis'].interfaces?.interface ?? [])
    .filter(({ adjacencies }) => adjacencies?.adjacency?.some(({ state }) => state === 'up'))
    .map(({ name }) => name);
}

async function ripInterfaces(get: Get): Promise<string[]> {
  const protocols = await fetchRip(get, 'neighbors');
  return protocols
    .flatMap((each) => familyOf(each['ietf-rip:rip']).neighbors?.neighbor ?? [])
    .flatMap((neighbor) => neighbor['riftd-rip:interface']);
}

async function surveyNode(node: LabNode): Promise<NodeSurvey> {
  const get: Get = (path) => restconfGet(node.files.socket, path);
  try {
    node.checkDaemon();
    const level = (await fetchPart(get, 'global'))?.global?.['node-level'];
    const ofRift = ((await fetchPart(get, 'interfaces'))?.interfaces ?? [])
      .filter(({ state }) => state === 'three-way')
      .map(({ name }) => name);
    const adjacent = new Set([...ofRift, ...(await isisInterfaces(get)), ...(await ripInterfaces(get))]);
    const neighbors = Array.from(adjacent, (name) => node.ports.get(name) ?? name);
    return { name: node.name, level, neighbors: neighbors.sort(byName) };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { name: node.name, fault: error.message, neighbors: [] };
  }
}

export function survey(lab: Lab): Promise<NodeSurvey[]> {
  return Promise.all(lab.nodes.map(surveyNode));
}

export function waitForDaemons(lab: Lab): Promise<void> {
  const faults = async (): Promise<string[]> => (await survey(lab)).flatMap(({ fault }) => fault ?? []);
  return lab.waitUntil('the daemons to answer', faults, { seconds: 30 + lab.nodes.length, intervalMs: 200 });
}
