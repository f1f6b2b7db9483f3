/**
 * The kernel rules that lead packets to the tables. Further RIBs come before the main one, by name. Within a
 * RIB, the incoming interface counts first, then the longest source, and then the destination alone.
 */
import { FAMILIES } from '../../net/address.ts';
import { type Prefix, prefixLength } from '../../net/prefix.ts';
import { MAIN_TABLE, type ReversePathCheck, type Rule } from '../../protocol/steering.ts';
import type { ClientRib } from './client-rib.ts';
import { MOST_RIBS } from './config.ts';
import type { Table } from './table.ts';

const FIRST_PRIORITY = 1000;
const BAND = 300;

/** Each leaves the next priority free for what the table throws. */
function rankOf({ place }: Table): number {
  if (place.interface !== undefined) return 0;
  return 2 * (place.source === undefined ? 130 : 129 - prefixLength(place.source));
}

export function rulesOf(
  ribs: readonly ClientRib[],
  interfaces: readonly string[],
  thrown: ReadonlyMap<Table, readonly Prefix[]>,
): Rule[] {
  const further = ribs
    .filter(({ isMain }) => !isMain)
    .map(({ name }) => name)
    .sort();
  return ribs.flatMap(({ name, family, isMain, tables }) =>
    tables.flatMap((table): Rule[] => {
      const { id, source, interface: incoming } = table.place;
      if (family === 'mpls' || id === MAIN_TABLE) return [];
      const priority = FIRST_PRIORITY + BAND * (isMain ? MOST_RIBS : further.indexOf(name)) + rankOf(table);
      return (isMain || incoming !== undefined ? [incoming] : interfaces).flatMap((link) => {
        const rule = { family, priority, source, interface: link, table: id! };
        const toMain = (destination: Prefix): Rule => ({
          ...rule,
          priority: priority + 1,
          destination,
          table: MAIN_TABLE,
        });
        return [rule, ...(thrown.get(table) ?? []).map(toMain)];
      });
    }),
  );
}

/** A main RIB's check covers every link, and a further one's the links that are tied to it. */
export function reversePathChecksOf(
  ribs: readonly Pick<ClientRib, 'family' | 'isMain' | 'checksReversePath'>[],
  interfaces: readonly string[],
): ReversePathCheck[] {
  return FAMILIES.flatMap((family) => {
    const checking = ribs.filter((rib) => rib.family === family && rib.checksReversePath);
    if (checking.some(({ isMain }) => isMain)) return [{ family }];
    return checking.length > 0 && interfaces.length > 0 ? [{ family, interfaces }] : [];
  });
}
