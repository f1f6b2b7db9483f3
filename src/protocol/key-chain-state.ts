/** The state of `ietf-key-chain` (RFC 8177). */
import { formatTime } from '../text/time.ts';
import type { KeyChainData } from '../yang/config-tree.ts';
import type { Clock } from './host.ts';
import { keysOf } from './key-chains.ts';
import { holds } from './keys.ts';
import { lazily } from './lazy.ts';
import { sameValue } from './same-value.ts';
import type { StateNode } from './state.ts';

interface Chain {
  readonly data: KeyChainData;
  readonly modifiedAt: number;
}

function chainState({ data, modifiedAt }: Chain, now: number): StateNode {
  return {
    name: data.name,
    'last-modified-timestamp': formatTime(modifiedAt),
    key: keysOf(data).map(({ send, accept }, position) => ({
      // The text, as a number cannot hold all 64 bits.
      'key-id': data.key![position]!['key-id'],
      'send-lifetime-active': holds(send, now),
      'accept-lifetime-active': holds(accept, now),
    })),
  };
}

export class KeyChainState {
  private chains = new Map<string, Chain>();

  constructor(private readonly clock: Pick<Clock, 'wallTime'>) {}

  reconfigure(chains: readonly KeyChainData[]): void {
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
