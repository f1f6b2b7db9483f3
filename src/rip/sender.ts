/** Packs one interface's responses, and paces them. An entry is read from the table only when its packet leaves. */
import type { Address } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { Timer } from '../protocol/host.ts';
import type { RipInterface } from './interface.ts';
import { type Entry, RESPONSE } from './wire/message.ts';

export interface Target {
  readonly source: Address;
  readonly address: Address;
  readonly port: number;
}

export interface Job {
  /** Of jobs with one key, only one waits. */
  readonly key: string;
  readonly prefixes: Iterable<Prefix>;
  readonly targets: () => readonly Target[];
}

/** 3,200 packets a second, which the default socket buffer of a busy peer survives. */
const BURST = { packets: 16, intervalMs: 5 };

export class Sender {
  private queue: { key: string; packets: Iterator<void> }[] = [];
  private readonly timer: Timer;

  constructor(private readonly port: RipInterface) {
    this.timer = port.instance.host.clock.timer(() => this.sendBurst());
  }

  get backlog(): number {
    return this.queue.length;
  }

  has(key: string): boolean {
    return this.queue.some((job) => job.key === key);
  }

  /** An urgent job goes before those that wait. */
  add(job: Job, isUrgent = false): void {
    if (this.has(job.key)) return;
    this.queue.splice(isUrgent ? 0 : this.queue.length, 0, { key: job.key, packets: this.packetsOf(job) });
    if (!this.timer.running) this.sendBurst();
  }

  /** Without pacing. */
  flush(): void {
    for (const { packets } of this.queue.splice(0)) while (!packets.next().done);
  }

  stop(): void {
    this.queue = [];
    this.timer.stop();
  }

  private sendBurst(): void {
    const { outputDelayMs } = this.port.instance.config;
    const most = outputDelayMs === undefined ? BURST.packets : 1;
    let sent = 0;
    while (sent < most && this.queue.length > 0) {
      if (this.queue[0]!.packets.next().done) this.queue.shift();
      else sent++;
    }
    if (sent > 0) this.timer.start(outputDelayMs ?? BURST.intervalMs);
  }

  /** Yields after each packet. */
  private *packetsOf({ prefixes, targets }: Job): Generator<void> {
    const { port } = this;
    const { dialect } = port.instance;
    let entries: Entry[] = [];
    let room = port.capacity;
    const send = (): void => {
      port.send(RESPONSE, dialect.write(entries), targets());
      [entries, room] = [[], port.capacity];
    };
    for (const prefix of prefixes) {
      let entry = port.view.entryFor(prefix);
      if (entry && dialect.room(entry, entries.at(-1)) > room) {
        yield send();
        entry = port.view.entryFor(prefix);
      }
      if (!entry) continue;
      room -= dialect.room(entry, entries.at(-1));
      entries.push(entry);
    }
    if (entries.length > 0) yield send();
  }
}
