/** What the router needs of a running protocol. */
import type { Explainer } from './explanation.ts';
import type { Link } from './host.ts';
import type { Monitored } from './monitoring.ts';
import type { StateNode } from './state.ts';

export interface InstanceConfig {
  /** Under which it owns its routes. An instance with another is another instance. */
  readonly owner: string;
}

/** What an instance leaves to the next process, as plain JSON. */
export interface Heirloom {
  /** How long the most patient neighbor waits for the next hello. */
  readonly holdMs: number;
}

/** Of an instance that can go on where the last process ended. */
export interface Resumer {
  /** It has not learned everything again, so the kernel's routes are better than its own. */
  readonly isResuming: boolean;
  endResuming(): void;
  checkpoint(): Heirloom | undefined;
  /** Asks the neighbors to wait for a successor, which takes about so long. */
  handOver(seconds: number): void;
}

export interface ProtocolInstance<Config> extends InstanceConfig, Monitored {
  readonly explainer: Explainer;
  /** Its neighbors' first answers are in the RIB. */
  readonly hasCaughtUp: boolean;
  /** For how much longer a route that the last process had over its links may yet be learned again. */
  readonly relearningMs: number;
  readonly resumer?: Resumer;
  links(): Link[];
  /** Its entry of `control-plane-protocol`. */
  state(): StateNode;
  /** Disturbs only what has changed. */
  reconfigure(config: Config): void;
  /** Turns traffic away. */
  drain(done: () => void): void;
  /** Stops for good, with a last word to the neighbors. */
  retire(): void;
  /** Says nothing to the neighbors, and leaves its routes in the RIB. */
  stop(): void;
}
