/** Reads topology files. Every error names the file and the line. */
import { parseAddress } from '../net/address.ts';
import { formatPrefix, parsePrefix, type Prefix, prefixAddress } from '../net/prefix.ts';
import { parseSystemId, type SystemId } from '../net/system-id.ts';
import { badInputAt } from '../text/decode.ts';
import { type DocumentNode, readDocument } from '../text/document.ts';
import { BadInput } from '../text/failure.ts';
import { nearestName } from '../text/suggest.ts';
import { listed } from '../text/words.ts';
import { ContainerlabReader, isContainerlab, type Remark } from './containerlab.ts';
import { HIGHEST_LEVEL } from './levels.ts';
import { isMixed, linkProtocols } from './protocols.ts';
import {
  cutLinkIndexes,
  FORMAT_VERSION,
  pairKey,
  type Protocol,
  PROTOCOLS,
  type Topology,
  type TopologyLink,
  type TopologyNode,
  unknownNode,
} from './topology.ts';

/** `routes` holds a scenario's expected result, and is not read. */
const FILE_KEYS = ['version', 'nodes', 'links', 'cut', 'routes'];
const NODE_KEYS = ['name', 'systemId', 'level', 'prefixes', 'protocols', 'overload', 'incomplete'];

export function readTopology(path: string, remark?: Remark): Topology {
  if (path.endsWith('.gotmpl')) throw new BadInput(`${path}: a Go template cannot be read; render it first`);
  return topologyFrom(readDocument(path), path, remark);
}

export function topologyFrom(document: DocumentNode, fileName: string, remark: Remark = () => {}): Topology {
  const restated = isContainerlab(document)
    ? new ContainerlabReader(fileName, remark).restate(document)
    : document;
  return new TopologyReader(fileName).read(restated);
}

function suggestion(wrong: string, candidates: Iterable<string>): string | undefined {
  const meant = nearestName(wrong, candidates);
  return meant && `; did you mean "${meant}"?`;
}

class TopologyReader {
  private readonly lineOfName = new Map<string, number>();
  private readonly nameOfId = new Map<SystemId, string>();

  constructor(private readonly fileName: string) {}

  read(document: DocumentNode): Topology {
    if (document.kind === 'null') this.fail(document, 'the file is empty');
    const version = document.kind === 'map' ? document.entries.get('version') : undefined;
    if (version) this.checkVersion(version);
    const file = this.entries(document, 'a topology', FILE_KEYS);
    const nodes = this.items(file.get('nodes'), 'nodes').map((item) => this.node(item));
    if (nodes.length === 0) this.fail(file.get('nodes') ?? document, 'the topology has no nodes');

    const linkItems = this.items(file.get('links'), 'links');
    const links = linkItems.map((item) => this.link(item));
    const mute = isMixed(nodes) ? linkProtocols({ nodes, links }).indexOf(undefined) : -1;
    if (mute >= 0)
      this.fail(linkItems[mute]!, `"${links[mute]![0]}" and "${links[mute]![1]}" share no protocol`);
    const cutItems = this.items(file.get('cut'), 'cut');
    const cut = cutItems.map((item) => this.link(item));
    const unmatched = cutLinkIndexes({ links, cut }).indexOf(-1);
    if (unmatched >= 0) {
      const pair = cut[unmatched]!;
      const what = links.some((link) => pairKey(link) === pairKey(pair)) ? 'further link' : 'link';
      this.fail(cutItems[unmatched]!, `there is no ${what} between "${pair[0]}" and "${pair[1]}" to cut`);
    }
    return { nodes: this.withSystemIds(nodes), links, cut };
  }

  private checkVersion(value: DocumentNode): void {
    const version = this.text(value, 'version');
    if (version !== String(FORMAT_VERSION)) {
      this.fail(value, `this riftlab reads topologies of version ${FORMAT_VERSION}, not "${version}"`);
    }
  }

  private node(item: DocumentNode): Omit<TopologyNode, 'systemId'> & { systemId?: SystemId } {
    const fields = this.entries(item, 'a node', NODE_KEYS);
    const name = this.newName(fields.get('name') ?? this.fail(item, 'this node has no name'));
    const [systemId, level] = [fields.get('systemId'), fields.get('level')];
    const prefixes = this.items(fields.get('prefixes'), 'prefixes').map((value) => this.prefix(value));
    const protocols = this.items(fields.get('protocols'), 'protocols').map((value) => this.protocol(value));
    const ofRift = protocols.length > 0 && !protocols.includes('rift') && (level ?? fields.get('overload'));
    if (ofRift) this.fail(ofRift, `this is a setting of RIFT, which "${name}" does not speak`);
    return {
      name,
      ...(protocols.length > 0 && { protocols }),
      ...(systemId && { systemId: this.newSystemId(systemId, name) }),
      ...(level && { level: this.level(level) }),
      prefixes: [...new Set(prefixes)],
      ...(this.flag(fields.get('overload')) && { overload: true }),
      ...(this.flag(fields.get('incomplete')) && { incomplete: true }),
    };
  }

  private protocol(value: DocumentNode): Protocol {
    const text = this.text(value, 'a protocol');
    return (
      PROTOCOLS.find((name) => name === text) ??
      this.fail(value, `"${text}" is not a protocol: use ${listed(PROTOCOLS, Infinity, 'or')}`)
    );
  }

  private flag(value: DocumentNode | undefined): boolean {
    if (!value) return false;
    const text = this.text(value, 'true or false');
    if (text !== 'true' && text !== 'false') this.fail(value, `"${text}" is neither true nor false`);
    return text === 'true';
  }

  private newName(value: DocumentNode): string {
    const name = this.name(value);
    if (name === '') this.fail(value, 'a name cannot be empty');
    const first = this.lineOfName.get(name);
    if (first !== undefined) this.fail(value, `duplicate node name "${name}", first given on line ${first}`);
    this.lineOfName.set(name, value.line);
    return name;
  }

  private newSystemId(value: DocumentNode, name: string): SystemId {
    const text = this.text(value, 'a system ID');
    const id = parseSystemId(text);
    if (id === undefined) {
      this.fail(value, `"${text}" is not a system ID: use 1 to 2^64-1, in decimal, 0x or dotted form`);
    }
    const owner = this.nameOfId.get(id);
    if (owner !== undefined) this.fail(value, `duplicate system ID ${text}, which "${owner}" already has`);
    this.nameOfId.set(id, name);
    return id;
  }

  /** Nodes without an ID get the lowest free ones, in the order of the file. */
  private withSystemIds(nodes: ReturnType<TopologyReader['node']>[]): TopologyNode[] {
    let last = 0n;
    const nextFree = (): SystemId => {
      do last++;
      while (this.nameOfId.has(last));
      return last;
    };
    return nodes.map((node) => ({ ...node, systemId: node.systemId ?? nextFree() }));
  }

  private level(value: DocumentNode): TopologyNode['level'] {
    const text = this.text(value, 'a level');
    if (text === 'leaf' || text === 'top-of-fabric') return text;
    if (/^\d+$/.test(text) && Number(text) <= HIGHEST_LEVEL) return Number(text);
    this.fail(value, `"${text}" is not a level: use 0 to ${HIGHEST_LEVEL}, leaf or top-of-fabric`);
  }

  private prefix(value: DocumentNode): Prefix {
    const text = this.text(value, 'a prefix');
    const prefix = parsePrefix(text);
    if (!prefix) this.fail(value, `"${text}" is not a prefix such as 10.1.1.0/24 or fd00:1::/64`);
    if (prefixAddress(prefix) !== parseAddress(text.split('/')[0]!)) {
      this.fail(value, `"${text}" has host bits set; its prefix is ${formatPrefix(prefix)}`);
    }
    return prefix;
  }

  private link(item: DocumentNode): TopologyLink {
    if (item.kind !== 'list' || item.items.length !== 2) {
      this.fail(item, 'a link is a list of two node names, such as [spine1, leaf1]');
    }
    const [a, b] = [this.knownName(item.items[0]!), this.knownName(item.items[1]!)];
    if (a === b) this.fail(item, `a link from "${a}" to itself`);
    return [a, b];
  }

  private knownName(value: DocumentNode): string {
    const name = this.name(value);
    if (!this.lineOfName.has(name)) {
      this.fail(value, unknownNode(name, this.lineOfName.keys()));
    }
    return name;
  }

  /** Editors differ in how they compose accented letters, and the difference cannot be seen. */
  private name(value: DocumentNode): string {
    return this.text(value, 'a name').normalize();
  }

  /** A key with no value counts as absent. */
  private entries(value: DocumentNode, what: string, keys: string[]): Map<string, DocumentNode> {
    if (value.kind !== 'map') this.fail(value, `${what} is a map with the keys ${keys.join(', ')}`);
    for (const [key, entry] of value.entries) {
      if (keys.includes(key)) continue;
      this.fail(entry, `unknown key "${key}"${suggestion(key, keys) ?? `; ${what} has ${keys.join(', ')}`}`);
    }
    return new Map([...value.entries].filter(([, entry]) => entry.kind !== 'null'));
  }

  private items(value: DocumentNode | undefined, key: string): DocumentNode[] {
    if (value && value.kind !== 'list') this.fail(value, `"${key}" must be a list`);
    return value?.items ?? [];
  }

  private text(value: DocumentNode, what: string): string {
    if (value.kind !== 'scalar') this.fail(value, `expected ${what}, found a ${value.kind}`);
    return value.text;
  }

  private fail(place: DocumentNode, cause: string): never {
    throw badInputAt(this.fileName, place.line, cause);
  }
}
