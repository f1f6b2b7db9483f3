/** The LSPs of one level, as the bytes that arrived, and their ageing (RFC 1142 section 7.3.16). */
import type { Clock, Timer } from '../../protocol/host.ts';
import { readSeal } from '../wire/authentication.ts';
import type { LspId } from '../wire/ids.ts';
import { LSP_FIELD, type LspVersion } from '../wire/pdu.ts';

export const MAX_AGE_SECONDS = 1200;
export const ZERO_AGE_SECONDS = 60;
/** What an LSP costs beside its bytes. */
const OVERHEAD = 256;
const SWEEP_GAP_MS = 1000;

export interface Lsp extends Omit<LspVersion, 'lifetime'> {
  /** The lifetime in them is outdated. */
  readonly bytes: Buffer;
  readonly isPurged: boolean;
  /** When it expires, or once purged, is forgotten. */
  readonly endsAt: number;
}

export type Recency = 'newer' | 'older' | 'same' | 'confused';

/** Of a received version against the stored one. */
export function compare(received: LspVersion, stored: Lsp | undefined): Recency {
  if (!stored) return 'newer';
  if (received.sequence !== stored.sequence) return received.sequence > stored.sequence ? 'newer' : 'older';
  if ((received.lifetime === 0) !== stored.isPurged) return stored.isPurged ? 'older' : 'newer';
  return stored.isPurged || received.checksum === stored.checksum ? 'same' : 'confused';
}

/** Apart from the digest, which covers the sequence number. */
export function saysTheSame(a: Buffer, b: Buffer): boolean {
  if (a.length !== b.length) return false;
  const { at, end } = readSeal(a) ?? { at: a.length, end: a.length };
  return (
    a.compare(b, LSP_FIELD.flags, at, LSP_FIELD.flags, at) === 0 && a.compare(b, end, b.length, end) === 0
  );
}

export class Database {
  readonly lsps = new Map<LspId, Lsp>();
  /** What counts against the limit. */
  size = 0;

  private readonly sweeper: Timer;
  private sweepAt = Infinity;
  private sorted: LspId[] | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly expired: (lsp: Lsp) => void,
  ) {
    this.sweeper = clock.timer(() => this.sweep());
  }

  /** In order. The array never changes. */
  get ids(): readonly LspId[] {
    return (this.sorted ??= [...this.lsps.keys()].sort());
  }

  *between(first: LspId, last: LspId): Generator<Lsp> {
    const { ids } = this;
    let [low, high] = [0, ids.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ids[middle]! < first) low = middle + 1;
      else high = middle;
    }
    for (; low < ids.length && ids[low]! <= last; low++) yield this.lsps.get(ids[low]!)!;
  }

  /** One that is not purged never shows zero. */
  versionOf({ id, sequence, checksum, isPurged, endsAt }: Lsp): LspVersion {
    return {
      id,
      sequence,
      checksum,
      lifetime: isPurged ? 0 : Math.max(1, Math.floor((endsAt - this.clock.now()) / 1000)),
    };
  }

  /** By how much `size` would grow. */
  growth(id: LspId, bytes: Uint8Array): number {
    return bytes.length - (this.lsps.get(id)?.bytes.length ?? -OVERHEAD);
  }

  store(lsp: Lsp): void {
    this.size += this.growth(lsp.id, lsp.bytes);
    if (!this.lsps.has(lsp.id)) this.sorted = undefined;
    this.lsps.set(lsp.id, lsp);
    this.sweepBy(lsp.endsAt);
  }

  remove({ id, bytes }: Lsp): void {
    this.size -= bytes.length + OVERHEAD;
    this.sorted = undefined;
    this.lsps.delete(id);
  }

  stop(): void {
    this.sweeper.stop();
  }

  private sweepBy(time: number): void {
    if (time >= this.sweepAt) return;
    this.sweepAt = time;
    this.sweeper.start(Math.max(SWEEP_GAP_MS, time - this.clock.now()));
  }

  private sweep(): void {
    const now = this.clock.now();
    let next = (this.sweepAt = Infinity);
    for (const lsp of this.lsps.values()) {
      if (lsp.endsAt > now) next = Math.min(next, lsp.endsAt);
      else if (lsp.isPurged) this.remove(lsp);
      else this.expired(lsp);
    }
    this.sweepBy(next);
  }
}
