/** Why an interface has an adjacency, or none. */
import { formatSystemId } from '../../net/system-id.ts';
import type { Explanation } from '../../protocol/explanation.ts';
import { counted } from '../../text/words.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import { missingFamilies } from '../monitoring/carriage.ts';
import { linkFinding } from '../monitoring/link-findings.ts';
import { twinFinding, twinsOf } from '../monitoring/twins.ts';
import { nameOf } from './names.ts';

export function whyNoAdjacency(instance: RiftInstance, port: RiftInterface): string {
  const { fault, lie } = port;
  if (lie.state === 'multiple-neighbors-wait') return fault ?? 'more than one node speaks on the link';
  const waiting = lie.neighbor ? 'the neighbor has not named us in its LIEs yet' : 'no LIE has come yet';
  const finding = linkFinding(instance, port);
  if (finding?.check === 'miscabling') return finding.problem;
  return fault ?? lie.rejection?.reason ?? finding?.problem ?? waiting;
}

function* notesOn(instance: RiftInstance, port: RiftInterface): Generator<string> {
  const { adjacency, statistics, lie } = port;
  const { neighbors, ring } = instance.routing.survey;
  const leadsTo = (list: typeof ring): boolean =>
    list.some(({ bundle }) => bundle.adjacencies.includes(adjacency!));
  if (!adjacency)
    yield `Its LIE state is ${lie.state}, after ${counted(statistics.liesSent, 'LIE')} sent and ${statistics.liesReceived} received.`;
  else if (leadsTo(ring)) yield 'It is a ring link, which carries TIEs between planes and no traffic.';
  else if (port.floodFault)
    yield 'No route uses it, and our Node TIEs leave it out, until a probe is answered.';
  else if (!leadsTo(neighbors)) yield "No route uses it yet, as the neighbor's Node TIE does not confirm it.";
  else for (const family of missingFamilies(instance, adjacency)) yield `No IPv${family} route uses it.`;
  const [systemId, reason] = [...statistics.losses].at(-1) ?? [];
  if (systemId !== undefined) yield `It last lost ${nameOf(instance, systemId)} because ${reason}.`;
  const twins = twinsOf(instance).find((pair) => pair.some((each) => each === adjacency));
  const finding = twins ? twinFinding(twins) : linkFinding(instance, port);
  if (finding && adjacency) yield `Still, ${finding.problem}.`;
  if (finding) yield finding.cure;
}

export function explainLink(instance: RiftInstance, name: string): Explanation | undefined {
  const { node } = instance;
  const port = [...instance.interfaces.values()].find(({ link }) => link.name === name);
  if (!port) {
    const isAbsent = node.config.interfaces.has(name);
    return isAbsent ? { summary: `RIFT is configured on ${name}, but there is no such link.` } : undefined;
  }
  const note = [...notesOn(instance, port)];
  if (!port.adjacency)
    return { summary: `${name} has no RIFT adjacency: ${whyNoAdjacency(instance, port)}.`, note };
  const { neighbor, direction } = port.adjacency;
  const who = `${nameOf(instance, neighbor.systemId)} (${formatSystemId(neighbor.systemId)})`;
  return {
    summary: `${name} has a RIFT adjacency with ${who}, which lies ${direction}, at level ${neighbor.level}.`,
    note,
  };
}
