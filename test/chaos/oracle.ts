// What a plan should converge to, by plain graph searches. It shares no code with the daemon.
import type { Plan } from './plan.ts';

const TOP = 24;

/** Everything that repeated steps lead to, the starts included. */
function closure(starts: string[], step: (name: string) => string[]) {
  const found = new Set(starts);
  for (const name of found) for (const next of step(name)) found.add(next);
  return [...found];
}

export class Oracle {
  readonly levels = new Map<string, number>();
  private readonly adjacent = new Map<string, string[]>();

  constructor(private readonly plan: Plan) {
    const running = plan.nodes.filter((node) => node.running);
    const cabled = (name: string) =>
      plan.links
        .filter(({ ends, state }) => state === 'up' && ends.includes(name))
        .map(({ ends }) => ends.find((end) => end !== name))
        .filter((other) => this.node(other).running);

    for (const { name, level } of running) {
      if (level !== undefined) this.levels.set(name, { leaf: 0, 'top-of-fabric': TOP }[level] ?? level);
    }
    for (let level = TOP; level > 0; level--) {
      for (const { name } of running) {
        const isOffered = cabled(name).some((other) => this.levels.get(other) === level);
        if (!this.levels.has(name) && isOffered) this.levels.set(name, level - 1);
      }
    }

    const highestBeside = (name: string) =>
      Math.max(...cabled(name).map((other) => this.levels.get(other) ?? 0));
    const fit = (a: string, b: string) => {
      const [low, high] = [a, b].sort((x, y) => this.levels.get(x) - this.levels.get(y));
      if (this.levels.get(high) === 0) return this.node(a).leafToLeaf && this.node(b).leafToLeaf;
      if (this.levels.get(low) === 0) return this.levels.get(high) === highestBeside(low);
      return this.levels.get(high) - this.levels.get(low) <= 1;
    };
    for (const name of this.levels.keys()) {
      this.adjacent.set(
        name,
        cabled(name).filter((other) => this.levels.has(other) && fit(name, other)),
      );
    }
  }

  private node(name: string) {
    return this.plan.nodes.find((node) => node.name === name);
  }

  private lying(sign: number, name: string) {
    return (this.adjacent.get(name) ?? []).filter(
      (other) => Math.sign(this.levels.get(other) - this.levels.get(name)) === sign,
    );
  }

  parents = (name: string) => this.lying(1, name);
  children = (name: string) => this.lying(-1, name);
  private ring = (name: string) => (this.levels.get(name) === TOP ? this.lying(0, name) : []);
  private beside = (name: string) => (this.levels.get(name) === TOP ? [] : this.lying(0, name));
  private carries = (name: string) => !this.node(name).overloaded && this.levels.get(name) > 0;
  private peers = (name: string) =>
    this.children(name)
      .flatMap(this.parents)
      .filter((other) => other !== name);

  /** The nodes that must hold a node's TIEs of one kind. */
  scope(originator: string, kind: 'north' | 'south node' | 'south') {
    if (kind === 'north') return closure([originator], (name) => [...this.parents(name), ...this.ring(name)]);
    const next = [...this.children(originator), ...this.beside(originator)];
    return kind === 'south' ? next : [...next, ...this.peers(originator)];
  }

  private reachesSouth(name: string, owners: string[]) {
    const below = closure([name], (each) => (this.carries(each) ? this.children(each) : []));
    return owners.some((owner) => below.includes(owner));
  }

  /** Whether a path north and then south leads to an owner. Each node on the way up must pass `allows`. */
  delivers(source: string, owners: string[], allows: (name: string) => boolean = this.carries) {
    const climbed = closure([source], (name) => this.parents(name).filter(allows));
    const summits = [source, ...climbed.flatMap(this.parents)];
    return summits.some((name) => this.reachesSouth(name, owners));
  }

  private leadsNorth = (name: string) => this.carries(name) && this.parents(name).length > 0;

  private hasDefault(name: string): boolean {
    const parents = this.parents(name);
    return (parents.length > 0 ? parents : this.beside(name).filter(this.leadsNorth)).some(
      this.offersDefault,
    );
  }

  /** RFC 9692 section 6.3.8. */
  private offersDefault = (name: string): boolean =>
    this.carries(name) && (this.hasDefault(name) || !this.peers(name).some(this.leadsNorth));

  /** The rule by which RIFT itself cannot deliver a packet that took `path`, if there is one. */
  blindSpot(path: string[], owners: string[]) {
    if (!this.delivers(path[0], owners, this.offersDefault)) return 'withheld default';
    const [sender, last] = path.slice(-2);
    if (!last || this.hasDefault(last) || this.reachesSouth(last, owners)) return undefined;
    const inSight = closure(closure([last], this.ring).slice(1), this.children);
    const hadNoBetter = !this.parents(sender).some((parent) => this.reachesSouth(parent, owners));
    return hadNoBetter && !owners.some((owner) => inSight.includes(owner)) ? 'blind summit' : undefined;
  }
}
