/** Names for the parts of the generated configuration type. */
import type { ConfigTree } from './config-tree.generated.ts';

export type { ConfigTree };

/** The type of a member that is there. */
export type Member<Parent, Name extends keyof Parent> = NonNullable<Parent[Name]>;
/** The type of one entry of a list. */
export type Entry<Parent, Name extends keyof Parent> =
  Member<Parent, Name> extends readonly (infer Item)[] ? Item : never;

export type RoutingData = Member<ConfigTree, 'ietf-routing:routing'>;
export type ProtocolData = Entry<Member<RoutingData, 'control-plane-protocols'>, 'control-plane-protocol'>;
export type RiftData = Entry<ProtocolData, 'ietf-rift:rift'>;
export type GlobalData = Member<RiftData, 'global'>;
export type RipData = Member<ProtocolData, 'ietf-rip:rip'>;
export type IsisData = Member<ProtocolData, 'ietf-isis:isis'>;
export type KeyChainData = Entry<Member<ConfigTree, 'ietf-key-chain:key-chains'>, 'key-chain'>;

export function protocolsOf(tree: ConfigTree): readonly ProtocolData[] {
  return tree['ietf-routing:routing']?.['control-plane-protocols']?.['control-plane-protocol'] ?? [];
}

export function riftInstancesOf(tree: ConfigTree): RiftData[] {
  return protocolsOf(tree).flatMap((protocol) => protocol['ietf-rift:rift'] ?? []);
}
