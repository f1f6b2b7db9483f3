/** A RIFT node that floods a whole fabric north, and routes nothing. It is riftd's own code, with a prepared database. */
import { createLinuxHost } from '../../src/linux/host.ts';
import { DEFAULT_KERNEL } from '../../src/linux/kernel-settings.ts';
import { waitUntil } from '../../src/lab/wait.ts';
import { keyOf, type Tie } from '../../src/rift/flooding/tie.ts';
import { RiftInstance } from '../../src/rift/instance.ts';
import { withOriginHeader } from '../../src/rift/wire/envelope.ts';
import { decodePacket } from '../../src/rift/wire/packet.ts';
import { DEFAULT_LIFETIME, TieDirectionType } from '../../src/rift/wire/schema.generated.ts';
import { SILENT_LOG, SimHost } from '../../src/sim/sim-host.ts';
import { riftConfigOf } from '../../src/sim/sim-node.ts';
import {
  DescribedFabric,
  encodeTie,
  nodeElement,
  nodeTies,
} from '../../src/sim/spf-bench/described-fabric.ts';
import { VirtualClock } from '../../src/sim/virtual-clock.ts';
import { FEEDER, MEASURED, topologyToFeed, victim } from '../feed/fabric.ts';
import { millisecondsSince1970, obey } from './orders.ts';

const { North } = TieDirectionType;
/** Above the numbers of the TIEs that the instance makes for itself. */
const FIRST_FREE_NUMBER = 100;
const ignore = (): void => {};

const topology = topologyToFeed();
const fabric = new DescribedFabric(topology);
const self = fabric.nodes.get(FEEDER)!;
const spines = [...self.neighbors].filter(([{ name }]) => name !== MEASURED);
const ties = [
  ...nodeTies(self, North, spines, FIRST_FREE_NUMBER),
  ...fabric.below(self).flatMap((node) => fabric.northTiesOf(node)),
].map(prepared);

const { notifier, bfd, compute } = new SimHost(new VirtualClock(), Math.random);
const journal = { load: () => new Map(), save: ignore };
const counters = { read: () => undefined, write: ignore };
const host = createLinuxHost({
  log: SILENT_LOG,
  kernel: DEFAULT_KERNEL,
  journal,
  counters,
  notifier,
  bfd,
  compute,
});

const usual = riftConfigOf(self);
// A peer in a long computation must not lose us, and has no use for our TIDEs.
const settings = { ...usual.interfacePatterns[0]!.settings, holdtime: 600 };
const config = { ...usual, tideInterval: 600, interfacePatterns: [{ pattern: MEASURED, settings }] };
const rift = new RiftInstance(host, config, { set: ignore, commit: ignore, clear: ignore }, () => ignore);

function prepared(body: Uint8Array): Tie {
  const { header, element } = decodePacket(body).content.tie!;
  const expiresAt = performance.now() + 1000 * DEFAULT_LIFETIME;
  return {
    key: keyOf(header.tieid),
    header,
    expiresAt,
    content: withOriginHeader(body),
    originatorLevel: element.node?.level,
  };
}

function flood(tie: Tie): void {
  rift.database.store(tie);
  rift.flooder.flood(tie);
}

let sequence = 1n;

function describeLeaf(round: number, isLinked: boolean): number {
  const leaf = fabric.nodes.get(victim(topology, round).name)!;
  const node = nodeElement(leaf, isLinked ? [...leaf.neighbors] : []);
  const tie = prepared(encodeTie(leaf, North, 1, { node }, ++sequence));
  const sentAt = millisecondsSince1970();
  flood(tie);
  return sentAt;
}

obey({
  async feed() {
    await waitUntil('an adjacency', () => (rift.node.adjacencies.size > 0 ? [] : ['there is none']));
    const sentAt = millisecondsSince1970();
    ties.forEach(flood);
    return sentAt;
  },
  delivered() {
    const backlog = (): string[] =>
      [...rift.flooder.exchanges.values()].flatMap(({ queues }) =>
        queues.backlog > 0 ? `${queues.backlog} TIEs are left` : [],
      );
    return waitUntil('acknowledgements', backlog, { seconds: 180 });
  },
  lose: (round) => describeLeaf(round, false),
  restore: (round) => describeLeaf(round, true),
});
