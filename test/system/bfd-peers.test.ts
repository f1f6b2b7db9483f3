/** BFD against FRR's bfdd and against BIRD, over IPv4 and IPv6. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { END_SILENCE, silenceRules } from '../../src/lab/silence.ts';
import { needs, tool } from '../support/needs.ts';
import { becomes, bfdConfig, PATIENT, sessionsBecome } from './bfd-fixture.ts';
import { startLab, topologyOf } from './labs.ts';

const OURS = ['198.18.0.0', 'fd01:1::1'];
const THEIRS = ['198.18.0.1', 'fd01:1::2'];

/** The mounts are the node's own. FRR wants its user in the group frrvty, and writes under /var/tmp. */
const START_FRR = `set -e
mount --bind group /etc/group
mount -t tmpfs tmpfs /var/tmp
run() {
  /usr/lib/frr/$1 -u root -g root -P 0 --log stdout -f "$PWD/$1.conf" -i "$PWD/$1.pid" -z "$PWD/zserv" \\
    --vty_socket "$PWD" $2
}
run zebra &
until [ -S zserv ]; do kill -0 $!; sleep 0.02; done
run bfdd "--bfdctl $PWD/bfdd.sock"`;

/** Each sends every 70 ms with a multiplier of 15, and receives every 60 ms. */
const PEERS = [
  {
    name: 'FRR',
    need: { what: 'the frr package', present: existsSync('/usr/lib/frr/bfdd') },
    files: {
      group: 'root:x:0:\nfrrvty:x:1:root\n',
      'zebra.conf': '',
      'bfdd.conf': `bfd\n${OURS.map(
        (address, index) =>
          ` peer ${address} local-address ${THEIRS[index]} interface ours\n` +
          '  transmit-interval 70\n  receive-interval 60\n  detect-multiplier 15\n exit\n',
      ).join('')}`,
    },
    command: ['sh', '-c', START_FRR],
    async states(node) {
      const text = await node.output([
        'vtysh',
        '--vty_socket',
        '.',
        '-d',
        'bfdd',
        '-c',
        'show bfd peers json',
      ]);
      return JSON.parse(text).map(({ status }) => status);
    },
  },
  {
    name: 'BIRD',
    need: tool('bird'),
    files: {
      'bird.conf': `router id 192.0.2.1;
        protocol device {}
        protocol bfd {
          interface "*" { min tx interval 70 ms; min rx interval 60 ms; multiplier 15; };
          ${OURS.map((address) => `neighbor ${address} dev "ours";`).join('\n')}
        }`,
    },
    command: ['bird', '-f', '-c', 'bird.conf', '-s', 'bird.sock'],
    async states(node) {
      const text = await node.output(['birdc', '-s', 'bird.sock', 'show bfd sessions']);
      return [...text.matchAll(/ ours +(\w+)/g)].map(([, state]) => state.toLowerCase());
    },
  },
];

test.for(PEERS)('with $name, sessions come up, fail, return and end', async (peer, context) => {
  needs(context, peer.need, tool('nft'));
  const command = ({ files }) => {
    for (const [name, text] of Object.entries(peer.files)) writeFileSync(join(files.directory, name), text);
    return peer.command;
  };
  const config = bfdConfig(
    THEIRS.map((address) => ({ interface: 'theirs', 'dest-addr': address, ...PATIENT })),
  );
  const lab = await startLab(
    context,
    topologyOf('{ nodes: [{ name: ours }, { name: theirs }], links: [[ours, theirs]] }'),
    {
      link: () => ({ addressing: 'dual-stack' }),
      node: ({ name }) => (name === 'ours' ? { config } : { command }),
    },
  );
  const [ours, theirs] = lab.nodes;
  const peerBecomes = (state) => becomes(() => peer.states(theirs)).toEqual([state, state]);
  const up = { 'local-state': 'up', 'negotiated-tx-interval': 60_000, 'detection-time': 15 * 70_000 };

  await sessionsBecome(ours, 2, up);
  await peerBecomes('up');
  expect(await ours.output(['riftctl', 'show', 'bfd'])).toMatch(
    /^theirs +fd01:1::2 +up +up +\d+s +60 ms +1050 ms /m,
  );

  await ours.output(['nft', '-f', '-'], silenceRules('theirs'));
  await sessionsBecome(ours, 2, { 'local-state': 'down', 'local-diagnostic': 'control-expiry' });
  await peerBecomes('down');

  await ours.output(['nft', '-f', '-'], END_SILENCE);
  await sessionsBecome(ours, 2, up);
  await peerBecomes('up');

  await ours.stop();
  await peerBecomes('down');
});
