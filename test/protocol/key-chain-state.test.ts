import { expect, test } from 'vitest';
import { KeyChainState, namedChainsOf } from '../../src/protocol/key-chain-state.ts';

const START = Date.parse('2027-01-01T00:00:00Z');
const LARGEST_ID = '18446744073709551615';

const chain = (name, keystring = 'hush') => ({
  name,
  'accept-tolerance': { duration: 10 },
  key: [
    {
      'key-id': LARGEST_ID,
      'crypto-algorithm': 'ietf-key-chain:hmac-sha-256',
      'key-string': { keystring },
      lifetime: { 'send-accept-lifetime': { 'start-date-time': '2027-01-01T00:00:00+00:00', duration: 60 } },
    },
  ],
});

const settingsOf = (...chains) => namedChainsOf({ 'ietf-key-chain:key-chains': { 'key-chain': chains } });

function keyChains() {
  const clock = { seconds: 0, wallTime: () => START + 1000 * clock.seconds };
  const chains = new KeyChainState(clock);
  return { clock, chains, read: () => [...chains.state()['ietf-key-chain:key-chains']['key-chain']] };
}

test.for([
  [-11, false, false],
  [-10, false, true],
  [0, true, true],
  [59, true, true],
  [60, false, true],
  [70, false, false],
])(
  '%i s into its lifetime a key is active for sending: %s, and for accepting: %s',
  ([seconds, send, accept]) => {
    const { clock, chains, read } = keyChains();
    chains.reconfigure(settingsOf(chain('a')));
    clock.seconds = seconds;
    expect(read()[0].key).toEqual([
      { 'key-id': LARGEST_ID, 'send-lifetime-active': send, 'accept-lifetime-active': accept },
    ]);
  },
);

test('only a chain that changes, if only in its secret, gets a new timestamp', () => {
  const { clock, chains, read } = keyChains();
  chains.reconfigure(settingsOf(chain('a'), chain('b')));
  clock.seconds = 5;
  chains.reconfigure(settingsOf(chain('a'), chain('b', 'other')));
  expect(read().map((each) => Date.parse(each['last-modified-timestamp']) - START)).toEqual([0, 5000]);
});
