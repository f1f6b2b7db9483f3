/** Sends a target mutated packets. The same seed sends the same packets. */
import { setFlagsFromString } from 'node:v8';
import { createContext, runInContext, runInNewContext } from 'node:vm';
import { Dice } from './dice.ts';
import { Packets } from './packets.ts';
import { Target } from './target.ts';

const ROUND = 1000;
/** A round takes under a second. */
const HANG_MS = 50_000;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

export class Campaign {
  readonly target = new Target();
  sent = 0;
  private readonly dice: Dice;
  private readonly packets: Packets;
  /** One for all rounds: the compiler holds on to dead contexts for a while, which would look like a leak. */
  private readonly context = createContext({ round: () => this.round() });
  private latest;

  constructor(private readonly seed: number) {
    this.dice = new Dice(seed);
    this.packets = new Packets(this.dice, this.target.levels);
  }

  /** In whole rounds, until so many have been sent in all. Throws what it takes to repeat a failure. */
  runUntil(count: number) {
    try {
      // Only a script's timeout can end a loop that never yields.
      while (this.sent < count) runInContext('round()', this.context, { timeout: HANG_MS });
    } catch (cause) {
      const payload = this.latest?.payload.toString('hex');
      throw new Error(`seed ${this.seed}, packet ${this.sent}: ${cause.message}\nThe packet: ${payload}`, {
        cause,
      });
    }
    return this;
  }

  /** Bytes in use after a collection, on the heap and in buffers. */
  memory() {
    this.target.forgetCancelledTimers();
    // Buffers are freed by the collection after the one that finds them dead.
    for (let i = 0; i < 2; i++) collectGarbage();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  }

  /** How many packets the nodes refused on the fuzzed links, by reason. */
  drops() {
    const totals = {};
    for (const [reason, count] of this.target.puppets.flatMap(({ drops }) => Object.entries(drops))) {
      totals[reason] = (totals[reason] ?? 0) + count;
    }
    return totals;
  }

  private round() {
    const { dice, target } = this;
    for (let i = 0; i < ROUND; i++) {
      const puppet = dice.pick(target.puppets);
      // Now and then a packet meets whatever state the last one left.
      if (dice.chance(0.9)) target.reconnect(puppet);
      this.latest = this.packets.next(puppet);
      this.sent++;
      target.send(puppet, this.latest);
    }
    for (const name of target.fabric.nodes.keys()) target.stateOf(name);
    // Lets lifetimes, retransmissions and nonces run their course.
    target.idle(1000 * dice.few(400));
  }
}
