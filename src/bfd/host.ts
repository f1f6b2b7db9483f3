import type { Host } from '../protocol/host.ts';

/** The part of a Host that BFD needs. It does not follow links: its clients do, and name them by index. */
export interface BfdHost extends Pick<Host, 'clock' | 'log' | 'notifier' | 'random' | 'openUdp'> {
  linkName(index: number): string;
}
