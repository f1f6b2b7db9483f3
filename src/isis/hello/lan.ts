/** The adjacencies of one level on a broadcast link, and the election of its DIS (RFC 1142 section 8.4). */
import type { Timer } from '../../protocol/host.ts';
import type { SavedAdjacency } from '../checkpoint.ts';
import type { Circuit } from '../circuit.ts';
import { formatId, isPseudonode, type Level, type NodeId, nodeIdOf, systemOf } from '../wire/ids.ts';
import type { HelloHeader } from '../wire/pdu.ts';
import { RESTART_FLAG } from '../wire/tlvs.ts';
import { type Bytes, lanNeighborsTlv } from '../wire/write-tlvs.ts';
import type { Adjacency } from './adjacency.ts';
import { type Hello, Hellos } from './hellos.ts';

/** Routers answer a new one at once, so this is far less than the two hello intervals of section 8.4.4. */
const ELECTION_WAIT_MS = 1000;
/** What a hello may need beside its list of neighbors. */
const HELLO_RESERVE = 640;
const MOST_NEIGHBORS = 256;

export class Lan extends Hellos {
  private readonly electionWait: Timer;

  constructor(circuit: Circuit, level: Level) {
    super(circuit, level);
    this.electionWait = circuit.instance.host.clock.timer(() => this.elect());
  }

  override get isSettled(): boolean {
    return super.isSettled && !this.electionWait.running;
  }

  /**
   * A DIS that is away for a planned restart repairs no losses. RFC 8706 section 3.2.3 would depose it at the next LSP,
   * even a refresh. Its helper stands in instead, which keeps the adjacencies.
   */
  get keepsInStep(): boolean {
    return (
      this.isDis || (this.bestOf(() => true)?.restartFlag === RESTART_FLAG.planned && this.isChosenHelper)
    );
  }

  /** The loss of the DIS is to be noticed sooner. */
  protected override get intervalSeconds(): number {
    return this.isDis ? Math.max(1, this.settings.helloSeconds / 3) : this.settings.helloSeconds;
  }

  /** RFC 8706 section 3.2.1, item c. */
  protected get isChosenHelper(): boolean {
    return !this.bestOf(({ knowsRestarts, restartFlag }) => knowsRestarts && restartFlag === 0);
  }

  override start(saved: readonly SavedAdjacency[]): void {
    super.start(saved);
    if (this.adjacencies.size > 0) this.elect();
    else this.electionWait.start(ELECTION_WAIT_MS);
  }

  override followSettings(): void {
    super.followSettings();
    this.elect();
  }

  override adjacencyChanged(adjacency: Adjacency, hasComeUp: boolean): void {
    this.elect();
    super.adjacencyChanged(adjacency, hasComeUp);
    if (hasComeUp && this.isDis) this.circuit.flooders[this.level].describeSoon();
  }

  override stop(): void {
    super.stop();
    this.electionWait.stop();
  }

  adjacencyWith(mac: string): Adjacency | undefined {
    return this.adjacencies.get(mac);
  }

  hasRoomFor(mac: string): boolean {
    return (
      this.adjacencies.has(mac) ||
      this.adjacencies.size < Math.min(MOST_NEIGHBORS, (this.circuit.capacity - HELLO_RESERVE) / 6)
    );
  }

  protected shakeHands({ greeting, levels, lanNeighbors }: Hello): Adjacency {
    const adjacency = this.adjacencyWith(greeting.mac) ?? this.create(greeting, levels);
    adjacency.update(greeting, adjacency.isSuppressed);
    adjacency.enter(lanNeighbors.includes(this.circuit.link!.mac!) ? 'up' : 'init', 'it no longer hears us');
    return adjacency;
  }

  protected ownPart(): { header: Partial<HelloHeader>; tlvs: Bytes } {
    return {
      header: { priority: this.settings.priority, lanId: this.lanId ?? this.ownLanId },
      tlvs: lanNeighborsTlv([...this.adjacencies.keys()]),
    };
  }

  private get ownLanId(): NodeId {
    return nodeIdOf(this.circuit.instance.config.systemId, this.circuit.pseudonode);
  }

  /** The neighbor with the highest priority, and then the highest MAC address, unless this router beats them all. */
  private bestOf(counts: (adjacency: Adjacency) => boolean): Adjacency | undefined {
    let best: Adjacency | undefined;
    for (const each of this.circuit.neighborsAt(this.level).filter(counts)) {
      const { priority = 0, mac } = best?.greeting ?? {
        priority: this.settings.priority,
        mac: this.circuit.link!.mac!,
      };
      if (
        each.greeting.priority! > priority ||
        (each.greeting.priority === priority && each.greeting.mac > mac)
      )
        best = each;
    }
    return best;
  }

  private elect(): void {
    if (this.electionWait.running) return;
    const { circuit, level } = this;
    const { instance } = circuit;
    const winner = this.bestOf(() => true)?.greeting;
    const isDis = !winner && circuit.neighborsAt(level).length > 0;
    // Until the winner knows that it has won, it names another's pseudonode.
    const theirs =
      winner && systemOf(winner.lanId!) === winner.source && isPseudonode(winner.lanId!)
        ? winner.lanId
        : undefined;
    const lanId = isDis ? this.ownLanId : theirs;
    if (lanId === this.lanId) return;
    [this.lanId, this.isDis] = [lanId, isDis];
    if (lanId) {
      circuit.counters.disChanges++;
      instance.host.log.info(
        { ...circuit.place, level, pseudonode: formatId(lanId) },
        'a new DIS is elected',
      );
    }
    this.trigger();
    circuit.flooders[level].followSettings();
    if (isDis) circuit.flooders[level].describeSoon();
    instance.refresh();
  }
}
