/** A RIFT packet in a few words. None of them is LIE, TIE, TIDE or TIRE, so that a line can be found by its kind. */
import { formatPrefix, type Prefix } from '../../net/prefix.ts';
import { formatSystemId } from '../../net/system-id.ts';
import { type Advert, contentOf, guidedPrefixOf } from '../../rift/guided/element.ts';
import { TIE_TYPE_NAMES } from '../../rift/model/names.ts';
import type { Envelope } from '../../rift/wire/envelope.ts';
import { fromWirePrefix } from '../../rift/wire/prefixes.ts';
import {
  type GuidedTIEElement,
  type LIEPacket,
  type PrefixTIEElement,
  type ProtocolPacket,
  TieDirectionType,
  type TIEElement,
  type TIEHeader,
  type TIEHeaderWithLifeTime,
  type TIEPacket,
} from '../../rift/wire/schema.generated.ts';

const LISTED = 3;
const DIRECTIONS: Readonly<Partial<Record<number, string>>> = {
  [TieDirectionType.South]: 'south',
  [TieDirectionType.North]: 'north',
};

export function summarize({ header, content }: ProtocolPacket, envelope: Envelope): string {
  const { lie, tie, tide, tire } = content;
  return words(
    `from ${formatSystemId(header.sender)} level ${header.level ?? 'undefined'}`,
    lie && lieWords(lie),
    tie && tieWords(tie, envelope),
    tide && `headers ${tide.headers.length}`,
    tire && list('headers', tire.headers, requestOrAcknowledgement),
  );
}

/** Gives each prefix a member `text` beside its raw address. The packet itself is changed. */
export function withPrefixTexts(packet: ProtocolPacket): ProtocolPacket {
  const element = packet.content.tie?.element ?? {};
  for (const [wire] of prefixesOf(element) ?? []) Object.assign(wire, { text: textOf(fromWirePrefix(wire)) });
  for (const wire of element.guided_prefixes?.prefixes ?? [])
    Object.assign(wire, { text: textOf(guidedPrefixOf(wire)) });
  return packet;
}

function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

function list<Item>(noun: string, items: readonly Item[], text: (item: Item) => string): string {
  const shown = [...items.slice(0, LISTED).map(text), ...(items.length > LISTED ? ['...'] : [])];
  return words(`${noun} ${items.length}`, items.length > 0 && `(${shown.join(', ')})`);
}

/** Quoted, so that it cannot pass for more of the line. */
function nameWords(name: string | undefined): string | false {
  return name !== undefined && `name "${name.replace(/["\\]/g, '\\$&')}"`;
}

function lieWords({ name, local_id: link, holdtime, neighbor }: LIEPacket): string {
  const heard = neighbor ? `${formatSystemId(neighbor.originator)}/${neighbor.remote_id}` : 'nobody';
  return words(nameWords(name), `link ${link} holdtime ${holdtime} hears ${heard}`);
}

function versionWords({
  tieid: { direction, originator, tietype, tie_nr: number },
  seq_nr: sequence,
}: TIEHeader): string {
  const id = [
    DIRECTIONS[direction] ?? direction,
    formatSystemId(originator),
    TIE_TYPE_NAMES[tietype] ?? tietype,
    number,
  ];
  return `${id.join('/')} seq ${sequence}`;
}

function requestOrAcknowledgement({ header, remaining_lifetime: lifetime }: TIEHeaderWithLifeTime): string {
  return `${lifetime === 0 ? 'request' : 'ack'} ${versionWords(header)}`;
}

function tieWords({ header, element }: TIEPacket, { remainingLifetime }: Envelope): string {
  const { node, keyvalues, guided_prefixes: guided } = element;
  const prefixes = prefixesOf(element);
  return words(
    `${versionWords(header)} lifetime ${remainingLifetime ?? 'undefined'}`,
    node &&
      words(
        nameWords(node.name),
        list('neighbors', node.neighbors, ([id]) => formatSystemId(id)),
      ),
    node?.flags?.overload && 'overload',
    prefixes && list('prefixes', prefixes, ([wire]) => textOf(fromWirePrefix(wire))),
    guided && guidedWords(guided),
    keyvalues && list('keys', keyvalues.keyvalues, ([key]) => `0x${key.toString(16).padStart(8, '0')}`),
  );
}

function advertWords({ prefix, originator, communities }: Advert): string {
  return words(
    `${formatPrefix(prefix)} of ${formatSystemId(originator)}`,
    communities.length > 0 && list('communities', communities, String),
  );
}

function guidedWords(element: GuidedTIEElement): string {
  const { adverts, nodeCommunities } = contentOf(element);
  return words(
    list('prefixes', adverts, advertWords),
    nodeCommunities.length > 0 && list('node-communities', nodeCommunities, String),
  );
}

function prefixesOf(element: TIEElement): PrefixTIEElement['prefixes'] | undefined {
  const members = [
    element.prefixes,
    element.positive_disaggregation_prefixes,
    element.negative_disaggregation_prefixes,
    element.external_prefixes,
    element.positive_external_disaggregation_prefixes,
  ].filter((member) => member !== undefined);
  return members.length > 0 ? members.flatMap(({ prefixes }) => prefixes) : undefined;
}

function textOf(prefix: Prefix | undefined): string {
  return prefix === undefined ? 'invalid' : formatPrefix(prefix);
}
