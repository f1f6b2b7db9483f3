/** The daemon, as RESTCONF and NETCONF see it. */
import type { Logger } from '../protocol/host.ts';
import type { Finding } from '../protocol/monitoring.ts';
import type { Invocation } from '../protocol/operations.ts';
import type { StateNode } from '../protocol/state.ts';
import { printable } from '../text/printable.ts';
import type { DataTree } from '../yang/instance.ts';
import { schemaRoot } from '../yang/schema.ts';
import { withoutSecrets } from '../yang/secrets.ts';
import { answerQuery } from './answer.ts';
import { historyOperations, historyState, type Operation } from './config/operations.ts';
import type { Client, Transactions } from './config/transactions.ts';
import type { Query } from './datastore.ts';
import { pagesOf } from './pages.ts';

/** Where the router runs. */
export interface RouterAccess {
  /** Answers from the configuration, the router's state and `ownState` together. */
  read(query: Query, ownState: StateNode): AsyncGenerator<string, void>;
  invoke(invocation: Invocation): Promise<StateNode | undefined>;
  /** Notifications are made only while someone listens. */
  setListener(listener: NotificationListener | undefined): void;
}

export interface Notification {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** Has one member, `module:name`. */
  readonly event: StateNode;
}

export type NotificationListener = (notification: Notification) => void;

export class Service {
  /** Each gives top-level nodes of the state that management itself has. */
  readonly stateSources: (() => StateNode)[] = [() => historyState(this.transactions)];
  /** Each tells what is wrong with a part of management itself. */
  readonly findingSources: (() => readonly Finding[] | Promise<readonly Finding[]>)[] = [];
  /** Called as a reload begins. */
  onReload: (outcome: Promise<unknown>) => void = () => {};
  private readonly operations: Readonly<Record<string, Operation>>;
  private readonly listeners = new Set<NotificationListener>();

  /** `readSource` gives what the file and the flags say now. */
  constructor(
    readonly transactions: Transactions,
    private readonly router: RouterAccess,
    readonly log: Logger,
    readSource: () => Promise<DataTree>,
  ) {
    this.operations = historyOperations(transactions, readSource);
    transactions.onCommit = ({ revision, changes }) => {
      const { author } = transactions.history.latest;
      this.publish({
        time: Date.now(),
        event: { 'riftd-management:commit': { revision, author, changes: changes.length } },
      });
    };
  }

  /** The body in pieces, none of them empty, made as they are taken. No piece means no such data. */
  read(query: Query): AsyncGenerator<string, void> {
    if (query.content === 'config') return this.readTree(this.transactions.running, query);
    return this.router.read(query, Object.assign({}, ...this.stateSources.map((source) => source())));
  }

  /** The same for any configuration, such as a candidate. */
  readTree(tree: DataTree, query: Query): AsyncGenerator<string, void> {
    return pagesOf(
      answerQuery({ ...query, content: 'config' }, withoutSecrets(tree, schemaRoot), () => ({})),
    );
  }

  /** Gives the members of the operation's `output`, if it has any. */
  async invoke(invocation: Invocation, client: Client): Promise<StateNode | undefined> {
    const { member } = invocation.path[0]!;
    if (member === 'riftd-monitoring:diagnose') return this.diagnose(invocation);
    const own = this.operations[member];
    if (!own) return this.router.invoke(invocation);
    const outcome = own(invocation.input, client);
    if (member === 'riftd-management:reload') this.onReload(Promise.resolve(outcome));
    return outcome;
  }

  private async diagnose(invocation: Invocation): Promise<StateNode> {
    const { finding = [] } = ((await this.router.invoke(invocation)) ?? {}) as { finding?: Finding[] };
    const own = (await Promise.all(this.findingSources.map((source) => source()))).flat();
    // The router may have found for itself what the configuration shows.
    const news = own
      .map((each) => ({ ...each, problem: printable(each.problem) }))
      .filter(({ problem }) => !finding.some((known) => known.problem === problem));
    return { finding: [...finding, ...news].map((each) => ({ ...each })) };
  }

  /** Until the function that it returns is called. */
  subscribe(listener: NotificationListener): () => void {
    if (this.listeners.size === 0) this.router.setListener(this.publish);
    this.listeners.add(listener);
    return () => {
      if (this.listeners.delete(listener) && this.listeners.size === 0) this.router.setListener(undefined);
    };
  }

  readonly publish: NotificationListener = (notification) => {
    for (const listener of this.listeners) listener(notification);
  };
}
