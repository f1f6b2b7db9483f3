import type { Link, LinkListener, Links } from '../protocol/host.ts';
import { namesOf } from '../protocol/links.ts';
import type { KernelLinks } from './links.ts';
import type { Ownership } from './ownership.ts';

/** The links of the VRF that riftd runs in, or those of none. A link that moves out is gone, as if deleted. */
export class VrfLinks implements Links {
  private readonly ours = new Map<number, Link>();
  private readonly listeners = new Set<LinkListener>();

  constructor(
    private readonly links: KernelLinks,
    private readonly ownership: Ownership,
  ) {
    for (const link of links.all()) this.follow(link.index, link);
    links.watch((before, after) => {
      const { index, loopback } = (after ?? before)!;
      this.follow(index, after);
      // A VRF's device that is renamed takes its links along, and they say nothing.
      if (loopback && !(before && after)) for (const each of links.all()) this.follow(each.index, each);
    });
  }

  all(): Iterable<Link> {
    return this.ours.values();
  }

  byIndex(index: number): Link | undefined {
    return this.ours.get(index);
  }

  watch(listener: LinkListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Of a link that exists and is not ours, why. */
  whyNotOurs(name: string): string | undefined {
    const link = [...this.links.all()].find((each) => namesOf(each).includes(name));
    if (!link || this.ours.has(link.index)) return undefined;
    const where = (vrf: string | undefined): string => (vrf === undefined ? 'no VRF' : `the VRF ${vrf}`);
    const vrf = this.links.describe(this.links.describe(link.index)?.vrf ?? 0)?.name;
    return `${name} is in ${where(vrf)}, and this riftd runs in ${where(this.ownership.vrf)}`;
  }

  private follow(index: number, link: Link | undefined): void {
    const described = link && this.links.describe(index);
    const before = this.ours.get(index);
    const after = described && this.ownership.hasLink(described) ? link : undefined;
    if (before === after) return;
    if (after) this.ours.set(index, after);
    else this.ours.delete(index);
    for (const listener of [...this.listeners]) if (this.listeners.has(listener)) listener(before, after);
  }
}
