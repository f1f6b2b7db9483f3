/** The state of `ietf-key-chain` (RFC 8177). */
import { formatTime } from '../text/time.ts';
import type { ConfigTree } from '../yang/config-tree.ts';
import type { Clock } from './host.ts';
import { keyChainDataOf, keysOf } from './key-chains.ts';
import { holds, type KeyChain } from './keys.ts';
import { lazily } from './lazy.ts';
import { sameValue } from './same-value.ts';
import type { StateNode } from './state.ts';

export interface NamedChain {
  readonly name: string;
  readonly description: string | undefined;
  readonly keys: KeyChain;
  /** Those of `keys` as text, since a number cannot hold all 64 bits. */
  readonly ids: readonly string[];
}

export function namedChainsOf(tree: ConfigTree): NamedChain[] {
  return keyChainDataOf(tree).map((chain) => ({
    name: chain.name,
    description: chain.description,
    keys: keysOf(chain),
    ids: (chain.key ?? []).map((key) => key['key-id']),
  }));
}

interface Chain {
  readonly data: NamedChain;
  readonly modifiedAt: number;
}

function chainState({ data, modifiedAt }: Chain, now: number): StateNode {
  return {
    name: data.name,
    'last-modified-timestamp': formatTime(modifiedAt),
    key: data.keys.map(({ send, accept }, position) => ({
      'key-id': data.ids[position],
      'send-lifetime-active': holds(send, now),
      'accept-lifetime-active': holds(accept, now),
    })),
  };
}

export class KeyChainState {
  private chains = new Map<string, Chain>();

  constructor(private readonly clock: Pick<Clock, 'wallTime'>) {}

  reconfigure(chains: readonly NamedChain[]): void {
    const now = this.clock.wallTime();
    this.chains = new Map(
      chains.map((data) => {
        const known = this.chains.get(data.name);
        return [data.name, known && sameValue(known.data, data) ? known : { data, modifiedAt: now }];
      }),
    );
  }

  state(): StateNode {
    if (this.chains.size === 0) return {};
    const entries = lazily(
      () => this.chains.values(),
      (chain) => chainState(chain, this.clock.wallTime()),
    );
    return { 'ietf-key-chain:key-chains': { 'key-chain': entries } };
  }
}
