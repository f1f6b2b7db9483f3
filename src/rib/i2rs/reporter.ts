/** Notifies clients when a route's status has changed, which only the kernel's answer can tell. */
import type { Host } from '../../protocol/host.ts';
import { SlicedWork } from '../../protocol/sliced-work.ts';
import type { ClientRib } from './client-rib.ts';
import { routeChange } from './model/notifications.ts';
import { type Status, type StatusContext, STATUSES, statusOf } from './status.ts';
import type { ClientRoute } from './table.ts';

const ROUTES_PER_SLICE = 2048;

export class Reporter {
  private watched: { rib: ClientRib; routes: ClientRoute[] }[] = [];
  private readonly work: SlicedWork;

  /** While `isBusy`, a status may be a passing one. */
  constructor(
    private readonly host: Host,
    private readonly context: StatusContext,
    private readonly isBusy: () => boolean,
  ) {
    this.work = new SlicedWork(host.clock, () => this.report());
  }

  watch(rib: ClientRib, route: ClientRoute): void {
    if (route.watched) return;
    route.watched = true;
    const latest = this.watched.at(-1);
    if (latest?.rib === rib) latest.routes.push(route);
    else this.watched.push({ rib, routes: [route] });
  }

  /** Unless the kernel has `settled`, a route on its way there shows that it is too early. */
  check(settled: boolean): void {
    const [rib, route] = [this.watched.at(-1)?.rib, this.watched.at(-1)?.routes.at(-1)];
    const isOnItsWay =
      route && rib!.routes.get(route.index) === route && statusOf(route, this.context).name === 'pending';
    if (isOnItsWay && !settled) return;
    if (this.watched.length > 0 && !this.isBusy()) this.work.request();
  }

  stop(): void {
    this.work.stop();
  }

  private *report(): Generator<void> {
    let count = 0;
    for (const { rib, routes } of this.watched.splice(0)) {
      for (const route of routes) {
        // Waiting here keeps the notifications in order.
        while (this.isBusy()) yield;
        route.watched = false;
        if (!this.reportOn(rib, route)) this.watch(rib, route);
        if (++count % ROUTES_PER_SLICE === 0) yield;
      }
    }
  }

  /** Tells whether the status will last until something else changes. */
  private reportOn(rib: ClientRib, route: ClientRoute): boolean {
    const status: Status =
      rib.routes.get(route.index) === route ? statusOf(route, this.context) : { name: 'deleted' };
    // A rival that comes or goes behind it is no news.
    const code = STATUSES.indexOf(status.name === 'preferred' ? 'installed' : status.name);
    if (status.name !== 'pending' && code !== route.reported) {
      if (this.host.notifier.isHeard)
        this.host.notifier.send(routeChange(rib, route, status, STATUSES[route.reported]!));
      route.reported = code;
    }
    return status.name !== 'pending' && status.name !== 'refused';
  }
}
