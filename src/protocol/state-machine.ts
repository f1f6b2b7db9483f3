/** For each state and event: the state that follows, and the action taken before it is entered. */
export type Transitions<State extends string, Event extends string, Action extends string> = Readonly<
  Record<State, Readonly<Partial<Record<Event, readonly [next: State, action?: Action]>>>>
>;

export interface Behavior<State extends string, Event extends string, Action extends string> {
  readonly actions: Readonly<Record<Action, () => void>>;
  /** Called on a change of state. */
  entered(state: State, previous: State, event: Event): void;
  /** Called for an event that the table has no entry for. */
  unexpected(state: State, event: Event): void;
}

/** Handles events one at a time, in the order in which they were pushed. */
export class StateMachine<State extends string, Event extends string, Action extends string> {
  private readonly queue: Event[] = [];

  constructor(
    private readonly transitions: Transitions<State, Event, Action>,
    private current: State,
    private readonly behavior: Behavior<State, Event, Action>,
  ) {}

  get state(): State {
    return this.current;
  }

  /** Goes on in the state that an earlier process was in, with no action. */
  resume(state: State): void {
    this.current = state;
  }

  /** An event pushed by an action waits until that transition is complete. */
  push(event: Event): void {
    if (this.queue.push(event) > 1) return;
    for (const queued of this.queue) this.handle(queued);
    this.queue.length = 0;
  }

  private handle(event: Event): void {
    const previous = this.current;
    const transition = this.transitions[previous][event];
    if (!transition) return this.behavior.unexpected(previous, event);
    const [next, action] = transition;
    if (action) this.behavior.actions[action]();
    this.current = next;
    if (next !== previous) this.behavior.entered(next, previous, event);
  }
}
