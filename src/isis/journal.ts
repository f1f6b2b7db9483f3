/** An instance's notifications, and its logs of SPF runs and of LSPs (RFC 9130). */
import type { StateNode } from '../protocol/state.ts';
import type { Circuit } from './circuit.ts';
import type { IsisInstance } from './instance.ts';
import { withoutPassword } from './wire/authentication.ts';
import { formatId, type Level, type Levels } from './wire/ids.ts';
import type { LspVersion } from './wire/pdu.ts';

/** Whether the model wants five seconds between two. */
const IS_THROTTLED = {
  'adjacency-state-change': false,
  'area-mismatch': true,
  'attempt-to-exceed-max-sequence': false,
  'authentication-failure': true,
  'authentication-type-failure': true,
  'corrupted-lsp-detected': false,
  'database-overload': false,
  'id-len-mismatch': true,
  'if-state-change': false,
  'lsp-error-detected': true,
  'lsp-generation': true,
  'lsp-received': true,
  'lsp-too-large': true,
  'max-area-addresses-mismatch': true,
  'own-lsp-purge': false,
  'protocols-supported-mismatch': true,
  'rejected-adjacency': true,
  'sequence-number-skipped': false,
  'version-skew': true,
} as const;
export type NotificationName = keyof typeof IS_THROTTLED;

const THROTTLE_MS = 5000;
const LOG_LENGTH = 64;

export type Trigger = Pick<LspVersion, 'id' | 'sequence'>;

export interface SpfEvent {
  readonly level: Level;
  readonly isFull: boolean;
  readonly scheduledAt: number;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly triggers: readonly Trigger[];
}

export interface LspEvent extends Trigger {
  readonly level: Level;
  readonly at: number;
  readonly isRefresh: boolean;
}

class WrappingLog<Event> {
  readonly entries: { readonly serial: number; readonly event: Event }[] = [];
  private serial = 0;

  add(event: Event): void {
    if (this.entries.push({ serial: ++this.serial >>> 0, event }) > LOG_LENGTH) this.entries.shift();
  }
}

export const levelName = (levels: Levels): string | undefined =>
  [undefined, 'level-1', 'level-2', 'level-all'][levels];
export const rawPdu = (pdu: Uint8Array): StateNode => ({
  'raw-pdu': withoutPassword(pdu).toString('base64'),
});
export const lspIdLeaf = ({ id }: Pick<LspVersion, 'id'>): StateNode => ({ 'lsp-id': formatId(id) });

export class Journal {
  readonly spfLog = new WrappingLog<SpfEvent>();
  readonly lspLog = new WrappingLog<LspEvent>();
  readonly countingSince: number;
  private readonly sentAt = new Map<NotificationName, number>();

  constructor(private readonly instance: IsisInstance) {
    this.countingSince = instance.host.clock.wallTime();
  }

  /** In hundredths of a second since the instance started. */
  timestamp(at: number = this.instance.host.clock.now()): number {
    return Math.floor((at - this.instance.startedAt) / 10) >>> 0;
  }

  notify(name: NotificationName, circuit: Circuit | undefined, members: () => StateNode): void {
    const { host, config } = this.instance;
    if (!host.notifier.isHeard) return;
    const now = host.clock.now();
    if (IS_THROTTLED[name] && now - (this.sentAt.get(name) ?? -Infinity) < THROTTLE_MS) return;
    this.sentAt.set(name, now);
    const place = circuit && {
      'interface-name': circuit.name,
      'interface-level': levelName(circuit.settings.levels),
      'extended-circuit-id': circuit.link?.index,
    };
    host.notifier.send({
      [`ietf-isis:${name}`]: {
        'routing-protocol-name': config.name,
        'isis-level': levelName(config.levels),
        ...place,
        ...members(),
      },
    });
  }
}
