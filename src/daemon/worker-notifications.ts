/** Carries notifications from the routing worker to the main thread, in batches. */
import type { Notification } from '../management/service.ts';
import type { Notifier } from '../protocol/host.ts';
import type { StateNode } from '../protocol/state.ts';

const BATCH_SIZE = 1024;

export class WorkerNotifications implements Notifier {
  isHeard = false;
  private batch: Notification[] = [];

  constructor(private readonly post: (notifications: Notification[]) => void) {}

  send(event: StateNode): void {
    if (!this.isHeard) return;
    const count = this.batch.push({ time: Date.now(), event });
    if (count === 1) setImmediate(() => this.flush());
    else if (count === BATCH_SIZE) this.flush();
  }

  private flush(): void {
    if (this.batch.length > 0) this.post(this.batch);
    this.batch = [];
  }
}
