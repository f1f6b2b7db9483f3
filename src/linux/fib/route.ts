import type { Address } from '../../net/address.ts';
import type { Prefix } from '../../net/prefix.ts';
import { type KernelSettings, metricOf } from '../kernel-settings.ts';
import type { Group } from './group.ts';

/** One of our routes: what it should be, and what the kernel has of it. */
export class Route {
  wanted: Group | undefined;
  /** What it points at in the kernel, if it is there. */
  held: Group | undefined;
  /** The metric that it has there, which lags behind a change of the settings. */
  heldMetric = 0;
  /** The preferred source that it has there. */
  heldSource: Address | undefined;
  queued = false;
  /** An earlier run left it, and it stays as it is until it is asked for or swept. */
  unclaimed = false;
  /** The last audit since whose start the kernel has confirmed `held`. */
  confirmedIn = 0;

  constructor(readonly prefix: Prefix) {}

  /** What a write would point it at. Without one, a write deletes it. */
  get target(): Group | undefined {
    return this.wanted?.usable ? this.wanted : undefined;
  }

  currentMetric(settings: KernelSettings): number {
    return this.held ? this.heldMetric : this.wantedMetric(settings);
  }

  /** Only its metric is wrong. Next hops are put right first, as the move may be refused for long. */
  isMoving(settings: KernelSettings): boolean {
    return (
      this.held !== undefined && this.held === this.wanted && this.heldMetric !== this.wantedMetric(settings)
    );
  }

  metricToWrite(settings: KernelSettings): number {
    return this.isMoving(settings) ? this.wantedMetric(settings) : this.currentMetric(settings);
  }

  private wantedMetric(settings: KernelSettings): number {
    return metricOf(this.prefix, settings);
  }
}
