/** What the routing worker and the BFD worker say to each other. A `client` is one call of `Bfd.open`. */
import type { BfdAuthenticationRule, BfdRequest, BfdTimers } from '../protocol/bfd.ts';
import type { BfdReport, BfdState } from '../protocol/bfd-report.ts';
import type { StateNode } from '../protocol/state.ts';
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
  | { readonly type: 'authenticate'; readonly rules: readonly BfdAuthenticationRule[] }
  | { readonly type: 'report' }
  | { readonly type: 'stop' };

export type FromBfd =
  | { readonly type: 'changed'; readonly client: number; readonly state: BfdState; readonly failed: boolean }
  | { readonly type: 'report'; readonly report: BfdReport }
  | { readonly type: 'notification'; readonly event: StateNode }
  | { readonly type: 'log'; readonly lines: readonly LogLine[] };
