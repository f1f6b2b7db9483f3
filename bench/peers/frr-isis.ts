/** FRR's IS-IS at level 2, with no delay before the first SPF. */
import type { LabNode } from '../../src/lab/node.ts';
import { Failure } from '../../src/text/failure.ts';
import type { TopologyNode } from '../../src/topology/topology.ts';
import type { Contender } from './contender.ts';
import { askFrr, frrCommand, missingFrr } from './frr.ts';

function isisConfig({ systemId }: TopologyNode, interfaces: string[]): string[] {
  const dotted = systemId.toString(16).padStart(12, '0').replace(/..../g, '$&.');
  return [
    'router isis fabric',
    // First, or the default of 30 s holds back its own LSP.
    ' lsp-gen-interval 1',
    ` net 49.0001.${dotted}00`,
    ' is-type level-2-only',
    ' spf-delay-ietf init-delay 0 short-delay 50 long-delay 200 holddown 500 time-to-learn 100',
    ...interfaces.flatMap((name) => [
      `interface ${name}`,
      ' ip router isis fabric',
      ' isis network point-to-point',
      ' isis hello-interval 1',
    ]),
  ];
}

export const FRR_ISIS: Contender = {
  name: 'FRR IS-IS',
  missing: missingFrr,
  labOptions: () => ({
    node: (node) => ({
      command: ({ files, interfaces }) =>
        frrCommand(files, { zebra: [], isisd: isisConfig(node, interfaces) }),
    }),
    link: () => ({ addressing: 'ipv4' }),
  }),
};

/** By isisd's own account. */
export async function lastFrrSpfMs(node: LabNode): Promise<number> {
  const duration = /IPv4 route computation:[^]*?last run duration\s*: (\d+) usec/.exec(
    await askFrr(node, 'show isis summary'),
  );
  if (!duration) throw new Failure('isisd did not tell how long its SPF took');
  return Number(duration[1]) / 1000;
}
