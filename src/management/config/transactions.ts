/**
 * The running configuration. Changes take turns, and each is validated whole, stored, and then applied,
 * so that whatever was acknowledged is on disk, and whatever is on disk is valid.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../../protocol/host.ts';
import { type Finding, findingText } from '../../protocol/monitoring.ts';
import { Failure, messageOf } from '../../text/failure.ts';
import type { DataTree } from '../../yang/instance.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { validateTree } from '../../yang/validate.ts';
import { ManagementError } from '../error.ts';
import { formatPath } from '../path.ts';
import { type Change, changesBetween } from './diff.ts';
import { History } from './history.ts';
import { overriddenEdits, reconcile } from './reconcile.ts';
import type { ConfigStore } from './store.ts';

/** Where configuration takes effect. */
export interface Target {
  /** Throws if valid data cannot be used here. It changes nothing. */
  check(tree: DataTree, running: DataTree): Promise<void>;
  apply(tree: DataTree): Promise<void>;
  /** What is valid, and yet cannot be what was meant. */
  warnings?(tree: DataTree): Finding[];
}

export function allTargets(...targets: readonly Target[]): Target {
  return {
    async check(tree, running) {
      for (const target of targets) await target.check(tree, running);
    },
    async apply(tree) {
      for (const target of targets) await target.apply(tree);
    },
    warnings: (tree) => targets.flatMap((target) => target.warnings?.(tree) ?? []),
  };
}

export interface Client {
  /** For the history: the protocol, and the user if known. */
  readonly author: string;
  /** A NETCONF session's ID. */
  readonly session?: number;
  /** The `persist` of the confirmed commit that this client follows up (RFC 6241 section 8.4). */
  readonly persistId?: string;
  /** `<commit>` and `<cancel-commit>`: nothing else that a session sends may settle its confirmed commit. */
  readonly followsUp?: boolean;
}

export interface CommitOptions extends Client {
  readonly comment?: string;
  /** Validates, and gives the changes. */
  readonly dryRun?: boolean;
  /** Undone unless a plain commit follows in time. Without `persist`, also when the session ends. */
  readonly confirm?: { readonly seconds: number; readonly persist?: string };
}

export interface Outcome {
  /** The one that runs afterwards. */
  readonly revision: number;
  readonly changes: readonly Change[];
  /** Sentences about the resulting configuration, for whoever made the change. */
  readonly warnings: readonly string[];
}

interface Probation {
  readonly timer: NodeJS.Timeout;
  /** Milliseconds since 1970. */
  readonly deadline: number;
  /** Until that session ends. */
  session: number | undefined;
  readonly persist: string | undefined;
}

/** A longer delay would overflow a timer. */
const LONGEST_PROBATION_SECONDS = 24 * 86_400;

export class Transactions {
  history: History;
  probation: Probation | undefined;
  /** The session that has locked the running configuration. */
  lockHolder: number | undefined;
  onCommit: (outcome: Omit<Outcome, 'warnings'>) => void = () => {};
  private lastTurn: Promise<unknown> = Promise.resolve();

  /** Works out what to start with, and applies nothing. A store that cannot be written does not stop it. */
  constructor(
    store: ConfigStore,
    source: DataTree,
    private readonly target: Target,
    private readonly log: Logger,
  ) {
    const stored = (this.history = History.open(store, source));
    if (stored.ledger.fallback !== undefined) this.history = this.reverted('riftd was restarted');
    if (!isDeepStrictEqual(source, this.history.source)) {
      const before = this.history;
      this.history = before.with({ tree: this.startingTree(source), source, author: 'file' });
      this.reportOverridden(before);
    }
    if (this.history !== stored) this.saveOrComplain();
    this.logWarnings([]);
  }

  /** With its secrets. */
  get running(): DataTree {
    return this.history.running;
  }

  /** `edit` gets the running configuration once it is this commit's turn, and may throw. */
  commit(edit: (running: DataTree) => DataTree, options: CommitOptions): Promise<Outcome> {
    return this.inTurn(async () => {
      const { author, comment, dryRun, confirm, session } = options;
      if (!dryRun) this.admit(options);
      if (confirm && confirm.seconds > LONGEST_PROBATION_SECONDS) {
        throw new ManagementError(
          'invalid-value',
          `a commit can wait at most ${LONGEST_PROBATION_SECONDS} s to be confirmed`,
        );
      }
      const { history } = this;
      const tree = await this.validated(edit(history.running));
      const changes = changesBetween(history.running, tree);
      if (dryRun) return this.outcome(changes, tree);

      const fallback = confirm && (history.ledger.fallback ?? history.latest.id);
      if (changes.length > 0) await this.adopt(history.with({ tree, author, comment, fallback }), changes);
      else if (fallback !== history.ledger.fallback)
        await this.adopt(history.withFallback(fallback), changes);
      this.endProbation();
      if (confirm) this.beginProbation(confirm.seconds, session, confirm.persist);
      return this.outcome(changes);
    });
  }

  /** Takes in the file and the flags anew, and keeps the edits that they leave alone. */
  reload(source: DataTree): Promise<Outcome> {
    return this.inTurn(async () => {
      const before = this.history;
      if (isDeepStrictEqual(source, before.source)) return this.outcome([]);
      if (this.probation) throw waiting();
      this.admit({ author: 'file' });
      const tree = await this.validated(reconcile(before.running, before.source, source));
      const changes = changesBetween(before.running, tree);
      await this.adopt(before.with({ tree, source, author: 'file' }), changes);
      const outcome = this.outcome(changes);
      return { ...outcome, warnings: [...this.reportOverridden(before), ...outcome.warnings] };
    });
  }

  /** Applies a configuration that is never stored, and then the running one again. */
  passThrough(edit: (running: DataTree) => DataTree): Promise<void> {
    return this.inTurn(() =>
      this.target.apply(edit(this.running)).finally(() => this.target.apply(this.running)),
    );
  }

  /** RFC 6241 section 8.4.4.1. */
  cancel(client: Client): Promise<void> {
    return this.inTurn(async () => {
      if (!this.probation) throw new ManagementError('operation-failed', 'no commit waits to be confirmed');
      this.admit(client);
      await this.revert(`${client.author} cancelled it`);
    });
  }

  /** RFC 6241 section 7.5. */
  lock(session: number): Promise<void> {
    return this.inTurn(async () => {
      if (this.lockHolder !== undefined) throw this.locked('lock-denied');
      if (this.probation && this.probation.session !== session) {
        throw new ManagementError('lock-denied', waiting().message, { session: this.probation.session ?? 0 });
      }
      this.lockHolder = session;
    });
  }

  unlock(session: number): void {
    if (this.lockHolder !== session)
      throw new ManagementError('operation-failed', 'this session does not hold the lock');
    this.lockHolder = undefined;
  }

  endSession(session: number): Promise<void> {
    return this.inTurn(async () => {
      if (this.lockHolder === session) this.lockHolder = undefined;
      const { probation } = this;
      if (probation?.session !== session) return;
      probation.session = undefined;
      if (probation.persist === undefined) await this.revert('its session ended');
    });
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTurn.then(work);
    this.lastTurn = result.catch(() => {});
    return result;
  }

  private outcome(changes: readonly Change[], tree: DataTree = this.running): Outcome {
    return { revision: this.history.latest.id, changes, warnings: this.warningsOf(tree) };
  }

  private warningsOf(tree: DataTree): string[] {
    return (this.target.warnings?.(tree) ?? []).map(findingText);
  }

  private logWarnings(known: readonly string[]): void {
    for (const warning of this.warningsOf(this.running))
      if (!known.includes(warning)) this.log.warn({ warning }, 'the configuration may not do what was meant');
  }

  private admit({ session, persistId, followsUp, confirm }: CommitOptions): void {
    if (this.lockHolder !== undefined && this.lockHolder !== session) throw this.locked('in-use');
    const { probation } = this;
    if (persistId !== undefined && persistId !== probation?.persist) {
      throw new ManagementError('invalid-value', 'no commit with this ID waits to be confirmed');
    }
    if (!probation || persistId !== undefined) return;
    // RFC 8040 section 1.4: a RESTCONF edit, which has no session, confirms a commit that has no ID.
    // A tentative one would take it over, and only its own session may do that (RFC 6241 section 8.4.1).
    const maySettle = session === undefined ? !confirm : followsUp && session === probation.session;
    if (probation.persist !== undefined || !maySettle) throw waiting();
  }

  private locked(tag: 'in-use' | 'lock-denied'): ManagementError {
    const session = this.lockHolder;
    return new ManagementError(tag, `NETCONF session ${session} has locked the configuration`, { session });
  }

  private async validated(edited: DataTree): Promise<DataTree> {
    const tree = validateTree(edited, schemaRoot);
    await this.target.check(tree, this.running);
    return tree;
  }

  private async adopt(next: History, changes: readonly Change[]): Promise<void> {
    const before = this.history;
    try {
      next.save();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      throw new ManagementError('resource-denied', `nothing was changed: ${error.message}`);
    }
    this.history = next;
    if (changes.length === 0) return;
    try {
      await this.target.apply(next.running);
    } catch (error) {
      const { running: tree, ledger } = before;
      const comment = `undoes revision ${next.latest.id}, which could not be applied`;
      this.history = next.with({
        tree,
        source: before.source,
        fallback: ledger.fallback,
        author: 'riftd',
        comment,
      });
      this.saveOrComplain();
      await this.target.apply(tree);
      throw error;
    }
    this.announce(changes);
    this.logWarnings(this.warningsOf(before.running));
  }

  private announce(changes: readonly Change[]): void {
    const { id: revision, author } = this.history.latest;
    this.log.info({ revision, author, changes: changes.length }, 'the configuration changed');
    this.onCommit({ revision, changes });
  }

  private beginProbation(seconds: number, session: number | undefined, persist: string | undefined): void {
    const expire = async (): Promise<void> => {
      if (this.probation === probation) await this.revert('it was not confirmed in time');
    };
    const complain = (error: unknown): void =>
      this.log.error({ cause: messageOf(error) }, 'cannot undo an unconfirmed commit');
    const timer = setTimeout(() => this.inTurn(expire).catch(complain), seconds * 1000).unref();
    const probation = (this.probation = { timer, deadline: Date.now() + seconds * 1000, session, persist });
  }

  private endProbation(): void {
    clearTimeout(this.probation?.timer);
    this.probation = undefined;
  }

  /** It needs no room on the disk, for the stored ledger already says what to go back to. */
  private async revert(reason: string): Promise<void> {
    const before = this.running;
    this.history = this.reverted(reason);
    this.endProbation();
    this.saveOrComplain();
    await this.target.apply(this.running);
    this.announce(changesBetween(before, this.running));
  }

  private reverted(reason: string): History {
    const revision = this.history.ledger.fallback!;
    this.log.warn({ revision, reason }, 'an unconfirmed commit is undone, back to an earlier revision');
    const comment = `back to revision ${revision}: ${reason}`;
    return this.history.with({ tree: this.history.treeOf(revision), author: 'riftd', comment });
  }

  /** A router must come up, so edits that do not fit the new source give way to it. */
  private startingTree(source: DataTree): DataTree {
    try {
      return validateTree(reconcile(this.running, this.history.source, source), schemaRoot);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.log.error(
        { cause: error.message },
        'the edits made at run time do not fit the new file, which is used alone',
      );
      return source;
    }
  }

  /** Logs each, and gives them as warnings. */
  private reportOverridden({ running, source, latest: { id: revision } }: History): string[] {
    const paths = overriddenEdits(running, source, this.running).map(({ path }) => formatPath(path));
    for (const path of paths)
      this.log.warn({ path, revision }, 'the file overrides an edit, which an earlier revision still has');
    return paths.map(
      (path) => `the file overrides the edit of ${path}, which revision ${revision} still has.`,
    );
  }

  private saveOrComplain(): void {
    try {
      this.history.save();
    } catch (error) {
      this.log.error({ cause: messageOf(error) }, 'cannot store the history of the configuration');
    }
  }
}

function waiting(): ManagementError {
  return new ManagementError('in-use', 'a commit waits to be confirmed; confirm or cancel it first');
}
