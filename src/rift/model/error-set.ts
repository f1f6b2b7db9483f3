/** The notification `error-set` of ietf-rift. Errors that come faster than it may be sent share one. */
import { formatSystemId, type SystemId } from '../../net/system-id.ts';
import type { Link } from '../../protocol/host.ts';
import type { StateNode } from '../../protocol/state.ts';
import { Throttle } from '../../protocol/throttle.ts';
import { printable } from '../../text/printable.ts';
import type { TieVersion } from '../flooding/tie.ts';
import type { LocalNode } from '../local-node.ts';
import type { PacketHeader } from '../wire/schema.generated.ts';
import { modelLevel } from './names.ts';
import { tieHeaderState } from './tie-header-state.ts';

const RATE = { burst: 10, intervalMs: 1000 };
const TIES_PER_NOTIFICATION = 32;
/** An error that lasts is told again this often, for those who have subscribed since. */
const REPEAT_MS = 60_000;
const REMEMBERED_ERRORS = 4096;

export class ErrorSet {
  private readonly ties = new Map<SystemId, StateNode>();
  /** By link name. */
  private readonly links = new Map<string, StateNode>();
  private readonly told = new Set<string>();
  private toldSince = -Infinity;
  private readonly sender: Throttle;

  constructor(private readonly node: LocalNode) {
    this.sender = new Throttle(node.host.clock, RATE, () => this.send());
  }

  stop(): void {
    this.sender.stop();
  }

  tieError(tie: TieVersion, size: number, reason: string): void {
    const { originator } = tie.header.tieid;
    // The model's list has room for one TIE of each originator.
    const hasRoom = this.ties.size < TIES_PER_NOTIFICATION && !this.ties.has(originator);
    if (!hasRoom || !this.isNews(originator, reason)) return;
    const header = tieHeaderState(tie, size, this.node.host.clock.now());
    this.ties.set(originator, { ...header, 'riftd-rift:reason': reason });
    this.sender.request();
  }

  neighborError({ name, index }: Link, { sender, level }: PacketHeader, reason: string): void {
    if (this.links.has(name) || !this.isNews(name, sender, reason)) return;
    const neighbor = {
      'system-id': formatSystemId(sender),
      'node-level': modelLevel(level),
      'riftd-rift:reason': printable(reason),
    };
    this.links.set(name, { name: printable(name), 'link-id': index, neighbors: [neighbor] });
    this.sender.request();
  }

  private isNews(...identity: (string | bigint)[]): boolean {
    const { notifier, clock } = this.node.host;
    if (!notifier.isHeard) return false;
    if (clock.now() - this.toldSince >= REPEAT_MS || this.told.size >= REMEMBERED_ERRORS) {
      this.told.clear();
      this.toldSince = clock.now();
    }
    const key = identity.join('/');
    if (this.told.has(key)) return false;
    this.told.add(key);
    return true;
  }

  private send(): void {
    const { host, config } = this.node;
    const take = <Key>(member: string, entries: Map<Key, StateNode>): StateNode | undefined => {
      const list = [...entries.values()];
      entries.clear();
      return list.length > 0 ? { rift: [{ name: config.name, [member]: list }] } : undefined;
    };
    host.notifier.send({
      'ietf-rift:error-set': {
        'tie-level-error': take('ties', this.ties),
        'neighbor-error': take('interfaces', this.links),
      },
    });
  }
}
