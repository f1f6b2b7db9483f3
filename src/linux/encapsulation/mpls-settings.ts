/** The sysctls without which no label route works. They are raised as needed, and put back afterwards. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Failure, messageOf } from '../../text/failure.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import { decodeLabelRoute, type KernelLabelRoute, requestLabelRoutes } from '../netlink/label-messages.ts';

const FOLDER = '/proc/sys/net/mpls';
const TABLE_SIZE = `${FOLDER}/platform_labels`;
export const LARGEST_LABEL_TABLE = 2 ** 20 - 1;

const inputOf = (link: string): string => `${FOLDER}/conf/${link}/input`;
const read = (path: string): number | undefined =>
  existsSync(path) ? Number(readFileSync(path, 'latin1')) : undefined;

/** Passes over the setting of a link that has just gone. */
function write(path: string, value: number): void {
  try {
    writeFileSync(path, `${value}\n`, { flag: 'r+' });
  } catch (error) {
    if (existsSync(path)) throw new Failure(`cannot set up MPLS: ${messageOf(error)}`);
  }
}

/** Every owner's. A kernel without MPLS would answer with the routes of all other families. */
export function listLabelRoutes(channel: NetlinkChannel): KernelLabelRoute[] {
  return read(TABLE_SIZE) ? channel.list(requestLabelRoutes, decodeLabelRoute) : [];
}

export class MplsSettings {
  private earlierTableSize: number | undefined;
  /** By index, the links that took no labelled packets before. */
  private readonly opened = new Set<number>();

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly links: KernelLinks,
  ) {}

  /** Makes room for a label, and lets all links take labelled packets. Throws a `Failure`. */
  raise(highestLabel: number): void {
    const size = read(TABLE_SIZE);
    if (size === undefined)
      throw new Failure('this kernel has no MPLS routing, or mpls_router is not loaded');
    if (size <= highestLabel) {
      write(TABLE_SIZE, Math.min(2 ** Math.ceil(Math.log2(highestLabel + 1)), LARGEST_LABEL_TABLE));
      this.earlierTableSize ??= size;
    }
    for (const { link } of this.links.histories()) {
      if (read(inputOf(link.name)) !== 0) continue;
      write(inputOf(link.name), 1);
      this.opened.add(link.index);
    }
  }

  restore(): void {
    for (const index of this.opened) {
      const link = this.links.describe(index);
      if (link) write(inputOf(link.name), 0);
      this.opened.delete(index);
    }
    if (this.earlierTableSize === undefined) return;
    // A smaller table would drop other owners' routes. The kernel's own are the explicit nulls, 0 and 2.
    const labels = listLabelRoutes(this.channel).filter(({ label }) => label > 2);
    write(
      TABLE_SIZE,
      labels.reduce((size, { label }) => Math.max(size, label + 1), this.earlierTableSize),
    );
    this.earlierTableSize = undefined;
  }
}
