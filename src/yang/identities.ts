import type { Instance } from './instance.ts';
import { derivedIdentities } from './schema-node.ts';

export function hasIdentity(node: Instance | undefined, leaf: string, base: string): boolean {
  const identity = node?.text(leaf);
  if (!node || identity === undefined) return false;
  return identity === base || derivedIdentities(node.schema.table, base).includes(identity);
}

export function protocolIs(node: Instance, type: string): boolean {
  return hasIdentity(node.closest('control-plane-protocol'), 'type', type);
}
