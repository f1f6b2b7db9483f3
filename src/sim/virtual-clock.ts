/** Time that jumps to the next deadline. Events at the same instant run in the order in which they were scheduled. */
import type { Clock, Timer } from '../protocol/host.ts';

interface Event {
  readonly at: number;
  readonly order: number;
  /** Absent once cancelled. */
  task: (() => void) | undefined;
}

/** The wall time at which every simulation starts: the beginning of 2025. */
const EPOCH = 1_735_689_600_000;

const precedes = (a: Event, b: Event): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);

export class VirtualClock implements Clock {
  private time = 0;
  private scheduled = 0;
  /** A binary heap. */
  private readonly events: Event[] = [];

  now(): number {
    return this.time;
  }

  wallTime(): number {
    return EPOCH + this.time;
  }

  defer(task: () => void): void {
    this.after(0, task);
  }

  timer(expired: () => void): Timer {
    let event: Event | undefined;
    const stop = (): void => {
      if (event) event.task = undefined;
      event = undefined;
    };
    const fire = (): void => {
      event = undefined;
      expired();
    };
    const start = (delayMs: number): void => {
      stop();
      event = this.after(delayMs, fire);
    };
    return {
      get running(): boolean {
        return event !== undefined;
      },
      start,
      stop,
    };
  }

  after(delayMs: number, task: () => void): Event {
    const { events } = this;
    const event = { at: this.time + Math.max(0, delayMs), order: this.scheduled++, task };
    let position = events.length;
    for (
      let parent = (position - 1) >> 1;
      position > 0 && precedes(event, events[parent]!);
      parent = (position - 1) >> 1
    ) {
      events[position] = events[parent]!;
      position = parent;
    }
    return (events[position] = event);
  }

  advance(durationMs: number): void {
    const end = this.time + durationMs;
    while (this.events.length > 0 && this.events[0]!.at <= end) {
      const { at, task } = this.takeFirst();
      this.time = at;
      task?.();
    }
    this.time = end;
  }

  private takeFirst(): Event {
    const { events } = this;
    const first = events[0]!;
    const last = events.pop()!;
    if (events.length === 0) return first;
    let position = 0;
    for (let child = 1; child < events.length; child = 2 * position + 1) {
      if (child + 1 < events.length && precedes(events[child + 1]!, events[child]!)) child++;
      if (!precedes(events[child]!, last)) break;
      events[position] = events[child]!;
      position = child;
    }
    events[position] = last;
    return first;
  }
}
