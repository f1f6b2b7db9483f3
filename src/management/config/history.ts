/** The revisions of the configuration. A value: adding one gives another history. */
import { formatCanonicalTime } from '../../text/time.ts';
import type { DataTree } from '../../yang/instance.ts';
import { ManagementError } from '../error.ts';
import { type ConfigStore, type Ledger, type Revision, type TreeName, treeNamesOf } from './store.ts';

export const REVISIONS_KEPT = 100;

export interface Entry extends Pick<Revision, 'author' | 'comment'> {
  readonly tree: DataTree;
  /** Given when the file and the flags were read anew. */
  readonly source?: DataTree;
  readonly fallback?: number;
}

export class History {
  private constructor(
    private readonly store: ConfigStore,
    readonly ledger: Ledger,
    readonly running: DataTree,
    /** What the file and the flags gave when they were last read. */
    readonly source: DataTree,
    private readonly unsaved = new Map<TreeName, DataTree>(),
  ) {}

  /** With nothing stored, the source is the first revision, and is written only with the second. */
  static open(store: ConfigStore, source: DataTree): History {
    const ledger = store.readLedger();
    if (!ledger)
      return new History(store, { revisions: [], source: 0 }, {}, {}).with({
        tree: source,
        source,
        author: 'file',
      });
    const running = store.readTree(`revision-${ledger.revisions.at(-1)!.id}`);
    return new History(store, ledger, running, store.readTree(`source-${ledger.source}`));
  }

  get latest(): Revision {
    return this.ledger.revisions.at(-1)!;
  }

  treeOf(id: number): DataTree {
    const { revisions } = this.ledger;
    if (revisions.some((revision) => revision.id === id)) {
      return this.unsaved.get(`revision-${id}`) ?? this.store.readTree(`revision-${id}`);
    }
    throw new ManagementError(
      'invalid-value',
      `there is no revision ${id}; the history has ${revisions[0]!.id} to ${this.latest.id}`,
    );
  }

  with({ tree, source, fallback, author, comment }: Entry): History {
    const id = (this.ledger.revisions.at(-1)?.id ?? 0) + 1;
    const revision = { id, time: formatCanonicalTime(Date.now()), author, comment };
    const revisions = [...this.ledger.revisions, revision].filter(
      (each) => each.id > id - REVISIONS_KEPT || each.id === fallback,
    );
    const ledger = { revisions, fallback, source: source ? id : this.ledger.source };
    const named = treeNamesOf(ledger);
    const unsaved = new Map([...this.unsaved].filter(([name]) => named.has(name))).set(
      `revision-${id}`,
      tree,
    );
    if (source) unsaved.set(`source-${id}`, source);
    return new History(this.store, ledger, tree, source ?? this.source, unsaved);
  }

  withFallback(fallback: number | undefined): History {
    return new History(
      this.store,
      { ...this.ledger, fallback },
      this.running,
      this.source,
      new Map(this.unsaved),
    );
  }

  save(): void {
    this.store.write(this.ledger, this.unsaved);
    this.unsaved.clear();
  }
}
