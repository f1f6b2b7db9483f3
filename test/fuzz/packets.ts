/** The packets of a neighbor that is almost right: plausible ones of every kind, which are then mutated. */
import { prefix } from '../../src/net/prefix.ts';
import { keyOf } from '../../src/rift/flooding/tie.ts';
import { withOriginHeader } from '../../src/rift/wire/envelope.ts';
import { decodePacket, encodePacket } from '../../src/rift/wire/packet.ts';
import { toWirePrefix } from '../../src/rift/wire/prefixes.ts';
import { TieDirectionType, TIETypeType } from '../../src/rift/wire/schema.generated.ts';
import type { Puppet } from '../support/puppet.ts';
import { fitted, mutateBytes } from './byte-mutations.ts';
import type { Dice } from './dice.ts';
import { struct, Values } from './values.ts';

const OUTER_ENVELOPE_SIZE = 16;
const KINDS = ['lie', 'tide', 'tire', 'echo', 'echo', 'tie', 'tie', 'tie', 'tie', 'tie'] as const;
/** They nest, so that negative and positive routes meet. */
const PREFIXES = ['0.0.0.0/0', '10.0.0.0/8', '10.1.0.0/16', '10.1.1.0/24', '10.1.1.1/32', '127.0.0.0/8']
  .concat('224.0.0.0/4', '::/0', '2001:db8::/32', '2001:db8:1::/48', '2001:db8:1::1/128', 'fe80::/64')
  .map((text) => toWirePrefix(prefix(text)));
const ELEMENTS = {
  [TIETypeType.NodeTIEType]: ['node', 'NodeTIEElement'],
  [TIETypeType.PrefixTIEType]: ['prefixes'],
  [TIETypeType.PositiveDisaggregationPrefixTIEType]: ['positive_disaggregation_prefixes'],
  [TIETypeType.NegativeDisaggregationPrefixTIEType]: ['negative_disaggregation_prefixes'],
  [TIETypeType.PGPrefixTIEType]: ['guided_prefixes', 'GuidedTIEElement'],
  [TIETypeType.KeyValueTIEType]: ['keyvalues', 'KeyValueTIEElement'],
  [TIETypeType.ExternalPrefixTIEType]: ['external_prefixes'],
  [TIETypeType.PositiveExternalDisaggregationPrefixTIEType]: ['positive_external_disaggregation_prefixes'],
};
const TIE_TYPES = [
  ...Object.keys(ELEMENTS).map(Number),
  TIETypeType.NodeTIEType,
  TIETypeType.TIETypeMaxValue,
];
const LIFETIMES = [0, 1, 3, 30, 300, 604_800, 604_800];

export interface Shot {
  payload: Buffer;
  port: 914 | 915;
}

export class Packets {
  private readonly values: Values;
  private readonly systemIds: bigint[];
  private sequence = 1n;

  /** `levels` has the nodes that packets speak of, the receivers among them. */
  constructor(
    private readonly dice: Dice,
    private readonly levels: Map<bigint, number>,
  ) {
    const ids = (this.systemIds = [...levels.keys()]);
    const oneOf = (items) => () => dice.pick(items);
    const small = oneOf([1, 1, 1, 2, 5]);
    this.values = new Values(dice, {
      ...Object.fromEntries(
        ['sender', 'originator', 'neighbors', 'same_plane_tofs'].map((name) => [name, oneOf(ids)]),
      ),
      ...Object.fromEntries(
        ['cost', 'metric', 'local_id', 'remote_id', 'fabric_id'].map((name) => [name, small]),
      ),
      level: oneOf([...levels.values()]),
      direction: oneOf([TieDirectionType.South, TieDirectionType.North]),
      tietype: oneOf(TIE_TYPES),
      tie_nr: oneOf([0, 1, 1, 1, 2]),
      seq_nr: () => this.sequence++,
      remaining_lifetime: oneOf(LIFETIMES),
      keyvalues: () => (dice.below(5) << 24) + dice.pick([0, 1, 0x7f0000, 0x7f0001, 0x010000, 0x020000]),
      prefixlen: oneOf([0, 8, 24, 31, 32, 64, 128]),
      IPPrefixType: () =>
        dice.chance(0.7)
          ? dice.pick(PREFIXES)
          : { ipv4prefix: { address: dice.below(2 ** 32), prefixlen: 24 } },
    });
  }

  next(puppet: Puppet): Shot {
    const { dice } = this;
    let packet = this.plausible(puppet);
    const isByteLevel = dice.chance(0.4);
    for (let left = isByteLevel ? 0 : dice.few(6); left > 0; left--) {
      packet = dice.chance(0.1)
        ? this.values.mutate(struct('ProtocolPacket'), packet)
        : { ...packet, content: this.values.mutate(struct('PacketContent'), packet.content) };
    }
    const sealed = this.seal(puppet, packet);
    const isForLiePort = Boolean(packet.content.lie) !== dice.chance(0.005);
    return {
      payload: fitted(isByteLevel ? mutateBytes(dice, sealed) : sealed),
      port: isForLiePort ? 914 : 915,
    };
  }

  private seal(puppet: Puppet, packet) {
    const { dice } = this;
    const body = encodePacket(packet);
    const odd = dice.chance(0.02)
      ? { [dice.pick(['packetNumber', 'localNonce', 'remoteNonce'])]: dice.integer(16) }
      : {};
    if (Boolean(packet.content.tie) === dice.chance(0.005)) return puppet.seal(body, odd);
    const remainingLifetime = dice.chance(0.95) ? dice.pick(LIFETIMES) : dice.integer(32);
    return puppet.seal(withOriginHeader(body), { ...odd, remainingLifetime });
  }

  private plausible(puppet: Puppet) {
    const kind = this.dice.pick(KINDS);
    if (kind === 'lie')
      return decodePacket(puppet.lieBytes({ holdtime: 65_000 }).subarray(OUTER_ENVELOPE_SIZE));
    const header = { major_version: 8, minor_version: 0, sender: puppet.systemId, level: puppet.level };
    return { header, content: this[kind](puppet) };
  }

  /** What the node itself said lately, its own TIEs among it. */
  private echo(puppet: Puppet) {
    const { tie, tide, tire } = this.dice.pick(puppet.heard) ?? {};
    if (tie && this.dice.chance(0.5)) {
      return {
        tie: { ...tie, header: { ...tie.header, seq_nr: BigInt.asUintN(64, tie.header.seq_nr + 1n) } },
      };
    }
    return (tie ?? tide ?? tire) ? { tie, tide, tire } : this.tie(puppet);
  }

  private tire() {
    return { tire: this.values.make(struct('TIREPacket')) };
  }

  private tide() {
    const { headers } = this.tire().tire;
    headers.sort((a, b) => (keyOf(a.header.tieid) < keyOf(b.header.tieid) ? -1 : 1));
    const first = { direction: 1, originator: 0n, tietype: 2, tie_nr: 0 };
    const last = { direction: 2, originator: 2n ** 64n - 1n, tietype: 9, tie_nr: 2 ** 32 - 1 };
    const isWhole = headers.length === 0 || this.dice.chance(0.1);
    const [start, end] = isWhole ? [first, last] : [headers[0].header.tieid, headers.at(-1).header.tieid];
    return { tide: { start_range: start, end_range: end, headers } };
  }

  private tie(puppet: Puppet) {
    const { dice, values } = this;
    const header = values.make(struct('TIEHeader'));
    if (dice.chance(0.4)) header.tieid.originator = puppet.systemId;
    const [member, type = 'PrefixTIEElement'] =
      ELEMENTS[header.tieid.tietype] ?? dice.pick(Object.values(ELEMENTS));
    const element = { [member]: values.make(struct(type)) };
    if (element.node && dice.chance(0.8)) this.joinGraph(element.node, header.tieid.originator);
    return { tie: { header, element } };
  }

  /** Links that both ends confirm, at the right levels, are what SPF goes along. */
  private joinGraph(node, originator: bigint) {
    node.level = this.levels.get(originator) ?? node.level;
    const neighbors = this.systemIds.filter(() => this.dice.chance(0.6));
    node.neighbors.push(...neighbors.map((id) => [id, { level: this.levels.get(id) }]));
  }
}
