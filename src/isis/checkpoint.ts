/** What a new process needs to go on where this one ends, as plain JSON. The neighbors hold the LSPs. */
import type { Heirloom } from '../protocol/instance.ts';
import type { IsisConfig } from './config.ts';
import type { Greeting } from './hello/adjacency.ts';
import type { IsisInstance } from './instance.ts';
import type { Levels } from './wire/ids.ts';

export interface SavedAdjacency {
  readonly greeting: Greeting;
  readonly levels: Levels;
  readonly bfdIsUp: boolean;
  readonly isSuppressed: boolean;
}

export interface SavedCircuit {
  readonly name: string;
  /** The link and its settings, as far as adjacencies rest on them. */
  readonly footing: string;
  readonly pseudonode: number;
  readonly adjacencies: readonly SavedAdjacency[];
}

export interface IsisCheckpoint extends Heirloom {
  readonly systemId: string;
  readonly circuits: readonly SavedCircuit[];
}

export function checkpointOf({ config, circuits, resync }: IsisInstance): IsisCheckpoint | undefined {
  const active = [...circuits.values()].filter((circuit) => circuit.adjacencies.some(({ isUp }) => isUp));
  if (config.restart === 'cold' || active.length === 0 || resync.mode === 'starting') return undefined;
  return {
    systemId: config.systemId,
    holdMs:
      1000 *
      Math.max(...active.flatMap(({ hellos }) => hellos.map(({ promisedSeconds }) => promisedSeconds))),
    circuits: active.map(({ name, footing, pseudonode, adjacencies }) => ({
      name,
      footing: footing!,
      pseudonode,
      adjacencies: adjacencies
        .filter(({ isUp }) => isUp)
        .map(({ greeting, levels, isSuppressed, bfd }) => ({
          greeting,
          levels,
          isSuppressed,
          bfdIsUp: bfd?.state === 'up',
        })),
    })),
  };
}

export function usableCheckpoint(
  checkpoint: IsisCheckpoint | undefined,
  config: IsisConfig,
): IsisCheckpoint | undefined {
  return config.restart !== 'cold' && checkpoint?.systemId === config.systemId ? checkpoint : undefined;
}
