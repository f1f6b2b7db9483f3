/** From validated `ietf-bfd-ip-sh` data (RFC 9314) to the configured sessions. */
import { address } from '../../net/address.ts';
import type { BfdAuthentication } from '../../protocol/bfd.ts';
import { bfdTimersOf } from '../../protocol/bfd-config.ts';
import { keyChainsOf } from '../../protocol/key-chains.ts';
import { type ConfigTree, protocolsOf } from '../../yang/config-tree.ts';
import { BFD_PROTOCOL_TYPE, type BfdConfig } from '../config.ts';

interface AuthenticationData {
  readonly 'key-chain': string;
  readonly meticulous?: boolean;
}

export function bfdConfigOf(tree: ConfigTree): BfdConfig | undefined {
  const protocol = protocolsOf(tree).find(({ type }) => type === BFD_PROTOCOL_TYPE);
  if (!protocol) return undefined;
  const { sessions, interfaces = [] } = protocol['ietf-bfd:bfd']?.['ietf-bfd-ip-sh:ip-sh'] ?? {};
  const chains = keyChainsOf(tree);
  const authenticationOf = (data: AuthenticationData): BfdAuthentication => ({
    keys: chains.get(data['key-chain'])!,
    meticulous: data.meticulous ?? false,
  });
  return {
    protocolName: protocol.name,
    authentication: new Map(
      interfaces.flatMap((each) =>
        each.authentication ? [[each.interface, authenticationOf(each.authentication)]] : [],
      ),
    ),
    sessions: (sessions?.session ?? []).map((session) => ({
      interface: session.interface,
      destination: address(session['dest-addr']),
      source: session['source-addr'] === undefined ? undefined : address(session['source-addr']),
      timers: bfdTimersOf(session),
      adminDown: session['admin-down'] ?? false,
      authentication: session.authentication && authenticationOf(session.authentication),
    })),
  };
}
