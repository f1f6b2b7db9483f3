/** A fabric under a ping, whose daemons are restarted. */
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { PATIENCE, topologyOf } from './labs.ts';

/** The only path between the leaves leads through every node. */
export function line(ztp: boolean, hasIpv6 = false) {
  const prefixes = (id) => `[10.${id}.0.0/24${hasIpv6 ? `, 'fd00:${id}::/64'` : ''}]`;
  const level = (value) => (ztp ? '' : `level: ${value},`);
  return topologyOf(`{
    nodes: [{name: top, level: top-of-fabric}, {name: spine, ${level(23)}}, {name: spine2, ${level(23)}},
      {name: leaf, ${level('leaf')} prefixes: ${prefixes(1)}}, {name: leaf2, ${level('leaf')} prefixes: ${prefixes(2)}}],
    links: [[top, spine], [top, spine2], [spine, leaf], [spine2, leaf2]]}`);
}

/** A ping every millisecond. */
export function pingAcross(lab, from = '10.2.0.1', to = '10.1.0.1') {
  const ping = lab.node('leaf2').spawn(['ping', '-n', '-i', '0.001', '-I', from, to]);
  const tally = { answered: 0, lost: 0 };
  let last = 0;
  createInterface(ping.stdout).on('line', (text) => {
    const sequence = /bytes from .* icmp_seq=(\d+)/.exec(text)?.[1];
    if (!sequence) return;
    tally.answered++;
    tally.lost += (Number(sequence) - last - 1) & 0xffff;
    last = Number(sequence);
  });
  onTestFinished(() => void ping.kill());
  const goesOn = (goal = tally.answered + 100) =>
    lab.waitUntil('pings', () => (tally.answered > goal ? [] : ['too few came back']), PATIENCE);
  return { tally, goesOn };
}

export async function restart(lab, name, signal, meanwhile = async () => {}) {
  const node = lab.node(name);
  const resumptions = () => node.log().split('"resumed"').length;
  const before = resumptions();
  await node.stop(signal);
  await meanwhile();
  node.start();
  await lab.waitUntil(`${name} to resume`, () => (resumptions() > before ? [] : [node.log().slice(-400)]), {
    seconds: 30,
    intervalMs: 50,
  });
}
