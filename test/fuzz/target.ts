/** What is fuzzed: a chain of three live nodes, each with a puppet on every side that it can have. */
import { answerQuery } from '../../src/management/answer.ts';
import { printable } from '../../src/text/printable.ts';
import { Puppet } from '../support/puppet.ts';
import { interfaceOf, running } from '../support/sim.ts';

/** Valid TIEs are rightly stored, so only a limit that is soon reached tells a leak from a database. */
export const DATABASE_LIMIT = 128 * 1024;
/** Far more than any packet leads to, and far less than a loop does. */
const MOST_EVENTS = 200_000;
const REMEMBERED_PACKETS = 32;

const GUIDANCE = { nodeCommunities: [], prefixes: [], communities: [] };

const SIDES = [
  ['spine', 'north', 24],
  ['spine', 'east-west', 23],
  ['spine', 'south', 22],
  ['tof', 'east-west', 24],
  ['tof', 'south', 23],
  ['leaf', 'north', 23],
] as const;

/** It decodes whatever the node sends, so a malformed answer fails the run too. */
class ForgetfulPuppet extends Puppet {
  deliver(frame) {
    super.deliver(frame);
    if (this.heard.length > REMEMBERED_PACKETS) this.heard.shift();
  }
}

export class Target {
  readonly fabric = running(
    {
      tof: { level: 'top-of-fabric', databaseLimit: DATABASE_LIMIT },
      spine: { level: 23, has: ['10.1.0.0/16'], databaseLimit: DATABASE_LIMIT, guidance: GUIDANCE },
      leaf: { level: 'leaf', has: ['10.1.1.0/24', '2001:db8:1::/48'], databaseLimit: DATABASE_LIMIT },
    },
    'tof-spine spine-leaf',
  );
  readonly puppets = SIDES.map(
    ([node, , level], i) => new ForgetfulPuppet(this.fabric, node, level, BigInt(900 + i)),
  );
  /** The real nodes, the puppets, and three nodes beyond them. */
  readonly levels = new Map([
    ...[...this.fabric.nodes.values()].map(({ config, rift }) => [config.systemId, rift.node.level]),
    ...this.puppets.map(({ systemId, level }) => [systemId, level]),
    ...[24, 23, 0].map((level, i) => [2n ** 64n - 1n - BigInt(i), level]),
  ]);
  /** The link on which nothing is fuzzed. The leaf's is not safe: a LIE can rightly lure it to a higher level. */
  private readonly bystander = interfaceOf(this.fabric, 'tof').adjacency;
  private events = 0;

  constructor() {
    const { clock } = this.fabric;
    const after = clock.after.bind(clock);
    clock.after = (delayMs, task) => {
      if (++this.events > MOST_EVENTS) throw new Error(`one step has led to ${MOST_EVENTS} events`);
      if (Number.isNaN(delayMs)) throw new Error('a timer is set to NaN');
      return after(delayMs, task);
    };
    for (const puppet of this.puppets) this.reconnect(puppet);
  }

  get sides() {
    return this.puppets.map((puppet) => `${puppet.facing} ${puppet.interface.adjacency?.direction}`);
  }

  /** Mutated LIEs end adjacencies, and only an adjacency lets the other kinds in. */
  reconnect(puppet: Puppet) {
    const isUp = () => {
      const neighbor = puppet.interface.adjacency?.neighbor;
      return neighbor?.systemId === puppet.systemId && neighbor.level === puppet.level;
    };
    for (let attempt = 0; !isUp(); attempt++) {
      if (attempt === 20)
        throw new Error(`the adjacency of ${puppet.facing} to ${puppet.systemId} does not come back`);
      if (attempt > 1) this.idle(1000);
      // The LIE that the node sends as its link comes up tells the puppet its nonce.
      for (const up of attempt === 1 ? [false, true] : []) {
        puppet.cable.segment.setUp(up);
        this.idle(1);
      }
      puppet.connect();
    }
  }

  send(puppet: Puppet, { payload, port }) {
    this.events = 0;
    puppet.sendBytes(payload, port);
    if (this.bystander !== interfaceOf(this.fabric, 'tof').adjacency)
      throw new Error('another link lost its adjacency');
  }

  idle(milliseconds: number) {
    this.events = 0;
    this.fabric.clock.advance(milliseconds);
  }

  /** A node's whole state, as RESTCONF serves it. */
  stateOf(name: string) {
    const { router } = this.fabric.node(name);
    const text = [...answerQuery({ path: [], content: 'all' }, {}, () => router.state())].join('');
    return JSON.parse(text, (key, value) => {
      const isBroken = typeof value === 'string' ? printable(value) !== value : value === null && key !== '0';
      if (isBroken) throw new Error(`${key} in the state of ${name} is ${printable(JSON.stringify(value))}`);
      return value;
    })['ietf-restconf:data'];
  }

  /** The virtual clock keeps a cancelled timer until its deadline, which the daemon's clock does not. */
  forgetCancelledTimers() {
    const { clock } = this.fabric;
    // A sorted array is a heap.
    clock.events = clock.events.filter(({ task }) => task).sort((a, b) => a.at - b.at || a.order - b.order);
  }
}
