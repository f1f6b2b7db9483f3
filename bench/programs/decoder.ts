/** Prints how many TIEs a second the decoder in its argument reads, for each family. */
import assert from 'node:assert';
import { FAMILIES } from '../../src/net/address.ts';
import { prefixFamily } from '../../src/net/prefix.ts';
import { decodePacket } from '../../src/rift/wire/packet.ts';
import { toWirePrefix } from '../../src/rift/wire/prefixes.ts';
import { type ProtocolPacket, TieDirectionType } from '../../src/rift/wire/schema.generated.ts';
import { DescribedFabric, encodeTie } from '../../src/sim/spf-bench/described-fabric.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { decodeWithApache } from '../peers/apache-thrift.ts';
import { answer } from './orders.ts';

const SAMPLES = 5;
const SAMPLE_MS = 200;
const BATCH = 100;

const decode = process.argv[2] === 'riftd' ? decodePacket : decodeWithApache;
const leaf = new DescribedFabric(closTopology({ ...TEN_SWITCHES, prefixesPerLeaf: 40 })).nodes.get('leaf11')!;
const plain = (packet: ProtocolPacket): string =>
  JSON.stringify(packet, (key, value) =>
    typeof value === 'bigint'
      ? String(value)
      : key === 'ipv6prefix' && value
        ? [[...value.address], value.prefixlen]
        : value,
  );

function rate(body: Uint8Array): number {
  const start = performance.now();
  let [decoded, prefixes] = [0, 0];
  for (; performance.now() - start < SAMPLE_MS; decoded += BATCH)
    for (let i = 0; i < BATCH; i++) prefixes += decode(body).content.tie!.element.prefixes!.prefixes.length;
  assert.equal(prefixes, 40 * decoded);
  return (1000 * decoded) / (performance.now() - start);
}

answer(
  FAMILIES.map((family) => {
    const own = leaf.prefixes.filter((prefix) => prefixFamily(prefix) === family);
    const body = encodeTie(leaf, TieDirectionType.North, 1, {
      prefixes: { prefixes: own.map((prefix) => [toWirePrefix(prefix), { metric: 1 }]) },
    });
    assert.equal(plain(decodeWithApache(body)), plain(decodePacket(body)));
    // The first lets the code be compiled.
    return Array.from({ length: 1 + SAMPLES }, () => rate(body)).slice(1);
  }),
);
