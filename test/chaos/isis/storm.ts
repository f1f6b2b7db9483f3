// Runs a plan in the simulator, and does random harm to both.
import { PERFECT_MEDIUM } from '../../../src/sim/segment.ts';
import { Network, P2P, type RouterSpec } from '../../isis/network.ts';
import type { Dice } from '../plan.ts';
import { type Plan, type PlannedLink, type PlannedRouter, randomMetrics } from './plan.ts';

const KEY = { key: 'secret', 'crypto-algorithm': 'ietf-key-chain:hmac-sha-256' };

function specOf({ links, isMultiTopology, hasKeys }: Plan, router: PlannedRouter): RouterSpec {
  const ipv6 = (more: object) =>
    isMultiTopology && { topologies: { topology: [{ name: 'ipv6-main', ...more }] } };
  const on = links.flatMap(({ number, ends, isLan }) =>
    ends
      .filter(({ name }) => name === router.name)
      .map(({ metrics, priority }) => [
        `eth${number}`,
        {
          ...(isLan ? { priority: { value: priority } } : P2P),
          metric: { value: metrics[4] },
          ...ipv6({ metric: { value: metrics[6] } }),
        },
      ]),
  );
  return {
    isis: {
      'area-address': [`49.000${router.area}`],
      'level-type': router.levels.length === 2 ? 'level-all' : `level-${router.levels[0]}`,
      overload: { status: router.overloaded },
      ...ipv6({}),
      ...(router.restart !== 'cold' && { [router.restart]: { enabled: true } }),
      ...(router.usesPool && { 'riftd-isis:pool-threshold': 0 }),
      ...(router.leaksDown && { 'riftd-isis:leak-into-level-1': {} }),
      ...(hasKeys && { authentication: KEY }),
    },
    each: {
      'hello-padding': { enabled: false },
      'hello-interval': { value: 2 },
      'csnp-interval': 4,
      'lsp-retransmit-interval': 2,
      'fast-reroute': { lfa: { enabled: router.hasLfa } },
      ...(hasKeys && { 'hello-authentication': KEY }),
    },
    on: Object.fromEntries(on),
  };
}

export class Storm {
  readonly net: Network;
  readonly history: string[] = [];
  private medium = PERFECT_MEDIUM;

  constructor(
    private readonly plan: Plan,
    private readonly dice: Dice,
  ) {
    this.net = new Network(
      Object.fromEntries(plan.routers.map((router) => [router.name, specOf(plan, router)])),
      plan.links.map(({ ends }) => ends.map(({ name }) => name).join('-')).join(' '),
      { seed: dice.between(1, 2 ** 30), numbered: plan.isNumbered },
    );
    for (const link of plan.links)
      this.net.link(link.number).medium = (frame, from) =>
        link.state === 'silent' ? [] : this.medium(frame, from);
  }

  /** Ends with perfect links, and whatever failures are left. */
  blow() {
    const { dice, net } = this;
    net.run(dice.pick([0, 6, 6]));
    const [loss, repeats, delay] = [
      dice.pick([0, 0.05, 0.3]),
      dice.pick([0, 0.2]),
      dice.pick([0.2, 20, 400]),
    ];
    this.tell(`loss ${loss}, repeats ${repeats}, delay up to ${delay} ms`);
    this.medium = () =>
      dice.chance(loss) ? [] : (dice.chance(repeats) ? [0, 0] : [0]).map(() => delay * dice.random());
    for (let events = dice.between(2, 10); events > 0; events--) {
      net.run(dice.pick([0, 0.001, 0.03, 0.5, 4]) * dice.random());
      dice.pick(this.events)();
    }
    net.run(dice.pick([0, 3]));
    this.medium = PERFECT_MEDIUM;
  }

  private tell(what: string) {
    this.history.push(`${this.net.fabric.clock.now().toFixed(1)} ms: ${what}`);
  }

  private pick<Item>(items: Item[], isPreferred: (item: Item) => boolean) {
    return this.dice.pick(items.some(isPreferred) ? items.filter(isPreferred) : items);
  }

  private setLink(state: PlannedLink['state']) {
    const link = this.pick(this.plan.links, (each) => each.state !== state);
    link.state = state;
    this.net.link(link.number).setUp(state !== 'cut');
    this.tell(`link ${link.number} is ${state}`);
  }

  private end(how: 'stop' | 'crash' | 'kill' | 'handOver') {
    const router = this.pick(this.plan.routers, ({ running }) => running);
    this.net.node(router.name)[how]();
    router.running = false;
    this.tell(`${router.name} ends by ${how}`);
    return router;
  }

  private start(router: PlannedRouter) {
    this.net.node(router.name).start();
    router.running = true;
    this.tell(`${router.name} starts`);
  }

  /** It may be back in time or not, and a link may change meanwhile. */
  private restart(how: 'crash' | 'kill' | 'handOver') {
    const { dice } = this;
    const router = this.end(how);
    if (dice.chance(0.3)) this.setLink(dice.pick(['cut', 'silent', 'up']));
    this.net.run(dice.pick([0, 0.5, 8]) * dice.random());
    this.start(router);
  }

  private reconfigure(router: PlannedRouter, what: string) {
    this.net.configure(router.name, specOf(this.plan, router));
    this.tell(`${router.name} ${what}`);
  }

  private readonly events = [
    ...(['cut', 'cut', 'silent', 'up', 'up'] as const).map((state) => () => this.setLink(state)),
    ...(['crash', 'kill', 'handOver'] as const).map((how) => () => this.restart(how)),
    () => this.end(this.dice.pick(['stop', 'crash'] as const)),
    () => this.start(this.pick(this.plan.routers, ({ running }) => !running)),
    () => {
      const router = this.dice.pick(this.plan.routers);
      router.overloaded = !router.overloaded;
      this.reconfigure(router, 'toggles overload');
    },
    () => {
      const link = this.dice.pick(this.plan.links);
      const end = Object.assign(this.dice.pick(link.ends), { metrics: randomMetrics(this.dice) });
      const router = this.plan.routers.find(({ name }) => name === end.name);
      this.reconfigure(router, `changes its metrics on link ${link.number}`);
    },
  ];
}
