/** Not every kernel has VRFs, so these use descriptions of links. `npm run qemu` has real ones. */
import { expect, test } from 'vitest';
import { Ownership } from '../../src/linux/ownership.ts';

function ownerIn(vrf, tables: Record<string, number>) {
  const devices = Object.entries(tables).map(([name, vrfTable], at) => ({ name, vrfTable, index: at + 2 }));
  const links = {
    histories: () => devices.map((link) => ({ link })),
    vrfTables: new Set(Object.values(tables)),
  };
  return new Ownership(links, 201, vrf);
}

test('no route or nexthop has two owners among the riftd of one namespace', () => {
  const tables = { red: 10, blue: 4_000_000_000 };
  const owners = [undefined, 'red', 'blue'].map((vrf) => ownerIn(vrf, tables));
  for (const owner of owners) {
    const [route, nexthop] = [{ table: owner.mainTable }, { id: owner.firstNexthopId + 1 }];
    expect(owners.filter((each) => each.hasRoute({ ...route, protocol: 201 }))).toEqual([owner]);
    expect(owners.filter((each) => each.hasNexthop({ ...nexthop, protocol: 201 }))).toEqual([owner]);
    expect(nexthop.id).toBeLessThan(2 ** 32);
  }
});

test('a VRF that shares its table is refused, and one that shares nexthop IDs is known', () => {
  expect(() => ownerIn('red', { red: 254 })).toThrow(/shares the table 254/);
  expect(() => ownerIn('red', { red: 10, blue: 10 })).toThrow(/with the VRF blue/);
  expect(ownerIn('red', { red: 10, blue: 4011 }).twin).toBe('blue');
  expect(ownerIn('red', { red: 10, blue: 20 }).twin).toBeUndefined();
});
