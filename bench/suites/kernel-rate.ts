/** Routes a second from the RIB into the kernel, beside a loop in C. The method is in docs/performance.md. */
import { setTimeout as pause } from 'node:timers/promises';
import type { Lab } from '../../src/lab/lab.ts';
import type { LabNode } from '../../src/lab/node.ts';
import { addNexthop, GATEWAY, routeAdd, withRouter } from '../i2rs-client.ts';
import { type Arrivals, timeArrivals } from '../kernel.ts';
import { compiled } from '../program.ts';
import { inTurns, present, seriesOf, type Suite } from '../suite.ts';

const ROUTES = 100_000;
const C_LOOP = 'C loop';
/** For the daemon to clear up after the RPC. */
const REST_MS = 1000;

/** The routes wait until their gateway can be reached. */
async function fromRib(lab: Lab, router: LabNode): Promise<Arrivals> {
  await router.ip(['address flush dev primary']);
  await addNexthop(router, 1, { 'nexthop-base': { 'ipv4-address': GATEWAY.primary } });
  await router.output(routeAdd(lab, router, ROUTES, { 'nexthop-id': 1 }));
  await pause(REST_MS);
  return timeArrivals(lab, router, 'primary', ROUTES, () =>
    router.ip(['address add 192.0.2.1/30 dev primary']),
  );
}

async function fromLoop(lab: Lab, router: LabNode): Promise<Arrivals> {
  await router.ip([`nexthop add id 1 via ${GATEWAY.primary} dev primary`]);
  const loop = compiled(lab, 'route-loop');
  return timeArrivals(lab, router, 'primary', ROUTES, () => router.output([loop, String(ROUTES), '1']));
}

export const kernelRate: Suite = async (options) => {
  const ways = [
    { name: 'riftd', measure: () => withRouter(true, fromRib) },
    { name: C_LOOP, measure: () => withRouter(false, fromLoop) },
  ];
  const all = await inTurns(present(ways, options), options.starts, ({ measure }) => measure());
  const rate = (milliseconds: number): number => (1000 * ROUTES) / milliseconds;
  const series = [
    ...seriesOf(all, ({ first, last }) => rate(last - first)),
    { name: 'riftd, with resolving', samples: all[0]!.outcomes.map(({ any, last }) => rate(last - any)) },
  ];
  const title = 'Routes from the RIB into the kernel';
  return [
    {
      id: 'kernel-rate',
      title,
      unit: 'a second',
      moreIsBetter: true,
      series,
      targets: [{ against: C_LOOP, ratio: 0.6 }],
    },
  ];
};
