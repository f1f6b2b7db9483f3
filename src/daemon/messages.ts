/** What the main thread and the routing worker say to each other. */
import type { Query } from '../management/datastore.ts';
import type { Page } from '../management/pages.ts';
import type { Notification } from '../management/service.ts';
import { BadInput, Failure } from '../text/failure.ts';
import { type Invocation, MissingData, NoSuchTarget } from '../protocol/operations.ts';
import type { LogFields } from '../protocol/host.ts';
import type { Metric } from '../protocol/monitoring.ts';
import type { StateNode } from '../protocol/state.ts';
import type { settingsOf } from './configuration.ts';

/** From the least severe to the most. */
export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LogLine {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: LogLevel;
  readonly fields: LogFields;
  readonly message: string;
}

export interface Setup {
  readonly settings: ReturnType<typeof settingsOf>;
  /** The configuration as clients may see it, to be merged with state. */
  readonly configuration: StateNode;
}

export interface Start extends Setup {
  readonly logLevel: LogLevel;
  readonly stateDirectory: string;
  readonly vrf: string | undefined;
}

/** Each of these is answered once. */
export interface Calls {
  start(start: Start): void;
  reconfigure(setup: Setup): void;
  invoke(invocation: Invocation): StateNode | undefined;
  metrics(): Metric[];
  hearNotifications(heard: boolean): void;
  /** Drains, withdraws, and removes our routes. */
  stop(): void;
  /** Leaves the routes and a checkpoint to the next process. */
  handOver(): void;
  /** The first call with a new `reader` begins the query, and each later one continues it. */
  readPage(read: { reader: number; query: Query; ownState?: StateNode }): Page;
  abandonRead(reader: number): void;
}

export type Argument<Name extends keyof Calls> = Parameters<Calls[Name]>[0];

export interface Call<Name extends keyof Calls = keyof Calls> {
  readonly id: number;
  readonly name: Name;
  readonly argument: Argument<Name>;
}

/** The most specific first. */
export const ERROR_KINDS: readonly (new (message: string) => Error)[] = [
  MissingData,
  NoSuchTarget,
  BadInput,
  Failure,
];

export type FromWorker =
  | { readonly type: 'result'; readonly id: number; readonly result: unknown }
  /** An error loses its class between threads, so that goes by its place in `ERROR_KINDS`. */
  | {
      readonly type: 'error';
      readonly id: number;
      readonly message: string;
      readonly kind: number;
      readonly appTag?: string;
    }
  | { readonly type: 'notifications'; readonly notifications: readonly Notification[] }
  | { readonly type: 'log'; readonly lines: readonly LogLine[] };
