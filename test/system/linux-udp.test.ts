import { expect, test } from 'vitest';
import { needs, tool } from '../support/needs.ts';
import { bundleAgent, eventually, joinedNamespaces } from './linux-fixture.ts';

bundleAgent();

const IPV4 = { here: '10.0.0.1', there: '10.9.9.2', group: '224.0.0.121', precedence: 'tos 0xc0' };
const IPV6 = { here: 'fe80::1', there: 'fe80::2', group: 'ff02::a1f7', precedence: 'class 0xc0' };

async function twoHosts(context) {
  const { near, far } = await joinedNamespaces(context);
  near.ip(['e1', 'e2'].map((link) => `addr add ${IPV4.here}/32 dev ${link}`));
  far.ip(['e1', 'e2'].map((link) => `addr add ${IPV4.there}/32 dev ${link}`));
  const [receiver, sender] = await Promise.all([near.host(), far.host()]);
  const open = async (name, { here, there, group }, options) => {
    await receiver.call('open', name, { source: here, group, ...options });
    await sender.call('open', name, { source: there, group, ...options });
  };
  return { near, receiver, sender, open, received: () => receiver.call('seen', 'datagrams') };
}

test.for([IPV4, IPV6])(
  'datagrams to $group and $here reach the socket of their link',
  async (family, context) => {
    needs(context, tool('tcpdump'));
    const { here, there, group, precedence } = family;
    const { near, sender, open, received } = await twoHosts(context);
    await open('one', family, { link: 'e1', hopLimit: 1 });
    await open('two', family, { link: 'e2', hopLimit: 255, urgent: true });
    let captured = '';
    const tcpdump = near.start(['tcpdump', ...'-lnvc1 -Z root --immediate-mode -i e1 udp'.split(' ')]);
    for (const stream of [tcpdump.stdout, tcpdump.stderr]) stream.on('data', (text) => (captured += text));
    await eventually(() => captured).toContain('listening');

    await sender.call('send', [['one', 'hello', group]]);
    const first = { socket: 'one', text: 'hello', source: there, destination: group, hopLimit: 1 };
    await eventually(received).toEqual([first]);
    const large = 'x'.repeat(65_000);
    await sender.call('send', [['two', large, here]]);
    await eventually(received).toEqual([
      first,
      { ...first, socket: 'two', text: large, destination: here, hopLimit: 255 },
    ]);
    expect(await sender.call('seen', 'datagrams')).toEqual([]);
    await eventually(() => captured).toContain(precedence);
  },
);

test('a flood on one link holds back neither hellos nor another link', async (context) => {
  const { near, receiver, sender, open, received } = await twoHosts(context);
  await open('junk', IPV6, { link: 'e1', port: 915 });
  await open('tie', IPV6, { link: 'e2', port: 915 });
  await open('lie', IPV6, { link: 'e3', urgent: true });
  const junk = Array.from({ length: 150 }, (_, i) => ['junk', `${i}`, IPV6.group, 915]);
  await receiver.whilePaused(async () => {
    await sender.call('send', [...junk, ['tie', '', IPV6.group, 915]]);
    await sender.call('send', [['lie', '', IPV6.group]]);
    const holding = () => near.run(['cat', '/proc/net/udp6']).match(/ 0{8}:(?!0{8})\w{8} /g);
    await eventually(holding).toHaveLength(3);
  });
  await eventually(received).toHaveLength(152);
  const order = (await received()).map(({ socket }) => socket);
  expect(order[0]).toBe('lie');
  expect(order.indexOf('tie')).toBeLessThanOrEqual(17);
  const texts = (await received()).filter(({ socket }) => socket === 'junk').map(({ text }) => text);
  expect(texts.sort()).toEqual(junk.map(([, text]) => text).sort());
});

test('a datagram that cannot be sent takes no other with it', async (context) => {
  const { sender, open, received } = await twoHosts(context);
  await open('one', IPV6, { link: 'e1' });
  const texts = ['first', 'x'.repeat(65_535), 'x'.repeat(200_000), 'last'];
  await sender.call(
    'send',
    texts.map((text) => ['one', text, IPV6.group]),
  );
  await eventually(async () => (await received()).map(({ text }) => text).sort()).toEqual(['first', 'last']);
});

test('a port in use is refused, and closing gives back the port and the membership', async (context) => {
  const host = await (await joinedNamespaces(context)).near.host();
  const open = () => host.call('open', 'lie', { link: 'e1', source: IPV6.here, group: IPV6.group });
  await open();
  await expect(open()).rejects.toThrow(/^cannot open UDP port 914 for IPv6 on e1: address already in use/);
  const descriptors = await host.call('descriptors');
  await Promise.all(Array.from({ length: 1000 }, () => [host.call('closeSocket', 'lie'), open()]).flat());
  expect(await host.call('descriptors')).toBe(descriptors);
});

test.for([IPV4, IPV6])(
  'a shared socket gives unicast and multicast to $group in their order',
  async (family, context) => {
    const { receiver, sender, open, received } = await twoHosts(context);
    const texts = async () => (await received()).map(({ text }) => text);
    await open('one', family, { link: 'e1', shared: true });
    // The first waits for address resolution.
    await sender.call('send', [['one', 'first', family.here]]);
    await eventually(texts).toEqual(['first']);
    const burst = Array.from({ length: 60 }, (_, at) => [
      'one',
      `${at}`,
      at % 3 ? family.here : family.group,
    ]);
    await receiver.whilePaused(() => sender.call('send', burst));
    await eventually(texts).toEqual(['first', ...burst.map(([, text]) => text)]);
    await expect(open('two', family, { link: 'e1', shared: true })).rejects.toThrow('address already in use');
  },
);
