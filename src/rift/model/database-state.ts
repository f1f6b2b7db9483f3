/** The `database` of ietf-rift. A TIE is kept as bytes, and decoded again only when somebody reads it here. */
import { formatPrefix } from '../../net/prefix.ts';
import { formatSystemId } from '../../net/system-id.ts';
import { lazily } from '../../protocol/lazy.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import type { Database } from '../flooding/database.ts';
import { ELEMENT_OF_TYPE, type Tie } from '../flooding/tie.ts';
import { bodyOfTie } from '../wire/envelope.ts';
import { decodePacket } from '../wire/packet.ts';
import { fromWirePrefix } from '../wire/prefixes.ts';
import type {
  KeyValueTIEElement,
  NodeNeighborsTIEElement,
  NodeTIEElement,
  PrefixAttributes,
  PrefixTIEElement,
} from '../wire/schema.generated.ts';
import { guidedTieState } from './guided-state.ts';
import { base64, pairState } from './key-value-state.ts';
import { hierarchyName, modelLevel, TIE_TYPE_NAMES, wireFamilyNames } from './names.ts';
import { tieHeaderState } from './tie-header-state.ts';

/** A neighbor may repeat a key, which a list may not. */
function distinctBy<Item>(items: readonly Item[], key: (item: Item) => unknown): Item[] {
  return [...new Map(items.map((item) => [key(item), item])).values()];
}

function neighborState([systemId, neighbor]: [bigint, NodeNeighborsTIEElement]): StateNode {
  return {
    'system-id': formatSystemId(systemId),
    'node-level': modelLevel(neighbor.level),
    'link-id-pair': distinctBy(neighbor.link_ids ?? [], (pair) => pair.remote_id).map((pair) => ({
      'remote-id': pair.remote_id,
      'local-id': pair.local_id,
      'if-index': pair.platform_interface_index,
      'if-name': pair.platform_interface_name && printable(pair.platform_interface_name),
      'address-families': wireFamilyNames(pair.address_families),
    })),
    cost: neighbor.cost,
    bandwidth: neighbor.bandwidth,
  };
}

function nodeState(node: NodeTIEElement): StateNode {
  const hierarchy = hierarchyName(node.capabilities.hierarchy_indications);
  return {
    level: modelLevel(node.level),
    name: node.name && printable(node.name),
    neighbors: distinctBy(node.neighbors, ([systemId]) => systemId).map(neighborState),
    'proto-minor-ver': node.capabilities.protocol_minor_version,
    'flood-reduction': node.capabilities.flood_reduction,
    'hierarchy-indications': hierarchy && { 'hierarchy-indications': hierarchy },
    'overload-flag': node.flags?.overload,
    pod: node.pod,
    'startup-time': node.startup_time?.toString(),
    'miscabled-links': node.miscabled_links,
    'same-plane-tofs': node.same_plane_tofs?.map(formatSystemId),
    'fabric-id': node.fabric_id,
  };
}

function attributesState(attributes: PrefixAttributes): StateNode {
  const clock = attributes.monotonic_clock;
  return {
    metric: attributes.metric,
    tags: attributes.tags?.map(String),
    'monotonic-clock': clock && {
      'prefix-sequence-type': {
        timestamp: clock.timestamp.AS_sec.toString(),
        'transaction-id': clock.transactionid,
      },
    },
    loopback: attributes.loopback,
    'directly-attached': attributes.directly_attached,
    'from-link': attributes.from_link,
    label: attributes.label,
  };
}

function prefixesState({ prefixes }: PrefixTIEElement, tieType: number): StateNode {
  const valid = prefixes.flatMap(([wirePrefix, attributes]) => {
    const prefix = fromWirePrefix(wirePrefix);
    if (prefix === undefined) return [];
    return [
      { prefix: formatPrefix(prefix), 'tie-type': TIE_TYPE_NAMES[tieType], ...attributesState(attributes) },
    ];
  });
  return { prefixes: distinctBy(valid, ({ prefix }) => prefix) };
}

/** The standard has room for one pair, and gets the first. */
function keyValuesState({ keyvalues }: KeyValueTIEElement): StateNode {
  const pairs = distinctBy(keyvalues, ([key]) => key);
  if (!pairs[0]) return {};
  const [firstKey, { value }] = pairs[0];
  const keyBytes = Uint8Array.of(firstKey >>> 24, firstKey >>> 16, firstKey >>> 8, firstKey);
  return {
    'key-value': { key: base64(keyBytes), value: value && base64(value) },
    'riftd:key-values': pairs.map(([key, pair]) => pairState(key, pair)),
  };
}

function contentState({ header, content }: Tie): StateNode {
  const member = ELEMENT_OF_TYPE[header.tieid.tietype];
  if (!content) return {};
  const { element } = decodePacket(bodyOfTie(content)).content.tie!;
  // Of the types that the model can name, only policy-guided TIEs have no standard element.
  if (!member) return element.guided_prefixes ? guidedTieState(element.guided_prefixes) : {};
  if (member === 'keyvalues') return keyValuesState(element.keyvalues!);
  return member === 'node'
    ? { node: nodeState(element.node!) }
    : { prefixes: prefixesState(element[member]!, header.tieid.tietype) };
}

/** The model has no key for a TIE of an unknown type. */
function* nameableTies(database: Database): Generator<Tie> {
  for (const tie of database.from()) if (TIE_TYPE_NAMES[tie.header.tieid.tietype]) yield tie;
}

export function databaseState(database: Database, now: number): StateNode {
  return {
    'riftd:size': String(database.bytes),
    'riftd:full': database.isFull,
    'riftd:refused-ties': String(database.refused),
    ties: lazily(
      () => nameableTies(database),
      (tie) => ({ ...tieHeaderState(tie, tie.content?.length, now), ...contentState(tie) }),
    ),
  };
}
