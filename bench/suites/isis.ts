/** riftd's IS-IS beside FRR's, on top of a large fabric. The method is in docs/performance.md. */
import { formatId } from '../../src/isis/wire/ids.ts';
import { FEEDER } from '../feed/fabric.ts';
import { FedDaemon } from '../feed/fed-daemon.ts';
import type { Contender } from '../peers/contender.ts';
import { FRR_ISIS } from '../peers/frr-isis.ts';
import { inTurns, present, seriesOf, type Suite } from '../suite.ts';
import { megabytesOf } from '../usage.ts';

const SIZE = { leaves: 4096, prefixesPerLeaf: 10 };

/** Every timer is at its default. */
const SETTINGS = {
  'level-type': 'level-2',
  'area-address': ['49.0001'],
  interfaces: { interface: [{ name: FEEDER, 'interface-type': 'point-to-point' }] },
};

const RIFTD_ISIS: Contender = {
  name: 'riftd',
  labOptions: () => ({
    node: ({ systemId }) => ({
      amend: (protocol) =>
        protocol.type === 'ietf-isis:isis'
          ? {
              ...protocol,
              'ietf-isis:isis': {
                ...SETTINGS,
                'system-id': formatId(systemId.toString(16).padStart(12, '0')),
              },
            }
          : undefined,
    }),
    link: () => ({ addressing: 'ipv4' }),
  }),
};

async function measure(fed: FedDaemon, rounds: number): Promise<{ losses: number[]; megabytes: number }> {
  const losses = await fed.loseLeaves(rounds);
  return { losses, megabytes: megabytesOf(fed.node, 'Pss') };
}

export const isis: Suite = async (options) => {
  const all = await inTurns(present([RIFTD_ISIS, FRR_ISIS], options), 1, (contender) =>
    FedDaemon.run(contender, 'isis', SIZE, (fed) => measure(fed, options.rounds)),
  );
  return [
    {
      id: 'isis-leaf-lost',
      title: 'IS-IS, one of 4,096 leaves is lost: from the packet to the last kernel change',
      unit: 'ms',
      series: seriesOf(all, ({ losses }) => losses),
      targets: [{ against: FRR_ISIS.name, ratio: 10 }],
    },
    {
      id: 'isis-memory',
      title: 'IS-IS, 4,096 leaves: PSS',
      unit: 'MB',
      series: seriesOf(all, ({ megabytes }) => megabytes),
      targets: [{ against: FRR_ISIS.name, ratio: 1 / 1.5 }],
    },
  ];
};
