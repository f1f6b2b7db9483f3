/** The running configuration and the one candidate, with their locks (RFC 6241 sections 7.5, 8.3 and 8.4). */
import type { DataTree } from '../../yang/instance.ts';
import { changesBetween } from '../config/diff.ts';
import type { CommitOptions, Transactions } from '../config/transactions.ts';
import { ManagementError } from '../error.ts';
import { formatPath } from '../path.ts';
import type { Datastore } from './capabilities.ts';
import type { Lock } from './monitoring.ts';

export interface SessionClient {
  readonly author: string;
  readonly session: number;
}

/** Its methods must not overlap, or an edit made during a commit would be taken for committed. */
export class Datastores {
  readonly locks = new Map<Datastore, Lock>();
  /** The candidate, and the running configuration that it began as. Without one, it follows the latter. */
  private draft: { readonly tree: DataTree; readonly base: DataTree } | undefined;

  constructor(private readonly transactions: Transactions) {}

  get hasUncommittedChanges(): boolean {
    return this.draft !== undefined;
  }

  treeOf(datastore: Datastore): DataTree {
    return (datastore === 'candidate' ? this.draft?.tree : undefined) ?? this.transactions.running;
  }

  /** RFC 7950 section 8.3.3: the candidate may break the rules between nodes until it is committed. */
  async edit(target: Datastore, edit: (tree: DataTree) => DataTree, client: SessionClient): Promise<void> {
    if (target === 'candidate') {
      this.admitToCandidate(client);
      return this.setDraft(edit(this.treeOf(target)), this.draft?.base);
    }
    await this.transactions.commit(edit, client);
  }

  async replace(target: Datastore, tree: DataTree, client: SessionClient): Promise<void> {
    if (target === 'running') return this.edit(target, () => tree, client);
    this.admitToCandidate(client);
    this.setDraft(tree);
  }

  async validate(tree: DataTree, client: SessionClient): Promise<void> {
    await this.transactions.commit(() => tree, { ...client, dryRun: true });
  }

  async commit(options: SessionClient & CommitOptions): Promise<void> {
    this.admitToCandidate(options);
    await this.copyToRunning({ ...options, followsUp: true });
  }

  /** The candidate is read in the commit's own turn, as one without changes is whatever runs by then. */
  async copyToRunning(options: SessionClient & CommitOptions): Promise<void> {
    await this.transactions.commit((running) => {
      const [overtaken] = changesBetween(this.draft?.base ?? running, running);
      if (!overtaken) return this.treeOf('candidate');
      throw new ManagementError(
        'operation-failed',
        `${formatPath(overtaken.path)} has changed since the candidate was first edited, and this commit would undo that; discard the changes and make them again`,
        { appTag: 'candidate-out-of-date' },
      );
    }, options);
    this.draft = undefined;
  }

  discard(client: SessionClient): void {
    this.admitToCandidate(client);
    this.draft = undefined;
  }

  async lock(target: Datastore, { session }: SessionClient): Promise<void> {
    if (target === 'running') await this.transactions.lock(session);
    else if (this.locks.has(target)) throw this.candidateLocked('lock-denied');
    else if (this.draft) {
      throw new ManagementError('lock-denied', 'the candidate has changes; commit or discard them first', {
        session: 0,
      });
    }
    this.locks.set(target, { session, time: Date.now() });
  }

  unlock(target: Datastore, { session }: SessionClient): void {
    if (this.locks.get(target)?.session !== session) {
      throw new ManagementError('operation-failed', 'this session does not hold the lock');
    }
    this.locks.delete(target);
    if (target === 'running') this.transactions.unlock(session);
    // RFC 6241 section 8.3.5.2.
    else this.draft = undefined;
  }

  async release(client: SessionClient): Promise<void> {
    for (const [target, { session }] of this.locks) {
      if (session === client.session) this.unlock(target, client);
    }
    await this.transactions.endSession(client.session);
  }

  private setDraft(tree: DataTree, base: DataTree = this.transactions.running): void {
    this.draft = changesBetween(base, tree).length > 0 ? { tree, base } : undefined;
  }

  private admitToCandidate({ session }: SessionClient): void {
    if ((this.locks.get('candidate')?.session ?? session) !== session) throw this.candidateLocked('in-use');
  }

  private candidateLocked(tag: 'in-use' | 'lock-denied'): ManagementError {
    const { session } = this.locks.get('candidate')!;
    return new ManagementError(tag, `NETCONF session ${session} has locked the candidate`, { session });
  }
}
