/** All NETCONF sessions, and what they share. */
import type { Duplex } from 'node:stream';
import { messageOf } from '../../text/failure.ts';
import { ManagementError } from '../error.ts';
import type { Service } from '../service.ts';
import { Datastores } from './datastores.ts';
import type { Activity, Ending, Peer, Statistics } from './monitoring.ts';
import { Session, type SessionHost } from './session.ts';

export const MAX_SESSIONS = 32;

export class NetconfServer implements SessionHost {
  readonly datastores: Datastores;
  private readonly sessions = new Map<number, Session>();
  private lastTurn: Promise<unknown> = Promise.resolve();
  private stopping = false;

  constructor(
    readonly service: Service,
    readonly statistics: Statistics,
  ) {
    this.datastores = new Datastores(service.transactions);
  }

  get activity(): Activity {
    return { sessions: [...this.sessions.values()], locks: this.datastores.locks };
  }

  /** Why there can be no new session now. */
  get refusal(): string | undefined {
    if (this.stopping) return 'riftd is stopping';
    return this.sessions.size < MAX_SESSIONS ? undefined : `all ${MAX_SESSIONS} NETCONF sessions are in use`;
  }

  accept(stream: Duplex, peer: Peer): void {
    const session = new Session(++this.statistics.sessionsBegun, peer, stream, this);
    this.sessions.set(session.id, session);
    this.service.log.info(
      { session: session.id, user: peer.user, source: peer.source },
      'a NETCONF session began',
    );
    void session.run();
  }

  stop(): void {
    this.stopping = true;
    if (this.datastores.hasUncommittedChanges)
      this.service.log.warn({}, "the candidate's changes were not committed, and are lost");
    for (const session of this.sessions.values()) void session.abort('dropped', 'riftd is stopping');
  }

  inTurn(work: () => Promise<void> | void): Promise<void> {
    const done = this.lastTurn.then(work);
    this.lastTurn = done.catch(() => {});
    return done;
  }

  /** RFC 6241 section 7.9. */
  kill(id: number, killer: number): Promise<void> {
    const session = this.sessions.get(id);
    if (id === killer)
      throw new ManagementError('invalid-value', 'a session ends itself with <close-session>');
    if (!session) throw new ManagementError('invalid-value', `there is no session ${id}`);
    return session.abort('killed', `session ${killer} killed it`);
  }

  async release({ id, client }: Session, ending: Ending, cause: string): Promise<void> {
    const { log } = this.service;
    this.sessions.delete(id);
    this.statistics.endings[ending]++;
    log[ending === 'closed' ? 'info' : 'warn']({ session: id, cause }, 'a NETCONF session ended');
    // The router is gone, and the next start undoes an unconfirmed commit.
    if (this.stopping) return;
    await this.inTurn(() => this.datastores.release(client)).catch((error: unknown) =>
      log.error({ session: id, cause: messageOf(error) }, "cannot undo a session's unconfirmed commit"),
    );
  }
}
