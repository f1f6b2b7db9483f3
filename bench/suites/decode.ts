/** Decoding TIEs, beside Apache Thrift. The method is in docs/performance.md. */
import { outcomeOf, outputOf, startProgram } from '../../src/lab/programs.ts';
import { FAMILIES } from '../../src/net/address.ts';
import { script } from '../program.ts';
import { inTurns, present, seriesOf, type Suite } from '../suite.ts';

const APACHE = 'TBinaryProtocol';

export const decode: Suite = async (options) => {
  const all = await inTurns(
    present([{ name: 'riftd' }, { name: APACHE }], options),
    options.starts,
    async ({ name }) => {
      const decoder = startProgram(script('decoder', name));
      return JSON.parse(outputOf(await outcomeOf(decoder), `decode with ${name}`)) as number[][];
    },
  );
  return FAMILIES.map((family, index) => ({
    id: `decode-ipv${family}`,
    title: `Decoding TIEs of 40 IPv${family} prefixes`,
    unit: 'a second',
    moreIsBetter: true,
    series: seriesOf(all, (rates) => rates[index]!),
    targets: [{ against: APACHE, ratio: 15 }],
  }));
};
