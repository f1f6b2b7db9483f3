/** The flags that stand for the configuration of one RIFT instance. */
import { formatSystemId, parseSystemId } from '../net/system-id.ts';
import { alternativesOf, isPattern } from '../protocol/name-pattern.ts';
import type { RedistributionSource } from '../rift/config.ts';
import { BadInput } from '../text/failure.ts';
import { printable } from '../text/printable.ts';
import {
  type ConfigTree,
  type ProtocolData,
  protocolsOf,
  type RiftData,
  riftInstancesOf,
} from '../yang/config-tree.ts';
import { quote } from '../yang/explain.ts';
import { InvalidData } from '../yang/instance.ts';
import { schemaRoot } from '../yang/schema.ts';
import { validateTree } from '../yang/validate.ts';

/** The flags' texts, as they were typed. */
export interface Shorthand {
  interfaces?: string;
  level?: string;
  systemId?: string;
  name?: string;
  redistribute?: string;
}

interface Flag {
  readonly spelling: string;
  /** The result is validated afterwards. */
  edit(rift: RiftData, text: string): RiftData;
}

const DEFAULT_NAME = 'rift';

const FLAGS: Readonly<Record<keyof Shorthand, Flag>> = {
  interfaces: {
    spelling: '--interfaces',
    edit(rift, text) {
      const names = splitList(text).filter((item) => !isPattern(item));
      const patterns = splitList(text).filter(isPattern);
      return {
        ...rift,
        interfaces: withEntries(rift.interfaces, 'name', names),
        'riftd:interface-pattern': withEntries(rift['riftd:interface-pattern'], 'pattern', patterns),
      };
    },
  },
  level: {
    spelling: '--level',
    edit(rift, text) {
      if (/^\d{1,2}$/.test(text) && +text <= 24) return withGlobal(rift, { 'configured-level': +text });
      if (text !== 'leaf' && text !== 'top-of-fabric') {
        throw new BadInput(`expected 0..24, leaf or top-of-fabric, found ${quote(text)}`);
      }
      const capabilities = rift.global?.['node-capabilities'];
      // A leaf that the file gave leaf-to-leaf procedures keeps them.
      if (capabilities?.['hierarchy-indications']?.startsWith(text)) return rift;
      const hierarchy = text === 'leaf' ? 'leaf-only' : text;
      return withGlobal(rift, {
        'node-capabilities': { ...capabilities, 'hierarchy-indications': hierarchy },
      });
    },
  },
  systemId: {
    spelling: '--system-id',
    edit(rift, text) {
      const id = parseSystemId(text);
      if (id !== undefined) return withGlobal(rift, { 'system-id': formatSystemId(id) });
      throw new BadInput(
        `expected a 64-bit number above zero, such as 257, 0x101 or 0000.0000.0000.0101, found ${quote(text)}`,
      );
    },
  },
  name: {
    spelling: '--name',
    edit: (rift, text) => withGlobal(rift, { 'riftd:node-name': text }),
  },
  redistribute: {
    spelling: '--redistribute',
    edit(rift, text) {
      const sources = splitList(text) as RedistributionSource[];
      return { ...rift, 'riftd:redistribute': withEntries(rift['riftd:redistribute'], 'source', sources) };
    },
  },
};

/** A flag replaces the value that the tree has, or adds to its list. */
export function applyShorthand(tree: ConfigTree, shorthand: Shorthand): ConfigTree {
  let merged = tree;
  for (const [name, { spelling, edit }] of Object.entries(FLAGS)) {
    const text = shorthand[name as keyof Shorthand];
    if (text === undefined) continue;
    try {
      merged = validateTree(
        editRift(merged, (rift) => edit(rift, text)),
        schemaRoot,
      );
    } catch (error) {
      if (!(error instanceof BadInput)) throw error;
      throw new BadInput(
        printable(`${spelling}: ${error instanceof InvalidData ? error.reason : error.message}`),
      );
    }
  }
  return merged;
}

function editRift(tree: ConfigTree, edit: (rift: RiftData) => RiftData): ConfigTree {
  const instances = riftInstancesOf(tree).length;
  if (instances > 1) throw new BadInput(`the file has ${instances} RIFT instances; make this setting there`);
  const protocols = [...protocolsOf(tree)];
  const found = protocols.findIndex((protocol) =>
    instances > 0 ? protocol['ietf-rift:rift'] : protocol.type === 'ietf-rift:rift',
  );
  const protocol: ProtocolData = protocols[found] ?? { type: 'ietf-rift:rift', name: DEFAULT_NAME };
  const rift = edit(protocol['ietf-rift:rift']?.[0] ?? { name: DEFAULT_NAME });
  protocols[found < 0 ? protocols.length : found] = { ...protocol, 'ietf-rift:rift': [rift] };
  const routing = { 'control-plane-protocols': { 'control-plane-protocol': protocols } };
  return { ...tree, 'ietf-routing:routing': { ...tree['ietf-routing:routing'], ...routing } };
}

function withGlobal(rift: RiftData, settings: RiftData['global']): RiftData {
  return { ...rift, global: { ...rift.global, ...settings } };
}

/** Adds an entry for each key that the list lacks. */
function withEntries<Key extends string, Value>(
  entries: readonly Record<NoInfer<Key>, Value>[] | undefined,
  key: Key,
  values: readonly Value[],
): Record<Key, Value>[] {
  const added = values.filter((value) => !entries?.some((entry) => entry[key] === value));
  return [...(entries ?? []), ...added.map((value) => ({ [key]: value }) as Record<Key, Value>)];
}

function splitList(text: string): string[] {
  return [...new Set(alternativesOf(text).map((item) => item.trim()))];
}
