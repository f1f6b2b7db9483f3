/** The key-value store, as riftd's module shows it. */
import { formatSystemId } from '../../net/system-id.ts';
import { lazily } from '../../protocol/lazy.ts';
import type { StateNode } from '../../protocol/state.ts';
import type { KeyValue, KeyValueStore } from '../key-value/store.ts';
import type { KeyValueTIEElementContent } from '../wire/schema.generated.ts';

export const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

export function pairState(key: number, { value, targets }: KeyValueTIEElementContent): StateNode {
  return { key, value: value && base64(value), targets: targets?.toString() };
}

function entryState({ key, content, originator }: KeyValue): StateNode {
  return { ...pairState(key, content), originator: formatSystemId(originator) };
}

/** An originator may repeat a key, which a list may not. */
function distinct(entries: Iterable<KeyValue>): Iterable<KeyValue> {
  return new Map(Array.from(entries, (entry) => [`${entry.originator}/${entry.key}`, entry])).values();
}

export function keyValueState(store: KeyValueStore): StateNode {
  return {
    south: lazily(
      () => store.southbound(),
      (entry) => ({ ...entryState(entry), targeted: store.isTarget(entry.content) }),
    ),
    north: lazily(() => distinct(store.northbound()), entryState),
  };
}
