/** All NETCONF sessions, what they share, and their state in ietf-netconf-monitoring (RFC 6022). */
import type { Duplex } from 'node:stream';
import type { StateNode } from '../../protocol/state.ts';
import { messageOf } from '../../text/failure.ts';
import { formatTime } from '../../text/time.ts';
import { ManagementError } from '../error.ts';
import type { Service } from '../service.ts';
import { CAPABILITIES } from './capabilities.ts';
import { DATASTORES, Datastores } from './datastores.ts';
import { SCHEMAS } from './schemas.ts';
import { type Ending, newCounters, Session, type SessionHost } from './session.ts';
import type { Peer } from './upgrade.ts';

export const MAX_SESSIONS = 32;

export class NetconfServer implements SessionHost {
  readonly datastores: Datastores;
  readonly counters = newCounters();
  private readonly sessions = new Map<number, Session>();
  private readonly startTime = Date.now();
  private readonly endings: Record<Ending, number> = { closed: 0, killed: 0, dropped: 0, 'bad-hello': 0 };
  private lastId = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();
  private stopping = false;

  constructor(readonly service: Service) {
    this.datastores = new Datastores(service.transactions);
    service.stateSources.push(() => ({ 'ietf-netconf-monitoring:netconf-state': this.state() }));
  }

  /** Why there can be no new session now. */
  get refusal(): string | undefined {
    if (this.stopping) return 'riftd is stopping';
    return this.sessions.size < MAX_SESSIONS ? undefined : `all ${MAX_SESSIONS} NETCONF sessions are in use`;
  }

  accept(stream: Duplex, peer: Peer): void {
    const session = new Session(++this.lastId, peer, stream, this);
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
    this.endings[ending]++;
    log[ending === 'closed' ? 'info' : 'warn']({ session: id, cause }, 'a NETCONF session ended');
    // The router is gone, and the next start undoes an unconfirmed commit.
    if (this.stopping) return;
    await this.inTurn(() => this.datastores.release(client)).catch((error: unknown) =>
      log.error({ session: id, cause: messageOf(error) }, "cannot undo a session's unconfirmed commit"),
    );
  }

  private state(): StateNode {
    const datastore = DATASTORES.map((name) => {
      const lock = this.datastores.locks.get(name);
      const holder = lock && { 'locked-by-session': lock.session, 'locked-time': formatTime(lock.time) };
      return { name, locks: holder && { 'global-lock': holder } };
    });
    const schema = SCHEMAS.map(({ name, revision, namespace }) => ({
      identifier: name,
      version: revision,
      format: 'ietf-netconf-monitoring:yang',
      namespace,
      location: ['NETCONF'],
    }));
    const session = Array.from(this.sessions.values(), ({ id, peer, loginTime, counters }) => ({
      'session-id': id,
      transport: peer.source ? 'ietf-netconf-monitoring:netconf-ssh' : 'riftd-netconf:local',
      username: peer.user,
      'source-host': peer.source,
      'login-time': formatTime(loginTime),
      ...counters,
    }));
    return {
      capabilities: { capability: CAPABILITIES },
      datastores: { datastore },
      schemas: { schema },
      sessions: { session },
      statistics: {
        'netconf-start-time': formatTime(this.startTime),
        'in-bad-hellos': this.endings['bad-hello'],
        'in-sessions': this.lastId,
        'dropped-sessions': this.endings.dropped,
        ...this.counters,
      },
    };
  }
}
