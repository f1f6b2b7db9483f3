/** `riftctl show kernel`. */
import { type Get, resource, ROUTING } from './data.ts';
import { tableOf } from './cells.ts';

interface Kernel {
  readonly status?: {
    readonly vrf?: string;
    readonly table?: number;
    readonly 'uses-nexthop-objects'?: boolean;
    readonly 'plain-routes-cause'?: string;
    readonly 'fabric-source'?: readonly string[];
  };
  readonly statistics?: Readonly<Record<string, string | number>>;
}

export async function fetchKernel(get: Get): Promise<Kernel> {
  return (await resource<Kernel>(get, `${ROUTING}/riftd:kernel`)) ?? {};
}

export function kernelTable({ status = {}, statistics = {} }: Kernel): string {
  const table = tableOf(
    ['VRF', 'TABLE', 'NEXT HOPS', 'SOURCE', 'WRITTEN', 'REFUSED', 'REPAIRS'],
    [
      [
        status.vrf,
        status.table,
        status['uses-nexthop-objects'] ? 'shared groups' : 'in each route',
        status['fabric-source']?.join(', '),
        statistics['routes-written'],
        statistics['routes-refused'],
        statistics.repairs,
      ],
    ],
  );
  const cause = status['plain-routes-cause'];
  return cause === undefined ? table : `${table}\n\nNo nexthop objects are used: ${cause}.`;
}
