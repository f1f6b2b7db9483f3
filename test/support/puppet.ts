import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { readEnvelope, withOriginHeader, writeEnvelope } from '../../src/rift/wire/envelope.ts';
import { decodePacket, encodePacket } from '../../src/rift/wire/packet.ts';
import { toWirePrefix } from '../../src/rift/wire/prefixes.ts';
import { TieDirectionType, TIETypeType } from '../../src/rift/wire/schema.generated.ts';
import type { SimFabric } from '../../src/sim/fabric.ts';

const LIE_GROUP = address('ff02::a1f7');

export const prefixList = (texts: string[], attributes = {}) => ({
  prefixes: texts.map((text) => [toWirePrefix(prefix(text)), { metric: 1, ...attributes }]),
});

/** A neighbor that says only what a test tells it to. */
export class Puppet {
  readonly heard = [];
  readonly cable;
  source = address('fe80::feed');
  private latestLie;
  private nonce = 0;

  constructor(
    readonly fabric: SimFabric,
    readonly facing: string,
    public level: number | undefined,
    public systemId = 900n,
  ) {
    this.cable = fabric.connect([facing]);
    this.cable.segment.plugs.add(this);
    fabric.clock.advance(1);
  }

  /** The other end. */
  get interface() {
    return this.fabric.node(this.facing).rift.interfaces.get(this.cable.ends[0].port.link.index);
  }

  get drops() {
    return Object.fromEntries(
      [...this.interface.transport.dropped].map(([why, { packets }]) => [why, packets]),
    );
  }

  setCarrier() {}

  deliver(frame) {
    const envelope = readEnvelope(frame.payload);
    const { header, content } = decodePacket(envelope.body);
    this.heard.push({ at: this.fabric.clock.now(), frame, envelope, header, ...content });
    this.nonce = envelope.localNonce;
    if (content.lie) this.latestLie = { originator: header.sender, remote_id: content.lie.local_id };
  }

  sendBytes(payload: Uint8Array, port: 914 | 915, frame = {}) {
    const destination = port === 914 ? LIE_GROUP : this.cable.ends[0].port.link.addresses[0].address;
    const whole = { payload: Buffer.from(payload), source: this.source, destination, hopLimit: 1, port };
    this.cable.segment.send({ ...whole, ...frame }, this);
    this.fabric.clock.advance(1);
  }

  body(content, header = {}) {
    const { systemId: sender, level } = this;
    return encodePacket({
      header: { major_version: 8, minor_version: 0, sender, level, ...header },
      content,
    });
  }

  seal(content: Uint8Array, fields = {}) {
    const usual = { packetNumber: 0, localNonce: 77, remoteNonce: this.nonce, remainingLifetime: undefined };
    return Buffer.from(writeEnvelope({ ...usual, ...fields }, content));
  }

  lieBytes(lie = {}, fields = {}) {
    const usual = {
      local_id: 5,
      flood_port: 915,
      link_mtu_size: 1500,
      holdtime: 3,
      neighbor: this.latestLie,
    };
    return this.seal(
      this.body({ lie: { ...usual, node_capabilities: { protocol_minor_version: 0 }, ...lie } }),
      fields,
    );
  }

  lie(lie = {}, frame = {}) {
    this.sendBytes(this.lieBytes(lie), 914, frame);
  }

  /** Comes up, and stays up for as long as a test runs. */
  connect(lie = {}) {
    for (let i = 0; i < 2; i++) this.lie({ holdtime: 65_000, ...lie });
    return this;
  }

  id(direction: 'North' | 'South', type: string, originator = this.systemId, number = 1) {
    const tietype = TIETypeType[`${type}TIEType`] ?? Number(type);
    return { direction: TieDirectionType[direction], originator, tietype, tie_nr: number };
  }

  tie(tieid, sequence: bigint, element, lifetime = 604_800) {
    this.tieBody(this.body({ tie: { header: { tieid, seq_nr: sequence }, element } }), lifetime);
  }

  tieBody(body: Uint8Array, lifetime = 604_800) {
    this.sendBytes(this.seal(withOriginHeader(body), { remainingLifetime: lifetime }), 915);
  }

  /** A Node TIE that confirms the link. */
  describe(direction: 'North' | 'South', sequence = 1n, node = {}) {
    const { config, level } = this.fabric.node(this.facing).rift.node;
    const usual = { level: this.level, neighbors: [[config.systemId, { level }]] };
    const capabilities = { protocol_minor_version: 0 };
    this.tie(this.id(direction, 'Node'), sequence, { node: { ...usual, capabilities, ...node } });
    return this;
  }

  send(content) {
    this.sendBytes(this.seal(this.body(content)), 915);
  }

  /** What was heard of one kind since the last call. */
  take(kind: 'lie' | 'tie' | 'tide' | 'tire') {
    return this.heard.splice(0).filter((packet) => packet[kind]);
  }
}
