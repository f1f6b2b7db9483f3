/** Adoption of the tunnels and labels that not every kernel has, over a stand-in that echoes netlink messages. */
import { expect, test, vi } from 'vitest';
import { Devices } from '../../src/linux/encapsulation/devices.ts';
import { TunnelPlanner, unwrapperOf } from '../../src/linux/encapsulation/tunnels.ts';
import { LabelRoutes } from '../../src/linux/fib/labels.ts';
import { Reports } from '../../src/linux/fib/reports.ts';
import { attribute, hostEndian } from '../../src/linux/netlink/bytes.ts';
import { MessageReader, MessageWriter } from '../../src/linux/netlink/codec.ts';
import { decodeLabelRoute, requestLabelRoutes } from '../../src/linux/netlink/label-messages.ts';
import { decodeLegs, legsKey } from '../../src/linux/netlink/leg-messages.ts';
import * as link from '../../src/linux/netlink/link-messages.ts';
import { createGateway, decodeNexthop, followsPath } from '../../src/linux/netlink/nexthop-messages.ts';
import * as route from '../../src/linux/netlink/route-messages.ts';
import { decodeDevice } from '../../src/linux/netlink/tunnel-messages.ts';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { nextHopSet, specialSet } from '../../src/protocol/forwarding.ts';
import { labelKey } from '../../src/protocol/steering.ts';

vi.mock('../../src/linux/encapsulation/mpls-settings.ts', async (original) => ({
  ...(await original()),
  listLabelRoutes: (channel) => channel.list(requestLabelRoutes, decodeLabelRoute),
}));

const RTM_SETLINK = 19;

function encoded(write) {
  const writer = new MessageWriter();
  write(writer);
  return Buffer.from(writer.take());
}

function read(bytes) {
  const message = new MessageReader(bytes).reset(bytes.length);
  message.next();
  return message;
}

function withAttributes(bytes, attributes) {
  const longer = Buffer.concat([bytes, Buffer.from(attributes, 'latin1')]);
  longer.write(hostEndian(longer.length, 4), 'latin1');
  return longer;
}

/** A channel that keeps links and label routes as the messages that made them. */
class Kernel {
  batchSize = 100;
  links = new Map();
  labels = new Map();
  lastIndex = 0;
  writes = 0;
  /** What it would send from. */
  source = address('fd00::1');

  request(write) {
    const bytes = encoded(write);
    const { type, body } = read(bytes);
    const index = read(bytes).u32(body + 4);
    if (type === link.RTM_NEWLINK) {
      bytes.write(hostEndian(++this.lastIndex, 4), body + 4, 'latin1');
      this.links.set(this.lastIndex, bytes);
    } else if (type === link.RTM_DELLINK) this.links.delete(index);
    else if (type === RTM_SETLINK)
      this.links.set(index, withAttributes(this.links.get(index), bytes.toString('latin1', body + 16)));
    else if (type === route.RTM_NEWROUTE) this.labels.set(decodeLabelRoute(read(bytes)).label, bytes);
    else if (type === route.RTM_DELROUTE) this.labels.delete(decodeLabelRoute(read(bytes)).label);
    else return;
    this.writes++;
  }

  send(items, write) {
    for (const item of items) this.request((writer) => write(writer, item));
    return new Map();
  }

  list(request, decode) {
    const table = request === requestLabelRoutes ? this.labels : this.links;
    return [...table.values()].map((bytes) => decode(read(bytes)));
  }

  ask(request, decode) {
    if (decode === route.decodeSource) return this.source;
    const { name } = decodeDevice(read(encoded(request)));
    return this.list(link.requestLinks, decode).find((device) => device.name === name);
  }
}

const OURS = ['10.0.0.1', 'fd00::1', 'fd00::9'].map((each) => ({ address: address(each) }));

/** Starts, asks for the tunnels and decapsulations, and sweeps. Gives the indexes of their devices. */
function run(kernel, tunnels, unwrapped = [], addresses = OURS) {
  const devices = new Devices(kernel, 201);
  const planner = new TunnelPlanner(kernel, { all: () => [{ addresses }] }, devices);
  const settings = [...tunnels.flatMap((each) => planner.devicesOf(each, 0)), ...unwrapped.map(unwrapperOf)];
  const indexes = settings.map((each) => devices.open(each));
  devices.sweepUnclaimed();
  return indexes;
}

const TUNNELS = [{ kind: 'ip' }, { kind: 'gre' }, { kind: 'gre', id: 7 }, { kind: 'nvgre', id: 7 }].flatMap(
  (kind) => ['10.0.0.2', 'fd00::2'].map((far) => ({ ...kind, destination: address(far) })),
);

test('each kind of tunnel and of decapsulation takes its own device back, without a write', () => {
  const kernel = new Kernel();
  const unwrapped = ['10.0.0.1/32', '10.1.0.0/16', 'fd00::1/128'].map((each) => prefix(each));
  const indexes = run(kernel, TUNNELS, unwrapped);
  const { writes } = kernel;
  expect(new Set(indexes).size).toBe(11);
  expect(run(kernel, TUNNELS.toReversed(), unwrapped)).toEqual([
    ...indexes.slice(0, 8).reverse(),
    ...indexes.slice(8),
  ]);
  expect(kernel.writes).toBe(writes);
});

test('a device is made anew if its settings differ, or another program has changed it', () => {
  const kernel = new Kernel();
  const [kept, edited, enslaved] = TUNNELS;
  run(kernel, TUNNELS);
  kernel.links.set(3, withAttributes(kernel.links.get(3), attribute(link.IFLA.master, hostEndian(99, 4))));
  expect(run(kernel, [kept, { ...edited, hopLimit: 5 }, enslaved])).toEqual([1, 9, 10]);
  expect([...kernel.links.keys()]).toEqual([1, 9, 10]);
});

test('an IPv6 tunnel keeps the source that an earlier run chose, while the node has that address', () => {
  const kernel = new Kernel();
  const tunnels = [{ kind: 'gre', destination: address('fd00::2') }];
  run(kernel, tunnels);
  kernel.source = address('fd00::9');
  expect(run(kernel, tunnels)).toEqual([1]);
  expect(run(kernel, tunnels, [], [{ address: kernel.source }])).toEqual([2]);
});

const hop = (linkIndex, labels, weight = 1) => ({
  linkIndex,
  gateway: address('fe80::2'),
  weight,
  encapsulation: { labels },
});

function startLabels(kernel, routes, protocol = 201) {
  const labels = new LabelRoutes({
    channel: kernel,
    protocol,
    paths: {
      open: (each) => ({ ...each, ...each.encapsulation }),
      lacksNeighbor() {},
      listen() {},
      release() {},
    },
    settings: { raise() {}, restore() {} },
    reports: new Reports(),
    updated() {},
  });
  labels.update(new Map(Object.entries(routes).map(([label, set]) => [labelKey(Number(label)), set])));
  labels.audit();
  labels.write();
  return labels;
}

test('label routes are adopted, rewritten only if they differ, and otherwise stay until the sweep', () => {
  const kernel = new Kernel();
  const same = {
    100: nextHopSet([hop(2, [200, 300])]),
    101: nextHopSet([hop(2, [200], 2), hop(3, [])]),
    102: specialSet('receive'),
  };
  startLabels(kernel, { 999: specialSet('receive') }, 77);
  startLabels(kernel, { ...same, 103: nextHopSet([hop(2, [200])]), 104: specialSet('receive') });
  kernel.writes = 0;
  const labels = startLabels(kernel, { ...same, 103: nextHopSet([hop(2, [201])]) });
  expect([kernel.writes, kernel.labels.size]).toEqual([1, 6]);
  expect(labels.stateOf(labelKey(101))).toEqual({ installed: true });
  labels.sweepUnclaimed();
  labels.write();
  expect([...kernel.labels.keys()]).toEqual([999, 100, 101, 102, 103]);
});

test('a hop that pushes labels is recognised by just those labels and their TTL', () => {
  const paths = [{}, { labels: [100] }, { labels: [100, 200] }, { labels: [100], labelTtl: 9 }].map(
    (pushed) => ({ linkIndex: 2, gateway: address('fe80::2'), weight: 1, ...pushed }),
  );
  const other = { linkIndex: 3, gateway: address('10.0.0.2'), weight: 2 };
  const home = { table: 254, protocol: 201 };
  for (const path of paths) {
    const nexthop = decodeNexthop(read(encoded((writer) => createGateway(writer, 1, 201, path))));
    expect(paths.filter((each) => followsPath(nexthop, each))).toEqual([path]);
    for (const more of [[], [other]]) {
      const write = (writer) =>
        route.writeRoute(writer, 'create', prefix('10.1.0.0/16'), home, 1, [path, ...more]);
      const legs = decodeLegs(read(encoded(write)));
      expect(paths.filter((each) => legsKey([each, ...more]) === legs)).toEqual([path]);
    }
  }
});
