/**
 * Everything that a protocol knows of the world. Linux is one Host and the simulator another, so
 * the same code runs on a switch and on the virtual clock. A Host never calls back from inside a
 * call that was made to it.
 */
import type { Address, Family } from '../net/address.ts';
import type { Prefix } from '../net/prefix.ts';
import type { Bfd } from './bfd.ts';
import type { FabricSources, ForeignRoutes, ForwardingTable } from './forwarding.ts';
import type { StateNode } from './state.ts';
import type { Steering } from './steering.ts';

export interface Host {
  readonly clock: Clock;
  readonly log: Logger;
  readonly notifier: Notifier;
  readonly links: Links;
  readonly forwarding: ForwardingTable;
  readonly steering: Steering;
  /**
   * A Host starts with what an earlier run left in its tables. This removes what has not been asked for since,
   * apart from the routes over the spared links.
   */
  sweepUnclaimed(sparedLinks?: ReadonlySet<number>): void;
  /** Says what this node's own packets should leave from, where the operator has not. */
  preferSources(fabric: FabricSources): void;
  /** True during a bulk load, when the kernel may hold the thread for half a second to grow its table. */
  mayStall(): boolean;
  readonly foreignRoutes: ForeignRoutes;
  readonly bfd: Bfd;
  readonly gateways: Gateways;
  readonly counters: DurableCounters;
  /** Uniform in [0, 1). */
  random(): number;
  /** Throws a `Failure` that names the cause when the socket cannot be had. */
  openUdp(options: UdpOptions): UdpSocket;
  /** The same, for the OSI network layer on Ethernet. */
  openLlc(options: LlcOptions): LlcSocket;
  /** Runs a pure function away from the protocols' thread. Shared memory in `input` must rest until `done`. */
  compute<Input, Output>(
    computation: Computation<Input, Output>,
    input: Input,
    done: (output: Output) => void,
  ): void;
}

/** Numbers that outlast the process and the boot. Writing may wait for a disk, so it is for rare use. */
export interface DurableCounters {
  read(name: string): number | undefined;
  write(name: string, value: number): void;
}

export interface Clock {
  /** Monotonic milliseconds. */
  now(): number;
  /** Milliseconds since 1970. It may step, so no timer depends on it. */
  wallTime(): number;
  timer(expired: () => void): Timer;
  /** Runs a task without delay, once the packets and events that are waiting have been handled. */
  defer(task: () => void): void;
}

export interface Timer {
  readonly running: boolean;
  /** Replaces any earlier deadline. */
  start(delayMs: number): void;
  stop(): void;
}

export type LogFields = Readonly<Record<string, string | number | boolean | undefined>>;

/** Messages are constant; whatever varies, a neighbor's text above all, goes in the fields. */
export interface Logger {
  debug(fields: LogFields, message: string): void;
  info(fields: LogFields, message: string): void;
  warn(fields: LogFields, message: string): void;
  error(fields: LogFields, message: string): void;
}

export interface Notifier {
  /** While it is false, no event need be made. */
  readonly isHeard: boolean;
  /** A YANG notification as plain data, with no lazy list: `{ 'module:name': members }`. */
  send(event: StateNode): void;
}

export interface LinkAddress {
  readonly address: Address;
  readonly prefixLength: number;
  /**
   * What the address makes connected: B/N for `ip address add A peer B/N`, and the address alone for a host
   * address. Absent while the kernel has no route for it.
   */
  readonly subnet?: Prefix;
}

/** A snapshot of a network interface. */
export interface Link {
  readonly index: number;
  readonly name: string;
  /** Those of `ip link property add`, which udev gives too. */
  readonly altNames?: readonly string[];
  /** `lo`, or the device of the VRF that riftd runs in. */
  readonly loopback: boolean;
  /** Administratively up. */
  readonly enabled: boolean;
  /** Enabled, and with carrier. */
  readonly up: boolean;
  readonly mtu: number;
  /** Of an Ethernet link, in lower case and with colons. */
  readonly mac?: string;
  /** Mbit/s, where the driver tells. */
  readonly speed?: number;
  /** The families that the system does not forward when they arrive here. Absent if there is none. */
  readonly unforwarded?: readonly Family[];
  /**
   * Only those that other nodes can use: none of host scope but 127.0.0.1 and ::1, and none that is still in
   * duplicate address detection, or failed it. On a loopback, the oldest comes first.
   */
  readonly addresses: readonly LinkAddress[];
  /** Those that failed duplicate address detection. */
  readonly duplicateAddresses?: readonly Address[];
}

/** `before` is absent for a new link, `after` for one that is gone. A rename is one of each. */
export type LinkListener = (before: Link | undefined, after: Link | undefined) => void;

export interface Links {
  all(): Iterable<Link>;
  byIndex(index: number): Link | undefined;
  /** Reports later changes, until the function that it returns is called. */
  watch(listener: LinkListener): () => void;
}

/** A neighbor's proof that it is alive. */
export interface Hello {
  readonly linkIndex: number;
  /** An address through which routes may lead to the neighbor. */
  readonly gateway: Address;
  /** For how long the proof holds. */
  readonly holdMs: number;
  /** The neighbor's MAC address, if the protocol sees that. */
  readonly mac?: string;
}

export interface Gateways {
  /** Has the Host see to it that packets can be sent through the gateway. Cheap enough for every hello. */
  heard(hello: Hello): void;
}

export interface Datagram {
  /** Valid only during the call that delivers it. */
  readonly payload: Uint8Array;
  readonly source: Address;
  readonly sourcePort: number;
  readonly destination: Address;
  /** The TTL or hop limit that it arrived with. */
  readonly hopLimit: number;
}

/** A socket belongs to one link, so that a flood on one link fills no other link's queue. */
export interface UdpOptions {
  readonly linkIndex: number;
  readonly family: Family;
  readonly port: number;
  /** The multicast groups to join. */
  readonly groups?: readonly Address[];
  /** The source address of what is sent, unless `send` names another of the link. */
  readonly source: Address;
  /** The TTL or hop limit of what is sent. */
  readonly hopLimit: number;
  /** Hellos: read and sent ahead of the other sockets' traffic. */
  readonly urgent: boolean;
  /** Named to whoever else asks for the port on this link. */
  readonly owner?: string;
  /** Other programs may have the port too, for their own links. The socket then needs `hearAt`. */
  readonly shared?: boolean;
  receive(datagram: Datagram): void;
}

export interface UdpSocket {
  /** How often the system has refused to send. For an urgent socket, it is current when `send` returns. */
  readonly refusals: number;
  /** Best effort, with network-control precedence. The caller may reuse `payload` at once. */
  send(payload: Uint8Array, destination: Address, port: number, source?: Address): void;
  /** Names the addresses whose unicast must reach this shared socket, and no other program's. */
  hearAt?(addresses: readonly Address[]): void;
  close(): void;
}

export interface LlcOptions {
  readonly linkIndex: number;
  /** The multicast MAC addresses to join. */
  readonly groups: readonly string[];
  /** The payload follows the LLC header, and is valid only during the call. */
  receive(payload: Uint8Array, sourceMac: string): void;
}

export interface LlcSocket {
  /** Best effort. The caller may reuse `payload` at once. */
  send(payload: Uint8Array, destinationMac: string): void;
  close(): void;
}

/** A pure function, with the name under which other threads know it. */
export interface Computation<Input, Output> {
  readonly name: string;
  run(input: Input): Output;
}
