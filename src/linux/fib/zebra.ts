/**
 * FRR's zebra remembers other programs' nexthop groups, and undoes a rewrite of one. Told not to, it keeps a stale
 * picture of them. So beside zebra, each of our routes spells out its hops.
 */
import { readFileSync } from 'node:fs';
import type { Clock } from '../../protocol/host.ts';

export const RTPROT_ZEBRA = 11;
/** With bgp, isis, ospf and the other numbers under which it installs its clients' routes. */
export const isZebras = (protocol: number): boolean =>
  protocol === RTPROT_ZEBRA || (protocol >= 186 && protocol <= 198);
export const ZEBRA_RUNS = "FRR's zebra runs here, and undoes changes to other programs' nexthop groups";

const LOOK_EVERY_MS = 5000;
/** Its sockets for vtysh and for its clients. Unlike a process, a socket belongs to one network namespace. */
const SOCKETS = /\/(zebra\.vty|zserv\.api)$/m;

export function zebraRuns(): boolean {
  try {
    return SOCKETS.test(readFileSync('/proc/thread-self/net/unix', 'latin1'));
  } catch {
    // It then gives itself away when it first takes one of our groups.
    return false;
  }
}

/** Calls back once, if zebra starts. */
export function watchForZebra(clock: Clock, started: () => void): void {
  const timer = clock.timer(() => (zebraRuns() ? started() : timer.start(LOOK_EVERY_MS)));
  timer.start(LOOK_EVERY_MS);
}
