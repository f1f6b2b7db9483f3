/** From validated `ietf-bfd-ip-sh` data (RFC 9314) to the configured sessions. */
import { address } from '../../net/address.ts';
import type { BfdAuthentication } from '../../protocol/bfd.ts';
import { keyChainsOf } from '../../protocol/key-chains.ts';
import { type ConfigTree, protocolsOf } from '../../yang/config-tree.ts';
import { BFD_PROTOCOL_TYPE, type BfdConfig } from '../config.ts';

const DEFAULT_MICROSECONDS = 1_000_000;
const DEFAULT_MULTIPLIER = 3;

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
    sessions: (sessions?.session ?? []).map((session) => {
      const milliseconds = (own: number | undefined): number =>
        (session['min-interval'] ?? own ?? DEFAULT_MICROSECONDS) / 1000;
      return {
        interface: session.interface,
        destination: address(session['dest-addr']),
        source: session['source-addr'] === undefined ? undefined : address(session['source-addr']),
        timers: {
          transmitMs: milliseconds(session['desired-min-tx-interval']),
          receiveMs: milliseconds(session['required-min-rx-interval']),
          multiplier: session['local-multiplier'] ?? DEFAULT_MULTIPLIER,
        },
        adminDown: session['admin-down'] ?? false,
        authentication: session.authentication && authenticationOf(session.authentication),
      };
    }),
  };
}
