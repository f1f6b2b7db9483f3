/** Counts the packets that an interface discards, and logs each reason at most once a minute. */
import type { Host, LogFields } from './host.ts';
import type { Labels } from './monitoring.ts';

export interface DropRecord {
  packets: number;
  /** Of the latest. */
  detail: string;
  at: number;
  loggedAt: number;
}

const LOG_INTERVAL_MS = 60_000;

export class Drops<Reason extends string> {
  readonly byReason = new Map<Reason, DropRecord>();

  constructor(
    private readonly host: Host,
    private readonly message: string,
    private readonly place: LogFields,
  ) {}

  get total(): number {
    return [...this.byReason.values()].reduce((sum, { packets }) => sum + packets, 0);
  }

  add(reason: Reason, detail: string): void {
    const at = this.host.clock.now();
    const { packets = 0, loggedAt = -Infinity } = this.byReason.get(reason) ?? {};
    const isLogged = at - loggedAt >= LOG_INTERVAL_MS;
    this.byReason.set(reason, { packets: packets + 1, detail, at, loggedAt: isLogged ? at : loggedAt });
    if (isLogged) this.host.log.warn({ ...this.place, reason, detail }, this.message);
  }

  /** For a metric: the packets by reason. */
  values(labels: Labels): [Labels, number][] {
    return Array.from(this.byReason, ([reason, { packets }]) => [{ ...labels, reason }, packets]);
  }

  /** The detail of the latest, if it is no older. */
  recent(reason: Reason, withinMs: number): string | undefined {
    const record = this.byReason.get(reason);
    return record && this.host.clock.now() - record.at < withinMs ? record.detail : undefined;
  }
}
