/** What the routing worker and the BFD worker say to each other. A `client` is one call of `Bfd.open`. */
import type { BfdRequest, BfdTimers } from '../protocol/bfd.ts';
import type { BfdReport, BfdState } from '../protocol/bfd-report.ts';
import type { LogLine } from './messages.ts';

export type ToBfd =
  | {
      readonly type: 'open';
      readonly client: number;
      readonly request: Omit<BfdRequest, 'changed'>;
      readonly linkName: string | undefined;
    }
  | { readonly type: 'timers'; readonly client: number; readonly timers: BfdTimers }
  | { readonly type: 'close'; readonly client: number }
  | { readonly type: 'report' }
  | { readonly type: 'stop' };

export type FromBfd =
  | { readonly type: 'changed'; readonly client: number; readonly state: BfdState; readonly failed: boolean }
  | { readonly type: 'report'; readonly report: BfdReport }
  | { readonly type: 'log'; readonly lines: readonly LogLine[] };
