// Runs a plan in the simulator, and does random harm to both.
import { prefix } from '../../src/net/prefix.ts';
import type { Cable } from '../../src/sim/fabric.ts';
import { PERFECT_MEDIUM } from '../../src/sim/segment.ts';
import { fabricOf, reconfigure } from '../support/sim.ts';
import type { Dice, Plan, PlannedLink, PlannedNode } from './plan.ts';

function settingsOf({ has, overloaded }: PlannedNode) {
  return {
    prefixes: has.map((text) => ({ prefix: prefix(text), metric: 1 })),
    overload: overloaded ? ({ since: 'now', seconds: Infinity } as const) : undefined,
  };
}

export class Storm {
  readonly fabric;
  readonly history: string[] = [];
  private readonly cables = new Map<PlannedLink, Cable>();
  private medium = PERFECT_MEDIUM;

  constructor(
    private readonly plan: Plan,
    private readonly dice: Dice,
  ) {
    const specs = plan.nodes.map((node) => {
      const hierarchy = node.leafToLeaf && { hierarchy: 'leaf-only-and-leaf-2-leaf-procedures' };
      return [node.name, { level: node.level, ...plan.settings, ...hierarchy, ...settingsOf(node) }];
    });
    this.fabric = fabricOf(Object.fromEntries(specs), '', dice.between(1, 2 ** 30));
    for (const node of this.fabric.nodes.values()) node.keepsCheckpoints = true;
    for (const link of plan.links) this.plug(link);
    this.fabric.clock.advance(0);
    for (const { name, running } of plan.nodes) if (running) this.fabric.node(name).start();
  }

  /** Ends with perfect links, and whatever failures are left. */
  blow() {
    const { dice } = this;
    const [loss, repeats, delay] = [
      dice.pick([0, 0.05, 0.3]),
      dice.pick([0, 0.2]),
      dice.pick([0.2, 20, 400]),
    ];
    this.history.push(`loss ${loss}, repeats ${repeats}, delay up to ${delay} ms`);
    this.medium = () =>
      dice.chance(loss) ? [] : (dice.chance(repeats) ? [0, 0] : [0]).map(() => delay * dice.random());
    for (let events = dice.between(2, 14); events > 0; events--) {
      this.fabric.clock.advance(dice.pick([0, 1, 30, 500, 4000]) * dice.random());
      this.history.push(`${this.fabric.clock.now().toFixed(1)} ms: ${dice.pick(this.events)()}`);
    }
    this.fabric.clock.advance(dice.pick([0, 3000]));
    this.medium = PERFECT_MEDIUM;
  }

  private plug(link: PlannedLink) {
    const cable = this.fabric.connect(link.ends);
    cable.segment.medium = (frame, from) => (link.state === 'silent' ? [] : this.medium(frame, from));
    cable.segment.setUp(link.state !== 'cut');
    this.cables.set(link, cable);
  }

  private setLink(state: PlannedLink['state'], among = this.plan.links) {
    const link = this.dice.pick(among.length > 0 ? among : this.plan.links);
    link.state = state;
    this.cables.get(link).segment.setUp(state !== 'cut');
    return `${link.ends.join('-')} is ${state}`;
  }

  private changeNode(verb: string, change: (node: PlannedNode) => unknown, among = this.plan.nodes) {
    const node = this.dice.pick(among.length > 0 ? among : this.plan.nodes);
    change(node);
    reconfigure(this.fabric, node.name, settingsOf(node));
    if (node.running) this.fabric.node(node.name).start();
    return `${node.name} ${verb}`;
  }

  private end(node: PlannedNode, how: 'stop' | 'crash') {
    this.fabric.node(node.name)[how]();
    node.running = false;
  }

  /** It may be back in time or not, and a link may change meanwhile. */
  private restart(node: PlannedNode) {
    const { dice, fabric } = this;
    fabric.node(node.name)[dice.pick(['kill', 'handOver'] as const)]();
    if (dice.chance(0.3)) this.history.push(`meanwhile ${this.setLink(dice.pick(['cut', 'silent', 'up']))}`);
    fabric.clock.advance(dice.pick([500, 5000]) * dice.random());
    node.running = true;
  }

  private recable() {
    const { plan, dice } = this;
    const link = dice.pick(plan.links);
    const before = link.ends.join('-');
    const [kept, moved] = dice.chance(0.5) ? link.ends : link.ends.toReversed();
    const { tier } = plan.nodes.find(({ name }) => name === moved);
    const anywhere = dice.chance(0.25);
    link.ends = [
      kept,
      dice.pick(plan.nodes.filter((node) => node.name !== kept && (anywhere || node.tier === tier))).name,
    ];
    this.fabric.disconnect(this.cables.get(link));
    this.plug(link);
    return `${before} becomes ${link.ends.join('-')}`;
  }

  private readonly events = [
    ...Array(5).fill(() => this.setLink('cut')),
    () => this.setLink('silent'),
    () =>
      this.setLink(
        'up',
        this.plan.links.filter(({ state }) => state !== 'up'),
      ),
    () => this.recable(),
    ...Array(2).fill(() => this.changeNode('restarts from its checkpoint', (node) => this.restart(node))),
    () => this.changeNode('ends', (node) => this.end(node, this.dice.pick(['stop', 'crash']))),
    () =>
      this.changeNode(
        'starts',
        (node) => (node.running = true),
        this.plan.nodes.filter(({ running }) => !running),
      ),
    ...Array(2).fill(() =>
      this.changeNode('crashes and starts again', (node) => {
        this.end(node, 'crash');
        node.running = true;
      }),
    ),
    () =>
      this.changeNode(
        'toggles overload',
        (node) => (node.overloaded = !node.overloaded),
        this.plan.nodes.filter(({ tier }) => tier > 0),
      ),
    () => {
      const leaves = this.plan.nodes.filter(({ tier }) => tier === 0);
      let moving: string[] = [];
      const gives = this.changeNode('gives a prefix', (node) => (moving = node.has.splice(0, 1)), leaves);
      return `${gives}, ${this.changeNode('takes it', (node) => (node.has = [...new Set([...node.has, ...moving])]), leaves)}`;
    },
  ];
}
