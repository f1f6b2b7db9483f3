/** One link as the kernel has it at this moment, and the ways to read and change it. */
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import type { Family } from '../../net/address.ts';
import { errnoText } from '../addon.ts';
import { describeError, type NetlinkChannel } from '../netlink/channel.ts';
import type { MessageWriter } from '../netlink/codec.ts';
import {
  decodeAddress,
  decodeLink,
  type KernelAddress,
  type KernelLink,
  requestAddressesOf,
  requestLink,
} from '../netlink/link-messages.ts';
import { decodeNeighbor, type KernelNeighbor, requestNeighbors } from '../netlink/neighbor-messages.ts';

/** Why a change was not made, or `undefined` if it was. */
export type Refusal = string | undefined;

const LONGEST_NUMBER = 24;

const sysctlFile = (family: Family, link: string, name: string): string =>
  `/proc/sys/net/ipv${family}/conf/${link}/${name}`;

/** Gives `undefined` where the kernel has no such sysctl, or the link no such family. */
export function readSysctl(family: Family, scope: string, name: string): number | undefined {
  let fd: number | undefined;
  try {
    // `readFileSync` of Node 20 leaks the descriptor if the link goes between opening and reading.
    fd = openSync(sysctlFile(family, scope, name), 'r');
    const text = Buffer.alloc(LONGEST_NUMBER);
    return Number(text.toString('latin1', 0, readSync(fd, text)));
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export class Device {
  private constructor(
    private readonly channel: NetlinkChannel,
    readonly link: KernelLink,
  ) {}

  /** Gives `undefined` for a link that has gone. */
  static read(channel: NetlinkChannel, index: number): Device | undefined {
    const [link] = channel.list((writer) => requestLink(writer, index), decodeLink);
    return link && new Device(channel, link);
  }

  addresses(): KernelAddress[] {
    return this.channel.list((writer) => requestAddressesOf(writer, this.link.index), decodeAddress);
  }

  neighbors(): KernelNeighbor[] {
    return this.channel.list((writer) => requestNeighbors(writer, this.link.index), decodeNeighbor);
  }

  change(encode: (writer: MessageWriter, index: number) => void): Refusal {
    const { index } = this.link;
    const error = this.channel.send([index], encode).get(index);
    return error && describeError(error);
  }

  sysctl(family: Family, name: string, scope: string = this.link.name): number | undefined {
    return readSysctl(family, scope, name);
  }

  setSysctl(family: Family, name: string, value: number): Refusal {
    const file = sysctlFile(family, this.link.name, name);
    try {
      writeFileSync(file, String(value), { flag: 'r+' });
      return undefined;
    } catch (error) {
      return `cannot write ${value} to ${file}: ${errnoText(-(error as NodeJS.ErrnoException).errno!)}`;
    }
  }
}
