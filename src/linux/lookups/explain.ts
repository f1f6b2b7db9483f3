/** Holds the RIB's explanation of a route against the kernel, which has the last word. */
import { type Address, formatAddress, isLinkLocal, isMulticast } from '../../net/address.ts';
import { formatPrefix, type Prefix, prefixAddress, prefixLength } from '../../net/prefix.ts';
import type { Explanation } from '../../protocol/explanation.ts';
import type { Rib } from '../../rib/rib.ts';
import { listed } from '../../text/words.ts';
import type { KernelLookups } from './lookups.ts';
import { addressesIn, divergenceOf, expectedFor } from './probes.ts';

function ruleNotes(lookups: KernelLookups, address: Address): string[] {
  const priorities = lookups.selectiveRules(address).map(String);
  if (priorities.length === 0) return [];
  return [
    `Packets may go elsewhere by their source, interface or mark: "ip rule" has priority ${listed(priorities)} for that.`,
  ];
}

export function* askKernel(
  rib: Rib,
  lookups: KernelLookups,
  target: Prefix,
  explanation: Explanation,
): Generator<void, Explanation> {
  const address = prefixAddress(target);
  const isHost = prefixLength(target) === 8 * address.length;
  const canAsk = isHost
    ? !isLinkLocal(address) && !isMulticast(address)
    : !addressesIn(rib, target).next().done;
  if (!canAsk) return explanation;
  const divergence = isHost
    ? yield* lookups.divergence(address, expectedFor(rib, address))
    : yield* divergenceOf(rib, lookups, target);
  const note = [...(explanation.note ?? []), ...ruleNotes(lookups, address)];
  if (!divergence) return { ...explanation, note, kernel: { agrees: true } };

  const { kind, fate, cause, cure, route, interfaces } = divergence;
  const subject = isHost ? formatAddress(address) : formatPrefix(target);
  const isPartial =
    !isHost && (kind === 'own-address' || prefixLength(route?.prefix ?? target) > prefixLength(target));
  const outcome = kind === 'dropped' ? cause : `${fate}: ${cause}`;
  return {
    ...explanation,
    summary:
      kind === 'dropped'
        ? `Traffic to ${subject} does not arrive: ${outcome}.`
        : `${isPartial ? 'Some traffic' : 'Traffic'} to ${subject} ${outcome}.`,
    note: [`By riftd's own table: ${explanation.summary}`, ...note, ...(cure ? [`Cure: ${cure}`] : [])],
    kernel: {
      agrees: false,
      prefix: route && formatPrefix(route.prefix),
      table: route?.table,
      protocol: route?.protocol,
      metric: route?.metric,
      interface: interfaces,
    },
  };
}
